"""A formula's category of many levels as a sparse term, against GLMs that are built by hand."""

import math
import tracemalloc

import numpy as np
import pandas as pd
import patsy
import pytest
import statsmodels.api as sm
from helpers import close, season
from scipy import special

import augment_pc as apc
from augment_pc.terms.formulas import formula as formulas


def shops(levels=110, rows=2500):
    rng = np.random.default_rng(0)
    shop = rng.permutation(rows) % levels
    data = pd.DataFrame(
        {"shop": shop, "x": rng.normal(5, 1, rows), "h": rng.choice(list("pq"), rows)}
    )
    gap = rng.normal(0, 0.5, levels)[shop] + 0.5 * (data["x"] - 5)
    return data.assign(y=rng.binomial(1, special.expit(gap)))


SHOPS = shops()


def by_hand(exog, won, entries, rho):
    """A GLM with a phantom's row for each column that has an entry."""
    endog, weights = np.append(won, [0.5] * len(entries)), np.full(len(entries), 2 * rho)
    exog, weights = np.vstack([exog, np.diag(entries)]), np.append(np.ones(len(won)), weights)
    return sm.GLM(endog, exog, sm.families.Binomial(), var_weights=weights).fit(tol=1e-13)


@pytest.mark.parametrize(
    "terms",
    [
        "x + C(shop) + h",
        "h + C(shop, Treatment(7)) + x",
        "0 + x + C(shop) + h",
        "0 + h + C(shop) + x",
    ],
)
def test_a_regression_reports_a_sparse_category_in_the_formulas_coding(terms):
    model = apc.Regression.from_formula(f"y ~ {terms}", SHOPS)
    result, coded = model.fit(apc.Phantom(3)), patsy.dmatrix(terms, SHOPS, return_type="dataframe")
    assert list(result.params.index) == list(coded)
    others = [SHOPS["x"], SHOPS["h"] == "q", np.ones(len(SHOPS))]
    exog = np.column_stack([pd.get_dummies(SHOPS["shop"]), *others]).astype(float)
    glm = by_hand(exog, SHOPS["y"], [1] * 110 + [2 * SHOPS["x"].std(ddof=0), 1, 0], 3)
    close(coded @ result.params, exog @ glm.params, 1e-7)
    close(result.get_prediction(SHOPS).summary_frame(), glm.get_prediction(exog).summary_frame())
    design = model.design(apc.Phantom(3))
    own = sm.GLM(design.endog, design.exog, sm.families.Binomial(), var_weights=design.weights)
    own = own.fit(tol=1e-13)
    close([result.params, result.bse], [own.params[:-1], own.bse[:-1]], 1e-7)
    close(design.exog.iloc[: len(SHOPS), :-1], coded)


def test_unshrunken_it_has_dense_columns():
    model = apc.Regression.from_formula("y ~ x + C(shop)", SHOPS)
    expected = sm.Logit.from_formula("y ~ x + C(shop)", SHOPS).fit(disp=0)
    assert model.diagnose().mle_exists
    close([model.fit().params, model.fit().bse], [expected.params, expected.bse], 1e-7)


def test_it_is_tuned_apart_and_a_new_level_has_the_prior():
    result = apc.Regression.from_formula("y ~ x + C(shop)", SHOPS).fit(apc.Phantom())
    assert 5 < result.regularizer["C(shop)"].rho < 17  # a spread of 0.5 is a rho of 8.5
    new = pd.DataFrame({"x": [5.0], "shop": [999]})
    with pytest.raises(apc.DataError, match=r"row 0.*level 999.*allow_unseen"):
        result.predict(new)
    low, high = special.logit(result.get_prediction(new, allow_unseen=True).conf_int()[0])
    close((high - low) / 3.92, (2 / result.regularizer["C(shop)"].rho) ** 0.5, 0.02)
    assert "104 more levels" in str(result)


