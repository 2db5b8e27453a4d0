"""Further terms, offsets, penalized effects and teams, against GLMs that are built by hand."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import OwnHome, close, quiet, season, simulated
from scipy import special

import augment_pc as apc
from augment_pc.numerics import elimination, linear

GAMES = season(games=300)
HOME, AWAY = (pd.get_dummies(GAMES[side], dtype=float).to_numpy() for side in ("home", "away"))


class Handicap(apc.Term):
    name = "handicap"

    def entries(self, games):
        return []

    def offset(self, games):
        return 0.4 * games.column("rest")


def by_hand(exog, won, rows, offset=0.0):
    """A GLM with, for each column, a phantom's row of the given (entry, weight)."""
    entries, weights = np.transpose(rows)
    return sm.GLM(
        np.append(won, [0.5] * len(rows)),
        np.vstack([exog, np.diag(entries)]),
        sm.families.Binomial(),
        offset=np.append(offset + np.zeros(len(won)), np.zeros(len(rows))),
        var_weights=np.append(np.ones(len(won)), 2 * weights),
    ).fit(tol=1e-13)


def glm_of(design):
    family = sm.families.Binomial()
    glm = sm.GLM(design.endog, design.exog, family, design.offset, var_weights=design.weights)
    return glm.fit(tol=1e-13)


