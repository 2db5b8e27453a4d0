import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from helpers import close, hockey, model, table
from scipy import special

import augment_pc as apc

GAMES = "A-B 3-1, C-B 0-2-2"


def glm(design):
    family = sm.families.Binomial()
    return sm.GLM(design.endog, design.exog, family, var_weights=design.weights).fit(tol=1e-12)


def test_ordinary_rows():
    design = apc.ordinary_design(table(GAMES))
    close(design.endog, [[3, 1], [3, 1]])
    close(design.exog, [[1, -1], [1, 2]])
    close(apc.ordinary_design(table(GAMES), constraint="drop").exog, [[1, -1], [0, 1]])


def test_pseudo_game_rows():
    design = apc.pseudo_game_design(table(GAMES), delta=0.5)
    close(design.endog, [[3.5, 1.5], [0.5, 0.5], [3.5, 1.5]])
    close(design.exog, [[1, -1], [2, 1], [1, 2]])
    close(design.weights, 1)
    rows = design.to_frame()[["kind", "first", "second", "added"]]
    assert rows.to_numpy().tolist() == [
        ["observed", "A", "B", 0.5],
        ["pseudo-game", "A", "C", 0.5],
        ["observed", "B", "C", 0.5],
    ]


def test_phantom_rows():
    design = apc.phantom_design(table(GAMES), rho=4)
    close(design.exog, [[1, -1, 0], [0, 1, -1], *np.eye(3)])
    close(design.endog, [[3, 1], [3, 1], [1, 1], [1, 1], [1, 1]])
    close(design.weights, [1, 1, 4, 4, 4])
    several = apc.phantom_design(table(GAMES), rho=4, strengths=(-1, 2)).to_frame()[2:]
    close(several[["weight", "offset"]], [[2, 1]] * 3 + [[2, -2]] * 3)


@pytest.mark.parametrize("regularizer", [apc.Phantom(2), apc.PseudoGames(0.5)])
def test_extra_rows_have_no_covariates(regularizer):
    rows = model("A-B 3-1, B-A 2-2, B-C 1-1", home_advantage=True).design(regularizer).to_frame()
    close(rows["home_advantage"], [1, 1, 1, 0, 0, 0])
    assert list(rows["kind"] == "observed") == [True] * 3 + [False] * 3


@pytest.mark.parametrize("constraint", ["sum", "drop"])
@pytest.mark.parametrize("regularizer", [None, apc.Phantom(2), apc.PseudoGames(0.1), apc.Firth()])
def test_the_recipe_by_hand_equals_the_fit(regularizer, constraint):
    league = hockey(home_advantage=True)
    design = league.design(regularizer, constraint=constraint)
    expected = league.fit(regularizer, engine="newton").abilities
    pd.testing.assert_series_equal(design.abilities(glm(design).params), expected, atol=1e-7)


def test_to_formula_survives_any_name():
    names = ['O\'Neil "x"', "a b", "a_b", "class", "1", "é", "e", "wins", "__import__('os')", "東"]
    names += [f"n{number}" for number in range(60)]
    wins = np.random.default_rng(0).poisson(0.2, (70, 70)) * (1 - np.eye(70))
    with pytest.warns(apc.AugmentWarning, match="look alike"):
        league = apc.PairedComparison(apc.WinTable.from_matrix(wins, competitors=names))
    phantoms = apc.Phantom(2, strengths=(0, 1))
    design = league.design(phantoms)
    formula, frame = design.to_formula()
    columns = {"var_weights": frame["weight"], "offset": frame["offset"]}
    fitted = smf.glm(formula, frame, family=sm.families.Binomial(), **columns).fit(tol=1e-12)
    close(design.abilities(fitted.params), league.fit(phantoms).abilities, 1e-7)


def test_firths_rows_add_half_their_leverage():
    league = apc.PairedComparison(apc.WinTable.from_games(apc.datasets.load("baseball_1987")))
    design, result = league.design(apc.Firth()), league.fit(apc.Firth())
    rows, x = design.to_frame(), design.exog.to_numpy()
    p = special.expit(x @ result.params.to_numpy()[:-1])
    w = (rows["wins"] + rows["losses"] - 2 * rows["added"]).to_numpy() * p * (1 - p)
    close(rows["added"], np.diag(x @ np.linalg.inv(x.T * w @ x) @ x.T) * w / 2)


def test_a_huge_design_is_refused_before_it_is_allocated():
    games = apc.WinTable.from_games(pd.DataFrame({"winner": range(5000), "loser": range(1, 5001)}))
    tracemalloc.start()
    with pytest.raises(apc.TooLargeError, match="limit is 1 GB"):
        apc.pseudo_game_design(games, delta=0.1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: apc.Phantom(-1), "rho must be"),
        (lambda: apc.PseudoGames(np.inf), "delta must be"),
        (lambda: apc.Ridge("1"), "lam must be"),
        (lambda: apc.Phantom(1, strengths=()), "strengths must be"),
        (lambda: apc.Phantom.from_probability(0.5), "q must lie"),
        (lambda: apc.PseudoGames.from_probability(1), "q must lie"),
        (lambda: apc.PseudoGames(1).ridge_equivalent(), "n_competitors"),
        (lambda: apc.Phantom().penalty([0]), "no value yet"),
        (lambda: apc.phantom_design(table(GAMES), None), "no value yet"),
        (lambda: apc.ordinary_design(table(GAMES), constraint="x"), "constraint must be"),
        (lambda: apc.ordinary_design(pd.DataFrame()), "Expected a WinTable"),
        (lambda: apc.ordinary_design(table(GAMES)).abilities([1, 2, 3]), "2 columns"),
        (lambda: model(GAMES).design(apc.Ridge(1)), "no rows"),
        (lambda: model(GAMES).fit(apc.Ridge(1), engine="statsmodels"), "no rows"),
        (lambda: model(GAMES).fit(apc.Phantom), "must be None or an object"),
        (lambda: model(GAMES, link="cloglog"), "link must be"),
        (lambda: model(GAMES, link="probit").fit(apc.Firth()), "logit link"),
        (lambda: model(GAMES, ties="davidson").fit(apc.Firth()), "two outcomes"),
        (lambda: model(GAMES, ties="davidson").design(), "two outcomes"),
        (lambda: model(GAMES, ties="davidson", link="probit"), "no probit form"),
        (lambda: model(GAMES, pseudo_ties=1), "ties='davidson'"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(apc.DataError, match=message):
        call()


@pytest.mark.parametrize(("link", "factor"), [("logit", 1 / 4), ("probit", 2 / np.pi)])
def test_ridge_equivalents(link, factor):
    close(apc.Phantom(3).ridge_equivalent(link=link), 3 * factor)
    close(apc.PseudoGames(3).ridge_equivalent(link=link, n_competitors=10), 30 * factor)
    assert apc.Ridge(3).ridge_equivalent(link=link) == 3