def test_twenty_thousand_levels_need_no_dense_matrix():
    data = shops(20_000, 60_000)
    tracemalloc.start()
    model = apc.Regression.from_formula("y ~ x + C(shop)", data)
    result = model.fit(apc.Phantom(8))
    table, peak = result.summary_frame(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e8
    close(table.loc["x", "estimate"], 0.5, 0.04)
    # Two levels' three rows each tell little beside their priors, of variance 2 / 8 each.
    assert table["se"][1:-1].between(0.64, 0.71).all()
    assert result.effective_parameters < 4000
    with pytest.warns(apc.AugmentWarning, match="no errors"):
        close(model.fit(apc.Phantom(8), errors="robust").bse["x"] / table.loc["x", "se"], 1, 0.1)
    assert "C(shop)[" in model.diagnose().separating[0]
    with pytest.raises(apc.NoFiniteEstimateError, match="never varies within"):
        model.fit()


@pytest.fixture
def games(monkeypatch):
    monkeypatch.setattr(formulas, "_MOST_DENSE", 20)
    games = season(games=400).assign(judge=[f"J{1 + at % 29:02}" for at in range(400)])
    games.loc[games.index[games["outcome"] == 1][-1], "judge"] = "J00"  # who saw only a home win
    return games


def test_a_large_category_that_has_an_estimate_needs_no_shrinking(games):
    games = games.query("judge != 'J00'")
    result = apc.PairedComparison.from_formula("outcome ~ versus(home, away) + judge", games).fit()
    # At the maximum, each level's residuals add up to 0.
    close((games["outcome"] - result.predict(games)).groupby(games["judge"]).sum(), 0, 1e-7)


@pytest.mark.parametrize("term", ["judge", "at_home(C(judge))"])
def test_a_paired_models_category_is_shrunk_with_the_effects(games, term):
    games["neutral"] = (games.index % 7 == 0) & (term != "judge")
    model = apc.PairedComparison.from_formula(
        f"outcome ~ versus(home, away) + {term} + rest", games
    )
    result = model.fit({"abilities": apc.Phantom(2), "effects": apc.Phantom(2)})
    home, away, judge = (
        pd.get_dummies(games[one], dtype=float) for one in ("home", "away", "judge")
    )
    at_home = 1.0 - games[["neutral"]].to_numpy()
    exog = np.column_stack([home - away, judge * at_home, at_home, games["rest"]])
    glm = by_hand(exog, games["outcome"], [1] * 39 + [2 * games["rest"].std(ddof=0)], 2)
    close([result.params, result.bse], [glm.params, glm.bse], 1e-7)
    close(result.predict(games), glm.predict(exog))
    assert model.terms == ["abilities", term, "effects"]
    assert 0 < result.predict(games[:1].assign(judge="new")).iloc[0] < 1
    with pytest.raises(apc.DataError, match="only when it is shrunk"):
        model.fit(apc.Phantom(2))
    drifting = {"abilities": apc.Drift(2, math.inf), "effects": apc.Phantom(2)}
    close(model.over_time("round").fit(drifting).effects, result.effects, 1e-7)
    assert term in model.report(result).as_html()
    assert list(model.fit({term: apc.Phantom()}).regularizer) == ["abilities", term]


def test_a_paired_models_category_has_no_meaning_at_a_neutral_venue(games):
    games["neutral"] = games.index == 3
    with pytest.raises(apc.DataError, match="neutral venue"):
        apc.PairedComparison.from_formula("outcome ~ versus(home, away) + judge", games)


def test_thousands_of_judges_from_the_command(run, tmp_path):
    season(games=6000).assign(judge=np.arange(6000) % 3000).to_csv(
        path := tmp_path / "games.csv", index=False
    )
    formula = "home_win ~ 0 + versus(home, away) + C(judge)"
    status, out, err = run("fit", path, "--formula", formula, "--rho", 2, "--effects-rho", 20)
    assert status == 0, err
    assert "C(judge): phantom, rho = 20" in out
