"""Regularizers that users write, and phantoms at known ratings."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import close, given, hockey, model, season, simulated, table
from scipy import special

import augment_pc as apc
from augment_pc.numerics import linear


def test_rows_between_two_are_pseudo_games():
    result = model("A-B 5-0").fit(given(apc.Rows(["B"], ["A"], weight=0.5)))
    close(result.contrast("A", "B")["estimate"], np.log(11))


@pytest.mark.parametrize("link", ["logit", "probit"])
@pytest.mark.parametrize("fixes_level", [True, False])
def test_any_rows_give_the_glm_of_their_design(link, fixes_level, monkeypatch):
    rows = [apc.Rows(["T005", "T001"], ["T002", "T007"], weight=[2, 7], strength=[0.5, 0])]
    rows += [
        apc.Rows(["T003", "T003", "T004"], strength=[1, -2, 0], weight=[1, 3, 0])
    ] * fixes_level
    league, own = simulated(season(), link=link, home_advantage=True), given(*rows)
    design = league.design(own)
    family = sm.families.Binomial(getattr(sm.families.links, link.title())())
    glm = sm.GLM(design.endog, design.exog, family, design.offset, var_weights=design.weights)
    fitted = glm.fit(tol=1e-12)
    for dense in (300, 0):
        monkeypatch.setattr(linear, "DENSE", dense)
        result = league.fit(own, engine="newton")
        close(result.abilities, design.abilities(fitted.params), 1e-7)
        close(result.effects_se, fitted.bse.iloc[-1:], 1e-6)


def test_rows_that_leave_someone_unheld_are_refused():
    league = model("A-B 5-0, B-C 2-2, C-D 3-0")
    with pytest.raises(apc.NoFiniteEstimateError, match="between D and the rest"):
        league.fit(given(apc.Rows(["A"], ["B"])))
    assert np.isfinite(league.fit(given(apc.Rows(["A", "D"]))).bse).all()


def test_rows_can_stop_a_home_advantage_and_abilities_running_away():
    league = model("A-B 2-0, B-A 1-1, B-C 1-1, C-B 1-0, C-A 1-0", home_advantage=True)
    assert league.fit(given(apc.Rows(["A"], ["B"]))).effects.item() < 3


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (apc.Rows(["Z"]), "'Z' is not among"),
        (apc.Rows(["A"], ["A"]), "not the same"),
        (apc.Rows(["A"], weight=-1.0), "weight must be"),
        (apc.Rows(["A"], strength=[1, 2]), "each of the 1 rows"),
        (("A", "B"), "list of Rows"),
    ],
)
def test_bad_rows(rows, message):
    with pytest.raises(apc.DataError, match=message):
        model("A-B 3-1").fit(given(rows))


@pytest.mark.parametrize("engine", ["statsmodels", "newton"])
def test_a_centre_is_where_the_phantom_stands(engine):
    league = apc.PairedComparison(table("A-B 3-1", competitors=["Idle"]))
    result = league.fit(apc.Phantom(2, centres={"B": 1.0, "Idle": -0.7}), engine=engine)
    a, b, idle = result.params
    surprise = 3 - 4 * special.expit(a - b)
    close([surprise, -surprise, idle], [2 * np.tanh(a / 2), 2 * np.tanh((b - 1) / 2), -0.7])


def test_a_centre_of_no_one_is_pointed_out_and_serves_a_newcomer():
    with pytest.warns(apc.AugmentWarning, match="'Yael'.*Did you mean 'Yale'"):
        result = hockey().fit(apc.Phantom(2, centres={"Yael": 1.5}))
    close(result.predict("Yael", "Other", allow_unseen=True), special.expit(1.5))


def test_only_the_differences_between_centres_count():
    league = hockey()
    moved = apc.Phantom(centres=dict.fromkeys(league.competitors, 3.0))
    close(league.fit(moved).abilities, league.fit(apc.Phantom()).abilities, 1e-5)


@pytest.mark.parametrize("centres", [{"A": 1700}, {"A": np.nan}, [1, 2]])
def test_bad_centres(centres):
    with pytest.raises(apc.DataError, match="centre"):
        apc.Phantom(1, centres=centres)


def test_a_saved_leaderboard_serves_as_centres(run, tmp_path):
    command = ["fit", "--example", "icehockey_2010", "--rho", 2, "--format"]
    run(*command, "csv", "--output", tmp_path / "last.csv")
    board = json.loads(run(*command, "json", "--centres", tmp_path / "last.csv")[1])["leaderboard"]
    expected = hockey().fit(apc.Phantom(2, centres=hockey().fit(apc.Phantom(2)).abilities))
    close([row["ability"] for row in board], expected.leaderboard()["ability"])
