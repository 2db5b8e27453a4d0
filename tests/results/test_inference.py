"""Tests, checks and intervals for predictions, against R and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import close, hockey, model, orderings, quiet, season, simulated

import augment_pc as apc

BASEBALL = apc.WinTable.from_games(apc.datasets.load("baseball_1987"))
LINKS = {"logit": sm.families.links.Logit(), "probit": sm.families.links.Probit()}


def test_baseball_matches_bradley_terry_2():
    plain, home = (apc.PairedComparison(BASEBALL, home_advantage=h).fit() for h in (False, True))
    close(home.effects_table().iloc[0, :4], [0.302261, 0.130944, 2.30833, 0.020981], 1e-5)
    table = apc.anova(plain, home)
    close(table[["deviance", "df_resid"]], [[44.0535, 36], [38.6429, 35]], 5e-5)
    close(table[["statistic", "df", "p"]].iloc[-1], [5.41061, 1, 0.020015], 5e-6)
    rows = home.influence()
    (row,) = rows.index[(rows["first"] == "Milwaukee") & (rows["second"] == "Detroit")]
    checks = [home.resid_deviance[row], home.resid_pearson[row], rows["leverage"][row]]
    close(checks, [-0.206999, -0.208105, 0.193766], 1e-6)
    mean, se, *_ = home.get_prediction("Milwaukee", "Detroit").summary_frame().iloc[0]
    close([np.log(mean / (1 - mean)), se / mean / (1 - mean)], [0.446458, 0.341077], 1e-6)


def counted_games():
    """Rows of several games each, with a covariate, weights and an index of their own."""
    rng, games = np.random.default_rng(3), season(games=90).set_axis(np.arange(90)[::-1] * 2)
    wins = rng.binomial(5, 0.25 + 0.5 * games["outcome"])
    return games.assign(wins=wins, losses=5 - wins, weight=rng.uniform(0.5, 2, 90))


def both(link="logit", weights=None, regularizer=None, **options):
    games = counted_games()
    exog = (pd.get_dummies(games["home"]) * 1.0 - pd.get_dummies(games["away"])).iloc[:, :-1]
    exog = exog.assign(home_advantage=1.0, rest=games["rest"])
    family = sm.families.Binomial(LINKS[link])
    glm = sm.GLM(games[["wins", "losses"]], exog, family, var_weights=games.get(weights))
    ours = apc.PairedComparison.from_formula(
        "wins + losses ~ versus(home, away) + rest", games, link=link, weights=weights
    )
    return ours.fit(regularizer, **options), glm, games


@pytest.mark.parametrize("regularizer", [None, apc.Phantom(0), apc.PseudoGames(0), apc.Ridge(0)])
@pytest.mark.parametrize(
    ("link", "weights"), [("logit", None), ("probit", None), ("logit", "weight")]
)
def test_with_no_shrinkage_all_equals_statsmodels(link, weights, regularizer):
    result, glm, games = both(link, weights, regularizer)
    glm = glm.fit(tol=1e-13)
    for name in ["nobs", "df_model", "df_resid", "aic", "deviance"]:
        close(getattr(result, name), getattr(glm, name), 1e-6)
    for name in ["fittedvalues", "resid_pearson", "resid_deviance"]:
        close(getattr(result, name), getattr(glm, name), 1e-6)
        assert getattr(result, name).index.equals(games.index)
    for name in ["tvalues", "pvalues"]:
        close(getattr(result, name)[-2:], getattr(glm, name)[-2:], 1e-6)
    close(result.influence()["leverage"], glm.get_hat_matrix_diag(observed=False), 1e-6)
    text = "T001 = T002, rest = 0.2"
    ours, theirs = result.t_test(text), glm.t_test(text)
    close(ours.summary_frame(), theirs.summary_frame(), 1e-6)
    ours, theirs = result.wald_test(text), glm.wald_test(text, scalar=True)
    close([ours.statistic, ours.pvalue], [theirs.statistic, theirs.pvalue], 1e-6)
    theirs = glm.get_prediction(glm.model.exog).summary_frame()
    close(result.get_prediction(games).summary_frame()[theirs.columns], theirs, 1e-6)


def test_cooks_distances_and_robust_errors_equal_statsmodels():
    result, glm, _ = both(errors="robust")
    close(result.effects_se, glm.fit(tol=1e-13, cov_type="HC0").bse[-2:], 1e-7)
    distances = glm.fit(tol=1e-13).get_influence().cooks_distance[0]
    close(result.influence()["cooks_distance"], distances, 1e-7)
    assert "robust errors" in result.interval_note()


def test_under_a_phantom_the_checks_are_of_the_real_rows():
    games = season(games=60)
    result = simulated(games, home_advantage=True).fit(apc.Phantom(2))
    exog = (pd.get_dummies(games["home"]) * 1.0 - pd.get_dummies(games["away"])).assign(edge=1.0)
    exog, won = np.vstack([exog, np.eye(8, 9)]), np.append(games["outcome"], [0.5] * 8)
    glm = sm.GLM(won, exog, sm.families.Binomial(), var_weights=[1] * 60 + [4] * 8).fit(tol=1e-13)
    leverage = glm.get_hat_matrix_diag()[:60]
    close(result.influence()["leverage"], leverage, 1e-7)
    close(result.deviance, (glm.resid_deviance[:60] ** 2).sum(), 1e-6)
    close(result.df_resid, 60 - leverage.sum(), 1e-6)


@pytest.mark.parametrize("ties", ["half", "davidson"])
def test_a_rows_shift_is_close_to_refitting_without_it(ties):
    games = season(games=150)

    def gap(frame, row):
        fit = simulated(frame, ties=ties).fit(apc.Phantom(2))
        return fit.contrast(*games.loc[row, ["home", "away"]])["estimate"]

    shifts = simulated(games, ties=ties).fit(apc.Phantom(2)).influence()["shift"]
    for row in shifts.abs().nlargest(3).index:
        assert shifts[row] == pytest.approx(gap(games, row) - gap(games.drop(row), row), rel=0.1)


def test_anova_under_a_regularizer_tests_the_penalized_likelihood():
    small, large = (hockey(home_advantage=h).fit(apc.Phantom(2)) for h in (False, True))
    statistic = 2 * (large.penalized_llf - small.penalized_llf)
    close(apc.anova(small, large)["statistic"].iloc[-1], statistic)
    assert statistic == pytest.approx(large.tvalues["home_advantage"] ** 2, rel=0.03)
    tuned = [hockey(home_advantage=h).fit(apc.Phantom()) for h in (False, True)]
    shared = hockey().fit(tuned[1].regularizer)
    close(apc.anova(*tuned)["p"].iloc[-1], apc.anova(shared, tuned[1])["p"].iloc[-1], 1e-12)


def test_anova_refuses_what_is_not_nested():
    games = season()

    def fit(terms, frame=games, regularizer=None, **options):
        formula = f"outcome ~ versus(home, away) + {terms}"
        return apc.PairedComparison.from_formula(formula, frame, **options).fit(regularizer)

    for larger, message in [
        (fit("round + I(round**2)"), "not nested"),
        (fit("1"), "not nested"),
        (fit("rest + round", games[1:]), "same games"),
        (fit("rest + round", link="probit"), "link"),
        (fit("rest + round", regularizer=apc.Phantom(1)), "different regularizers"),
    ]:
        with pytest.raises(apc.DataError, match=message):
            apc.anova(fit("rest"), larger)
    assert apc.anova(fit("rest"), fit("I(2 * rest + round) + round"))["df"].iloc[-1] == 1


def test_a_hypothesis_that_cannot_be_read_is_refused():
    with pytest.raises(apc.DataError, match="Cannot read the hypothesis"):
        hockey().fit().t_test("Atlantis = Yale")


def test_a_davidson_interval_is_the_delta_methods():
    result = simulated(season(), ties="davidson").fit(apc.Phantom(1))

    def chance(x):
        gap = x.iloc[0] - x.iloc[1]
        return np.exp(gap / 2) / (2 * np.cosh(gap / 2) + np.exp(x.iloc[-1]))

    slope = [
        (chance(result.params + h) - chance(result.params - h)) / 2e-6 for h in np.eye(9) * 1e-6
    ]
    se = np.sqrt(slope @ result.cov_params() @ slope)
    close(result.get_prediction("T000", "T001").se_mean, se, 1e-7)
    assert "decisive game only" in result.leaderboard(scale="elo").attrs["note"]


def test_the_calibration_plot_follows_the_diagonal_for_a_true_model():
    result = simulated(season(games=8000), home_advantage=True).fit(apc.Phantom(1))
    points = [line.get_xydata() for line in result.plot_calibration(bins=5).lines]
    predicted, observed = next(one for one in points if len(one) == 5).T
    close(predicted, observed, 0.03)


def test_the_anchor_is_the_references_rating():
    result = model("Ana-Bo 10-1").fit()
    board = result.leaderboard(scale="elo", reference="Bo", anchor=2150)
    close(board["ability"], [2550, 2150], 1e-5)
    with pytest.raises(apc.DataError, match="scale='elo'"):
        result.leaderboard(anchor=2150)


def test_weights_are_said_to_be_repeats_and_large_ones_get_a_hint():
    assert "errors='robust'" in both(weights="weight")[0].interval_note()
    races = apc.PlackettLuce.from_orderings(orderings(), weights=np.arange(40) + 10)
    with quiet(), pytest.warns(apc.AugmentWarning, match="counts="):
        races.tune()


def test_tuning_keeps_clusters_whole_and_few_clusters_are_warned_of():
    games = season(games=400).assign(prompt=np.arange(400))
    echoed = simulated(pd.concat([games] * 6, ignore_index=True))
    with quiet():
        chosen, grouped = echoed.fit(apc.Phantom(), cluster="prompt"), echoed.tune(groups="prompt")
    assert chosen.regularizer == grouped.best
    with pytest.warns(apc.AugmentWarning, match="only 3 clusters"):
        simulated(games).fit(cluster=np.arange(400) % 3)


def test_clustered_errors_stay_wide_where_folds_shrink_to_nothing():
    games = season(size=4, games=200, spread=0, seed=1).assign(prompt=np.arange(200) // 4)
    with pytest.warns(apc.AugmentWarning, match="flat|edge"):
        result = simulated(games).fit(apc.Phantom(), cluster="prompt")
    unshrunk = simulated(games).fit(cluster="prompt")
    assert result.regularizer.rho > 1000
    assert (result.ability_se > unshrunk.ability_se / 2).all()
    assert "not knowing the tuning value" in result.interval_note()
