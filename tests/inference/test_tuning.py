import numpy as np
import pandas as pd
import pytest
from helpers import close, hockey, model, orderings, quiet, season, simulated, table
from scipy import integrate, special

import augment_pc as apc
from augment_pc.numerics.links import LINKS

FORMULA = "outcome ~ versus(home, away) + rest"


def score(one, regularizer, **options):
    with quiet():
        value = getattr(regularizer, regularizer.parameter)
        return one.tune(regularizer, grid=[value], **options).curve["score"].item()


def held_out(frame, held, regularizer, **options):
    """The log-likelihood of some games under a real fit to the others."""
    names = sorted({*frame["home"], *frame["away"]})
    rest = apc.PairedComparison.from_formula(FORMULA, frame[~held], competitors=names, **options)
    result, y = rest.fit(regularizer, engine="newton"), frame["outcome"][held].to_numpy()
    if options.get("ties"):
        chances = result.predict_outcomes(frame[held]).to_numpy()
        return np.log(chances[np.arange(len(y)), (2 - 2 * y).astype(int)]).sum()
    p = result.predict(frame[held]).to_numpy()
    return y @ np.log(p) + (1 - y) @ np.log1p(-p)


@pytest.mark.parametrize(
    ("regularizer", "options"),
    [
        (apc.Phantom(2), {}),
        (apc.PseudoGames(0.3), {"link": "probit"}),
        (apc.Ridge(1), {"ties": "davidson"}),
    ],
)
def test_loo_is_close_to_real_refits(regularizer, options):
    frame = season(size=5, games=80)
    one = apc.PairedComparison.from_formula(FORMULA, frame, **options)
    exact = sum(held_out(frame, frame.index == at, regularizer, **options) for at in frame.index)
    optimism = one.fit(regularizer).llf - exact
    assert optimism > 3
    assert abs(score(one, regularizer) - exact) < 0.03 * optimism
    close(score(one, regularizer, folds=80), exact, 1e-4)


def test_loo_of_rankings_is_close_to_real_refits():
    one = apc.PlackettLuce.from_orderings(orderings())
    exact = score(one, apc.Phantom(1), folds=40)
    assert abs(score(one, apc.Phantom(1)) - exact) < 0.03 * (one.fit(apc.Phantom(1)).llf - exact)


def test_own_folds_score_the_plain_likelihood():
    frame, ridge = season(), apc.Ridge(1)
    one = apc.PairedComparison.from_formula(FORMULA, frame)
    exact = sum(held_out(frame, frame["round"] == fold, ridge) for fold in range(10))
    shuffled = frame["round"].sample(frac=1, random_state=0)
    for options in [{"folds": "round"}, {"folds": shuffled}, {"groups": list(frame["round"])}]:
        close(score(one, ridge, **options), exact, 1e-4)


def test_held_out_competitors_are_newcomers():
    frame, phantom = season(), apc.Phantom(1)
    masks = [(frame["home"] == name) | (frame["away"] == name) for name in set(frame["home"])]
    one = apc.PairedComparison.from_formula(FORMULA, frame)
    exact = sum(held_out(frame, mask, phantom) for mask in masks)
    close(score(one, phantom, holdout="competitors"), exact, 1e-4)


def test_a_row_of_many_games_is_split_among_the_folds():
    # Each of the four folds holds two of the eight wins, which leaves a record of 6-0.
    close(score(model("A-B 8-0"), apc.PseudoGames(1), folds=4), 8 * np.log(7 / 8), 1e-5)


def test_a_weighted_game_is_held_out_whole():
    frame = pd.DataFrame({"winner": ["A", "B"], "loser": ["B", "A"], "w": [3, 1]})
    one = apc.PairedComparison(apc.WinTable.from_games(frame, weights="w"))
    close(score(one, apc.PseudoGames(1), folds=2), 3 * np.log(1 / 3) + np.log(1 / 5), 1e-5)


def test_the_error_of_a_distance_comes_from_paired_folds():
    frame, grid = season(), [apc.Phantom(1), apc.Phantom(100)]
    parts = [[held_out(frame, frame["round"] == k, one) for k in range(10)] for one in grid]
    with quiet():
        tuning = apc.PairedComparison.from_formula(FORMULA, frame).tune(
            folds="round", grid=[1, 100]
        )
    gaps = np.subtract(*parts)
    close(
        tuning.curve[["distance", "se"]], [[0, 0], [gaps.sum(), gaps.std(ddof=1) * 10**0.5]], 1e-4
    )


