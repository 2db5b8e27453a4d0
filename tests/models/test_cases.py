"""Small inputs with known answers, each of which trips some other library.

An answer that is not a closed form is what R prints in tests/reference/cases.R.
"""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from helpers import close, counts, model, table

import augment_pc as apc
from augment_pc.inference.engines.fitting import refit
from augment_pc.inference.engines.newton import maximize
from augment_pc.inference.engines.objective import Objective


def chain(length, score):
    names = "ABCDEFGHIJ"[:length]
    return ", ".join(f"{one}-{other} {score}" for one, other in pairwise(names))


def mirrored(*values):
    return [*values, *(-value for value in reversed(values))]


HALF = apc.Phantom(rho=0.5)
LOPSIDED = "A-B 1000-0, B-C 1000-0, C-D 100-0, D-E 2-0, E-F 1000-0, F-A 1-0"
CASES = [
    ("A-B 6-2", {}, None, mirrored(0.54931)),
    ("A-B 5-0", {}, apc.PseudoGames(0.5), mirrored(1.19895)),
    ("A-B 5-0", {}, apc.Firth(), mirrored(1.19895)),
    ("A-B 2-1, A-C 1-0, B-C 1-0", {}, HALF, [0.89152, 0.33900, -1.23053]),
    ("A-B 0.8-0.2", {}, None, mirrored(math.log(4) / 2)),
    ("A-B 3-1-2", {}, None, mirrored(math.log(2) / 2)),
    ("A-B 3-1-2", {"ties": "drop"}, None, mirrored(math.log(3) / 2)),
    (chain(5, "1-0"), {}, HALF, [1.32344, 0.42686, 0, -0.42686, -1.32344]),
    (LOPSIDED, {}, apc.Phantom(0.01), [13.75956, 6.86276, -0.02417, -4.59201, -4.55467, -11.45147]),
    (chain(6, "2-0"), {"link": "probit"}, apc.Phantom(0.001), mirrored(7.37711, 4.32192, 1.42520)),
    (
        chain(10, "5-0"),
        {"link": "probit"},
        apc.PseudoGames(0.001),
        mirrored(9.81035, 7.35751, 5.14160, 3.04492, 1.00872),
    ),
    (
        "A-B 3-1, B-C 2-1, A-C 2-0, C-D 2-0",
        {},
        apc.Phantom(1.5, strengths=(-1, 0, 1)),
        [1.03000, 0.14448, -0.17591, -0.99857],
    ),
]


@pytest.mark.parametrize("engine", ["auto", "newton"])
@pytest.mark.parametrize(("games", "options", "regularizer", "expected"), CASES)
def test_known_abilities(games, options, regularizer, expected, engine):
    close(model(games, **options).fit(regularizer, engine=engine).abilities, expected, 1e-5)


def test_statsmodels_runaway_answer_is_never_returned():
    lopsided = model(LOPSIDED)
    with pytest.raises(apc.ConvergenceError, match="engine='auto'"):
        lopsided.fit(apc.Phantom(0.01), engine="statsmodels")
    result = lopsided.fit(apc.Phantom(0.01))
    assert result.engine == "newton"
    close(result.glm.params, result.params)


def test_two_competitors_predict_their_record():
    assert model("A-B 6-2").fit().predict("A", "B") == pytest.approx(0.75)


@pytest.mark.parametrize("nothing", [None, apc.Phantom(0), apc.PseudoGames(0), apc.Ridge(0)])
def test_a_sweep_has_no_ordinary_estimate(nothing):
    with pytest.raises(apc.NoFiniteEstimateError, match="A never lost; B never won"):
        model("A-B 5-0").fit(nothing)
    close(model("A-B 6-2").fit(nothing).abilities, mirrored(math.log(3) / 2))


@pytest.mark.parametrize("link", ["logit", "probit"])
@pytest.mark.parametrize("q", [0.51, 0.9, 0.99])
def test_calibration_gives_the_probability_back(q, link):
    for regularizer in (
        apc.PseudoGames.from_probability(q),
        apc.Phantom.from_probability(q, link=link),
    ):
        close(model("A-B 1-0", link=link).fit(regularizer).predict("A", "B"), q)


def test_calibration_in_closed_form():
    close(apc.PseudoGames.from_probability(0.99).delta, 1 / 98, 1e-15)
    close(apc.Phantom.from_probability(0.99).rho, 0.01 / math.tanh(math.log(99) / 4), 1e-14)