@pytest.fixture(params=["statsmodels", "dense", "sparse"])
def engine(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(linear, "DENSE", 0)
        monkeypatch.setattr(elimination, "_SMALL", 0)
    return "statsmodels" if request.param == "statsmodels" else "newton"


def test_a_term_and_an_offset_are_columns_of_the_glm(engine):
    model = simulated(GAMES, home_advantage=True).with_term(OwnHome()).with_term(Handicap())
    result = model.fit({"abilities": apc.Phantom(2), "own_home": apc.Phantom(5)}, engine=engine)
    exog, rows = np.hstack([HOME - AWAY, HOME, np.ones((300, 1))]), [(1, 2)] * 8 + [(1, 5)] * 8
    glm = by_hand(exog, GAMES["outcome"], [*rows, (0, 0)], 0.4 * GAMES["rest"])
    close([result.params, result.bse], [glm.params, glm.bse], 1e-7)
    close(result.effects_table(term="own_home")["se"], glm.bse[8:16], 1e-7)
    expected = glm.get_prediction(exog, offset=0.4 * GAMES["rest"].to_numpy()).summary_frame()
    close(result.get_prediction(GAMES).summary_frame(), expected, 1e-7)
    design = model.design(result.regularizer)
    close(glm_of(design).params, glm.params, 1e-7)
    assert design.to_frame()["first"].iloc[-1] == "own_home[T007]"


@pytest.mark.parametrize("abilities", [None, apc.PseudoGames(0.2)], ids=repr)
def test_a_term_beside_abilities_whose_level_is_free(abilities, engine):
    model, given = simulated(GAMES).with_term(OwnHome()), {"own_home": apc.Phantom(5)}
    given["abilities"] = abilities
    result, design = model.fit(given, engine=engine), model.design(given)
    glm = glm_of(design)
    close(result.abilities, design.abilities(glm.params), 1e-7)
    close(result.bse.drop("ability[T007]"), glm.bse, 1e-7)


def test_an_unseen_label_has_the_prior():
    games = GAMES.query("home != 'T000'")
    given = {"abilities": apc.Phantom(2), "own_home": apc.Phantom(8)}
    result = simulated(games).with_term(OwnHome()).fit(given)
    gap, prediction = result.contrast("T000", "T001"), result.get_prediction("T000", "T001")
    margin = 1.959964 * math.sqrt(gap["se"] ** 2 + 2 / 8)
    close(
        special.logit(prediction.conf_int()), [gap["estimate"] + np.array([-1, 1]) * margin], 1e-6
    )


def test_effects_have_a_row_at_two_standard_deviations(engine):
    def fit(games):
        model = apc.PairedComparison.from_formula("outcome ~ versus(home, away) + rest", games)
        return model.fit({"abilities": apc.Phantom(2), "effects": apc.Phantom(3)}, engine=engine)

    exog = np.column_stack([HOME - AWAY, np.ones(300), GAMES["rest"]])
    rows = [(1, 2)] * 8 + [(1, 3), (2 * GAMES["rest"].std(ddof=0), 3)]
    result, glm = fit(GAMES), by_hand(exog, GAMES["outcome"], rows)
    close([result.params, result.bse], [glm.params, glm.bse], 1e-7)
    close(fit(GAMES.assign(rest=1000 * GAMES["rest"])).fittedvalues, result.fittedvalues, 1e-7)


def test_a_covariate_that_separates_fits_under_its_own_regularizer():
    games = GAMES.assign(leak=GAMES["home_win"] - 0.5)
    model = apc.PairedComparison.from_formula("home_win ~ versus(home, away) + leak", games)
    with pytest.raises(apc.NoFiniteEstimateError, match="'effects': Phantom"):
        model.fit(apc.Phantom(2))
    exog = np.column_stack([HOME - AWAY, np.ones(300), games["leak"]])
    glm = by_hand(exog, games["home_win"], [(1, 2)] * 8 + [(1, 1), (0.5, 1)])
    close(model.fit({"abilities": apc.Phantom(2), "effects": apc.Phantom(1)}).params, glm.params)


def uneven_homes(rounds=1):
    rng = np.random.default_rng(0)
    home, (ability, own) = rng.integers(20, size=3000), rng.normal(0, [[0.8], [0.5]], (2, 20))
    away = (home + rng.integers(1, 20, 3000)) % 20
    when = np.arange(3000) * rounds // 3000
    gaps = (ability[home] - ability[away]) * np.cos(when / 4) + own[home]
    frame = {"home": home, "away": away, "outcome": gaps > rng.logistic(size=3000), "round": when}
    return simulated(pd.DataFrame(frame)).with_term(OwnHome())


@pytest.mark.parametrize("method", ["loo", "kfold", "evidence"])
def test_values_that_are_tuned_together_are_each_the_best_given_the_other(method):
    model = uneven_homes()
    with quiet():
        best = model.tune(method=method).best
        for term, one in best.items():
            grid = one.rho * np.array([0.8, 1, 1.25])
            assert model.tune(best | {term: apc.Phantom()}, method=method, grid=grid).best == best


def test_the_default_finds_both_spreads_and_tunes_each_replicate():
    model = uneven_homes()
    result = model.fit(apc.Phantom())
    for term, spread in {"abilities": 0.8, "own_home": 0.5}.items():
        found = math.sqrt(2 * special.polygamma(1, result.regularizer[term].rho))
        assert found == pytest.approx(spread, rel=0.3)
    assert "own_home: phantom, rho" in result.tuning.why
    assert model.bootstrap(result.tuning, replicates=3).values.nunique() == 3
    with quiet():
        assert "other values as tuned" in model.posterior(result.tuning, draws=16).interval_note()
        assert list(model.compare([None, apc.Ridge(1)]).results) == ["none", "ridge"]


def test_forecasts_tune_a_further_term_with_the_drift():
    history = uneven_homes(rounds=12).over_time()
    tuning = history.tune()
    assert tuning.curve.index.names == ["rho", "half_life", "own_home"]
    assert math.isfinite(tuning.best["abilities"].half_life)
    assert 3 < tuning.best["own_home"].rho < 30  # a spread of 0.5 is a rho of 8.5
    assert "own_home" in str(tuning)
    scores = history.backtest(tuning, cuts=1)["log_loss"].droplevel("cut")
    assert scores["drift"] < scores["constant"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.fit({"own_hom": apc.Phantom()}), "Did you mean 'own_home'"),
        (lambda model: model.fit({"effects": apc.Phantom()}), "no term called 'effects'"),
        (lambda model: model.fit({"own_home": None}), "needs a regularizer"),
        (lambda model: model.fit({"own_home": apc.PseudoGames(1)}), "needs a regularizer"),
        (lambda model: model.fit(apc.Firth()), "every term at once"),
        (lambda model: model.tune(grid=[1, 2]), "values of one term"),
        (lambda model: model.with_term(OwnHome()), "no other term has"),
        (lambda model: model.with_term(Handicap()).fit().predict("T000", "T001"), "DataFrame"),
        (
            lambda _: apc.PlackettLuce.from_orderings([["a", "b"]]).with_term(OwnHome()),
            "ranking is not",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(apc.DataError, match=message):
        call(simulated(GAMES).with_term(OwnHome()))