def test_seeds_matter_only_to_folds_and_row_order_to_nothing():
    frame = season(games=600)
    one, other = simulated(frame), simulated(frame[::-1])
    with quiet():
        assert one.tune(seed=1).best == other.tune(seed=2).best
        assert one.tune(folds=5, seed=1).best == other.tune(folds=5, seed=1).best
        assert one.tune(folds=5, seed=1).best != one.tune(folds=5, seed=2).best


@pytest.mark.parametrize("regularizer", [apc.Phantom(30), apc.Ridge(4)])
def test_evidence_is_close_to_the_integral(regularizer):
    grid = np.linspace(-4, 4, 801)
    prior = np.exp([regularizer.penalty([at]) for at in grid])
    prior /= integrate.trapezoid(prior, grid)
    p = special.expit(grid[:, None] - grid)
    exact = np.log(prior @ (p**30 * (1 - p) ** 20) @ prior * 0.01**2)
    close(score(model("A-B 30-20"), regularizer, method="evidence"), exact, 0.01)


@pytest.mark.parametrize("rho", [1e-3, 0.5, 40, 1e6])
def test_the_phantom_priors_constant_is_a_beta_function(rho):
    constant = apc.Phantom(rho, strengths=(0, 0)).acting_on(range(1), LINKS["logit"]).log_constant()
    close(constant, special.betaln(rho, rho), 1e-7)


def test_doubts_are_spoken():
    with pytest.warns(apc.AugmentWarning, match="too little data.*method='posterior'"):
        model("A-B 3-1").tune(method="loo")
    with pytest.warns(apc.AugmentWarning, match="upper edge.*too narrow"):
        model("A-B 50-50, B-C 50-50").tune(method="loo")
    with pytest.warns(apc.AugmentWarning, match="lower edge"):
        model("A-B 50-0, B-C 50-0, A-C 50-0").tune(apc.PseudoGames(), method="loo")
    with pytest.warns(apc.AugmentWarning, match="curve is flat"):
        model("A-B 30-15, B-C 30-20").tune(method="loo")
    with pytest.warns(apc.AugmentWarning, match="wider grid"):
        hockey().tune(grid=[10, 100])
    assert hockey().tune().notes == []


def test_a_fold_that_cannot_be_fitted_without_is_skipped_aloud():
    frame = season().assign(rest=lambda f: f["rest"] * (f["round"] == 0))
    with pytest.warns(apc.AugmentWarning, match="Skipped 1 of 10 folds.*'rest'"):
        apc.PairedComparison.from_formula(FORMULA, frame).tune(folds="round")


def test_the_range_follows_the_weights():
    frame = season(games=600)

    def best(weight):
        columns = {"first": "home", "second": "away", "outcome": "outcome", "weights": "w"}
        games = apc.WinTable.from_games(frame.assign(w=weight), **columns)
        with quiet():
            return apc.PairedComparison(games).tune().best.rho / weight

    assert best(1e-6) == pytest.approx(best(1e6), rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"regularizer": apc.PseudoGames(), "method": "evidence"}, "proper prior"),
        ({"regularizer": apc.Firth()}, "no amount"),
        ({"method": "aic"}, "method must be"),
        ({"method": "loo", "groups": "round"}, "has no folds"),
        ({"folds": 1}, "folds must be"),
        ({"folds": "round", "groups": "round"}, "only one of"),
        ({"groups": [1, 2]}, "2 labels for 200 rows"),
        ({"groups": [1] * 200}, "same label"),
        ({"groups": [None, *range(199)]}, "row 0"),
        ({"grid": [0, 1]}, "above 0"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(apc.DataError, match=message):
        simulated(season()).tune(**options)


def test_compare_tunes_all_alike():
    league = hockey()
    comparison = league.compare(folds=4, seed=3)
    assert list(comparison.abilities) == ["none", "ridge", "pseudo-games", "phantom"]
    with quiet():
        tuning = league.tune(apc.Ridge(), folds=4, seed=3)
    close(comparison.abilities["ridge"].sort_index(), league.fit(tuning).abilities, 1e-5)
    close(comparison.scores["ridge"], tuning.curve["score"].max(), 1e-4)
    close(comparison.spread["none"], np.ptp(league.fit().abilities.to_numpy()))
    ranks = comparison.abilities.rank(ascending=False)
    assert set(comparison.disagreements.index) == set(ranks.index[ranks.nunique(axis=1) > 1])


def test_compare_says_why_a_method_is_absent():
    comparison = apc.PairedComparison(table("A-B 9-0, B-C 9-5")).compare()
    assert "none" not in comparison.results
    assert "A never lost" in " ".join(str(comparison).split())