def test_categoricals_with_different_levels():
    frame = counts("A-B 2-1, A-C 1-1, B-C 2-1").astype({"first": "category", "second": "category"})
    result = apc.PairedComparison(apc.WinTable.from_games(frame)).fit()
    close(result.abilities, [0.29113, 0, -0.29113], 1e-5)


def test_unlinked_groups():
    apart = model("A-B 2-1, C-D 3-1")
    for regularizer in (None, apc.Firth()):
        with pytest.raises(apc.NoFiniteEstimateError, match=r"\{A and B\} and \{C and D\}"):
            apart.fit(regularizer)
    with pytest.warns(apc.AugmentWarning, match="No game links .* only the regularizer"):
        result = apart.fit(HALF)
    close(result.abilities, mirrored(0.29296) + mirrored(0.47444), 1e-5)


def test_params_are_relative_to_the_phantom():
    close(model("A-B 2-1, A-C 1-0, B-C 1-0").fit(HALF).params.mean(), -0.03081, 1e-5)


def test_an_outcome_that_is_always_one():
    frame = pd.DataFrame({"a": list("AAB"), "b": list("BCC"), "y": 1})
    games = apc.WinTable.from_games(frame, first="a", second="b", outcome="y")
    close(apc.PairedComparison(games).fit(HALF).abilities, [1.29457, 0, -1.29457], 1e-5)


def test_an_idle_competitor():
    idle = apc.PairedComparison(table("A-B 3-1", competitors=["C"]))
    close(idle.fit(HALF).abilities, [0.47444, -0.47444, 0], 1e-5)
    assert np.isfinite(idle.fit(HALF).ability_se).all()
    with pytest.raises(apc.NoFiniteEstimateError, match="C never played"):
        idle.fit()


def test_home_advantage():
    result = model("A-B 3-1, B-A 2-2", home_advantage=True).fit()
    close([result.contrast("A", "B")["estimate"], result.effects["home_advantage"]], 0.54931, 1e-5)
    close(result.predict(["A", "B"], ["B", "A"]), [0.75, 0.5])
    close(result.predict("A", "B", neutral=True), 1 / (1 + 3**-0.5))


def test_equal_records_have_equal_errors_and_ranks():
    result = model("A-B 3-3, A-C 3-3, B-C 3-3").fit()
    close(result.ability_se, math.sqrt(4 / 27))
    close(result.quasi_se(), math.sqrt(2 / 9))
    assert list(result.leaderboard()["rank"]) == [1, 1, 1]


def test_unrelated_pairs_shrink_a_gap_under_pseudo_games_only():
    alone, crowded = model("A-B 3-1"), model("A-B 3-1, C-D 1-1, E-F 1-1, G-H 1-1")
    for regularizer, gaps in [(apc.PseudoGames(0.5), [0.847, 0.508]), (HALF, [0.949, 0.949])]:
        with pytest.warns(apc.AugmentWarning):
            fits = [one.fit(regularizer) for one in (alone, crowded)]
        close([fit.contrast("A", "B")["estimate"] for fit in fits], gaps, 5e-4)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_size_of_the_counts_does_not_matter(scale):
    frame = counts("A-B 2-1, A-C 1-1, B-C 2-1")
    frame[["wins", "losses"]] *= scale
    result = apc.PairedComparison(apc.WinTable.from_games(frame)).fit(engine="newton")
    close(result.abilities, [0.29113, 0, -0.29113], 1e-5)


def test_a_faint_phantom_still_fixes_the_level():
    frame = pd.DataFrame({"first": ["A"], "second": ["B"], "wins": [3e9], "losses": [1e9]})
    result = apc.PairedComparison(apc.WinTable.from_games(frame)).fit(apc.Phantom(1e-9))
    close(result.params, mirrored(math.log(3) / 2))
    close(result.ability_se, math.sqrt(1 / 3e9 + 1 / 1e9) / 2, 1e-12)


@pytest.mark.parametrize("start", [-60.0, 22.0, 700.0])
def test_newton_brings_an_idle_competitor_back_from_a_flat_tail(start):
    likelihood = apc.PairedComparison(table("A-B 1-1", competitors=["C"]))._likelihood
    close(maximize(Objective(likelihood, apc.Phantom(0.01)), np.array([0, 0, start])), 0)


def test_a_hopeless_warm_start_is_given_up_for_a_cold_one():
    objective = Objective(model("A-B 5-0")._likelihood, apc.PseudoGames(0.5))
    close(refit(objective, np.array([1e200, -1e200])), [math.log(11) / 2, -math.log(11) / 2])
