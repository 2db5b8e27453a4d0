"""Margins, against an interval-censored regression that is written out here."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import close, quiet
from scipy import optimize, special, stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import augment_pc as apc
from augment_pc.inference.engines.objective import Objective

SIZE = 6


def scored(count=120, scale=2.0, seed=0, has_ties=True):
    rng = np.random.default_rng(seed)
    home = rng.integers(SIZE, size=count)
    away = (home + rng.integers(1, SIZE, count)) % SIZE
    lead = scale * (0.4 * (away - home) + 0.3 + rng.logistic(size=count))
    margin = lead.round() if has_ties else np.sign(lead) * np.maximum(np.abs(lead).round(), 1)
    return pd.DataFrame({"home": home, "away": away, "home_score": 30 + margin, "away_score": 30})


def model_of(games, margins=True, home_advantage=True, **options):
    table = apc.WinTable.from_games(games)
    return apc.PairedComparison(table, margins=margins, home_advantage=home_advantage, **options)


def by_hand(games, rho, scale=None):
    """The maximum in the abilities, the home advantage, 1/s and t/s; and its covariance."""
    margin = (games["home_score"] - games["away_score"]).to_numpy()
    most = 2 * np.quantile(np.abs(margin[margin != 0]), 0.9, method="lower") + 1
    margin, is_free = margin.clip(-most, most), [True] * (SIZE + 1) + [not scale, 0 in margin]

    def loss(free):
        x = np.append(np.zeros(SIZE + 1), [1 / (scale or 1), 0])
        x[is_free] = free
        gaps = x[games["home"]] - x[games["away"]] + x[SIZE]
        low, high = (
            np.select(
                [abs(cut) == 0.5, abs(cut) > most], [2 * cut * x[-1], cut * np.inf], cut * x[-2]
            )
            for cut in (margin - 0.5, margin + 0.5)
        )
        chances = np.maximum(special.expit(high - gaps) - special.expit(low - gaps), 1e-300)
        return -np.log(chances).sum() - rho * stats.logistic.logpdf(x[:SIZE]).sum()

    start = np.append(np.zeros(SIZE + 1), [0.5, 0.2])[is_free]
    best = optimize.minimize(loss, start, jac=lambda x: approx_fprime(x, loss, 1e-6, centered=True))
    return best.x, np.linalg.inv(approx_hess(best.x, loss, 1e-4))


@pytest.mark.parametrize("engine", ["newton", "statsmodels"])
@pytest.mark.parametrize("scale", [None, 2.5])
@pytest.mark.parametrize("has_ties", [True, False])
def test_estimates_and_errors_are_those_of_the_likelihood(has_ties, scale, engine):
    games = scored(has_ties=has_ties)
    games.loc[0, "home_score"] = 70
    result = model_of(games, scale or True).fit(apc.Phantom(1), engine=engine)
    expected, covariance = by_hand(games, 1, scale)
    close(result.params, expected, 1e-5)
    close(result.cov_params(), covariance, 1e-5)
    close(result.margin_scale, scale or 1 / expected[SIZE + 1], 1e-4)
    assert (result.predict_outcomes(0, 1)["tie"] > 0).item() == has_ties


def test_the_derivatives_are_numerically_right():
    likelihood = model_of(scored())._likelihood
    objective, x = (
        Objective(likelihood, apc.Phantom(1)),
        np.append(np.sin(np.arange(7)), [0.4, 0.3]),
    )
    _, gradient, curvature = objective(x)
    close(gradient, approx_fprime(x, lambda at: objective(at).value, 1e-6, centered=True), 1e-5)
    close(
        curvature.dense(),
        -approx_fprime(x, lambda at: objective(at).gradient, 1e-6, centered=True),
        1e-4,
    )
    slopes = approx_fprime(x, likelihood.log_probabilities, 1e-6, centered=True)
    close(likelihood.scores(x).toarray(), slopes, 1e-6)


@pytest.mark.parametrize("home_advantage", [True, False])
@pytest.mark.parametrize("regularizer", [None, apc.Phantom(2), apc.PseudoGames(0.5)], ids=repr)
def test_statsmodels_fits_the_two_rows_to_the_same_numbers(regularizer, home_advantage):
    model = model_of(scored(), home_advantage=home_advantage)
    design, result = model.design(regularizer), model.fit(regularizer)
    family = sm.families.Binomial()
    glm = sm.GLM(design.endog, design.exog, family, design.offset, var_weights=design.weights)
    close(design.abilities(glm.fit(tol=1e-13).params), result.abilities, 1e-6)
    close(design.abilities(result.glm.params), result.abilities, 1e-6)


def test_a_game_is_a_win_and_a_loss_under_handicaps_but_counts_once():
    games = pd.DataFrame({"home": ["A"], "away": ["B"], "home_score": [7], "away_score": [4]})
    model = model_of(games, margins=2, home_advantage=False)
    rows = model.design().to_frame().sort_values("wins")
    assert rows[["wins", "losses", "offset"]].to_numpy().tolist() == [[0, 1, -1.75], [1, 0, -1.25]]
    result = model.fit()  # which exists, though A never lost
    close(result.predict_margin("A", "B")["margin"], 3)
    assert result.leaderboard()[["wins", "losses"]].to_numpy().tolist() == [[1, 0], [0, 1]]
    assert (result.nobs, model.diagnose().mle_exists) == (1, True)


def test_chances_come_from_the_logistic_distribution_of_the_margin():
    games = scored()
    result = model_of(games, home_advantage=False).fit(apc.Phantom(1))
    close(result.predict_outcomes(games)["tie"].mean(), (games["home_score"] == 30).mean(), 1e-6)
    scale, gap = result.margin_scale, result.contrast(0, 4)["estimate"]
    lead, tie = (
        stats.logistic(scale * gap, scale),
        scale * 2 * np.arctanh(result.predict_outcomes(0, 0)["tie"][0]),
    )
    close(result.predict_margin(0, 4)["margin"], lead.mean())
    close(result.predict_outcomes(0, 4)[["win", "loss"]].iloc[0], [lead.sf(tie), lead.cdf(-tie)])
    close(result.predict(0, 4) + result.predict(4, 0), 1)
    close(result.predict([0, 0], [4, 4], handicap=[3.5, -2.5]), lead.sf([3.5, -2.5]))
    close(result.predict(0, 4, handicap=3), lead.sf([2.5, 3.5]).mean())
    close(result.predict_outcomes(0, 4, handicap=3)["tie"], lead.cdf(3.5) - lead.cdf(2.5))
    games = pd.DataFrame({"home": [0], "away": [4], "line": [3.5]})
    close(result.predict_fixtures(games, handicap="line")["probability"], lead.sf(3.5))


def test_with_many_games_a_margins_interval_is_the_noises():
    result = model_of(scored(20_000), home_advantage=True).fit(apc.Phantom(1))
    close(result.margin_scale, 2, 0.04)
    row = result.predict_margin(1, 3).iloc[0]
    expected = stats.logistic(row["margin"], result.margin_scale).interval(0.95)
    close(row[["lower", "upper"]], expected, 0.01)


@pytest.mark.parametrize("kind", ["bootstrap", "parametric", "posterior"])
def test_draws_agree_with_the_fit(kind):
    model, given = model_of(scored(300)), apc.Phantom(2)
    result = model.fit(given)
    draws = model.posterior(given, draws=1200) if kind == "posterior" else None
    if draws is None:
        draws = model.bootstrap(given, replicates=200, method=kind.replace("bootstrap", "bayesian"))
    close(draws.effects_table()["se"] / result.effects_se, 1, 0.2)
    close(draws.predict_margin(0, 5), result.predict_margin(0, 5), 0.15)
    own, wald = (one.get_prediction([0, 2], [5, 1], handicap=[6, -1]) for one in (draws, result))
    close(own.summary_frame(), wald.summary_frame(), 0.03)


@pytest.mark.parametrize(
    "options", [{}, {"folds": 5}, {"method": "evidence"}, {"method": "posterior"}]
)
def test_every_kind_of_tuning_chooses_much_the_same(options):
    with quiet():
        assert 1.5 < model_of(scored(200)).tune(**options).best.rho < 8  # the truth is near 4.5


def test_leaving_one_out_is_close_to_refitting():
    games = scored(60).assign(row=np.arange(60))
    model, grid = model_of(games), [1, 10, 100]
    with quiet():
        quick, exact = (
            model.tune(grid=grid, **how).curve for how in ({"method": "loo"}, {"folds": "row"})
        )
    close(quick["distance"], exact["distance"], 0.5)


def test_a_fold_may_lack_the_only_tie():
    games = scored(40, has_ties=False)
    games.loc[0, "home_score"] = 30
    model = model_of(games)
    with quiet():
        assert np.isfinite(model.tune(folds=5).curve["score"]).all()
        assert model.bootstrap(apc.Phantom(2), replicates=20, method="nonparametric").failures.empty


def test_one_absurd_score_is_only_a_large_win():
    games = scored()
    plain = model_of(games).fit(apc.Phantom(2))
    games.loc[3, "home_score"] = 3000
    model = model_of(games)
    result = model.fit(apc.Phantom(2))
    close(result.margin_scale / plain.margin_scale, 1, 0.08)
    close(result.abilities, plain.abilities, 0.5 * plain.ability_se.min())
    assert "counts as 'at least" in " ".join(str(result.summary()).split())
    assert result.resid_pearson.abs().idxmax() == 3
    page = model.report(result).as_html()
    assert "(row 3) had a margin of 2970" in page
    assert "The leader plays the next best" in page


@pytest.mark.parametrize("factor", [0.5, 10])
def test_the_units_of_the_scores_do_not_matter(factor):
    games = scored()
    own = model_of(games).fit(apc.Phantom(2))
    other = model_of(games * [1, 1, factor, factor]).fit(apc.Phantom(2))
    close([*other.abilities, other.margin_scale / factor], [*own.abilities, own.margin_scale], 1e-6)


def test_scores_of_many_digits_give_the_logistic_density():
    games = scored(200)
    games["home_score"] = games["home_score"].clip(20, 40) + np.sin(np.arange(200)) / 2
    result = model_of(games).fit()
    noise = (
        games["home_score"] - 30 - result.predict_margin(games)["margin"]
    ) / result.margin_scale
    close([np.tanh(noise / 2).mean(), (noise * np.tanh(noise / 2)).mean()], [0, 1], 1e-5)


def test_scores_are_found_in_each_shape():
    games = scored(has_ties=False).astype(int)
    own, other = games["home_score"], games["away_score"]
    sides, won = games[["home", "away"]], own > other
    by_winner = pd.DataFrame(
        {
            "winner": sides["home"].where(won, sides["away"]),
            "loser": sides["away"].where(won, sides["home"]),
        }
        | {"winner_score": np.maximum(own, other), "loser_score": np.minimum(own, other)}
    )
    expected = model_of(games, home_advantage=False).fit(apc.Phantom(2)).params.to_numpy()
    texts = sides.assign(score=own.astype(str) + "-" + other.astype(str))
    models = [
        model_of(one, home_advantage=False) for one in (texts, by_winner, games.assign(won=won))
    ]
    both = games.index % 7  # for a column that never varies is not taken for a score by its cells
    nested = sides.assign(**{"home.box.score": own + both, "away.box.score": other + both}, won=won)
    models.append(model_of(nested, home_advantage=False))
    for response in ("home_score + away_score", "I(home_score > away_score)"):
        formula = f"{response} ~ 0 + versus(home, away)"
        models.append(apc.PairedComparison.from_formula(formula, games, margins=True))
    for model in models:
        close(model.fit(apc.Phantom(2)).params, expected, 1e-6)


def test_the_clean_table_keeps_the_scores(run, tmp_path):
    scored().to_csv(path := tmp_path / "in.csv", index=False)
    assert run("read", path, "--output", tmp_path / "out.csv")[0] == 0
    own, other = (apc.read_model(one, margins=True).fit() for one in (path, tmp_path / "out.csv"))
    close(own.params, other.params)


def test_a_win_with_no_score_is_a_win_alone():
    games = scored(has_ties=False).assign(won=lambda f: f["home_score"] > 30)
    games.loc[:9, "home_score"] = np.nan
    table = apc.WinTable.from_games(games, first="home", second="away", outcome="won")
    with quiet():
        rows = apc.PairedComparison(table, margins=True).design(apc.Phantom(1)).to_frame()
    assert rows.query("kind == 'observed'")[["wins", "losses"]].sum().sum() == 2 * 110 + 10


def test_races_whose_margins_mislead_are_found_out():
    rng, games = np.random.default_rng(0), scored(1500, has_ties=False)
    # The stronger side mostly wins, and then eases off.
    won = rng.random(1500) < special.expit(0.6 * (games["away"] - games["home"]))
    lead = np.where(
        won == (games["home"] < games["away"]), rng.integers(1, 3, 1500), rng.integers(1, 9, 1500)
    )
    with pytest.warns(apc.AugmentWarning, match="Margins predict wins worse than wins do"):
        model_of(games.assign(home_score=30 + np.where(won, lead, -lead))).fit(apc.Phantom())
    assert "As a check" in str(model_of(games).fit(apc.Phantom()).summary())


def test_teams_and_contexts_take_margins():
    games = scored(200).assign(
        mate=lambda f: 6 + f.index % 3, rival=lambda f: 6 + (f.index + 1) % 3
    )
    games["court"] = np.arange(200) // 7 % 2
    sides = {"first": ["home", "mate"], "second": ["away", "rival"]}
    table = apc.WinTable.from_games(games, scores=["home_score", "away_score"], **sides)
    model = apc.PairedComparison(table, margins=True, context="court")
    given = {"abilities": apc.Phantom(2), "court": apc.Phantom(9)}
    design, result = model.design(given), model.fit(given)
    family = sm.families.Binomial()
    glm = sm.GLM(design.endog, design.exog, family, design.offset, var_weights=design.weights)
    close(glm.fit(tol=1e-13).params, result.params[:-2], 1e-6)
    assert len(result.predict_margin(apc.Team(0, 6), apc.Team(1, 7), context=1)) == 1


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: model_of(scored(), link="probit"), "only if its noise is logistic"),
        (lambda: model_of(scored(), ties="davidson"), "its probability themselves"),
        (lambda: model_of(scored()).fit(apc.Firth()), "wins and losses alone"),
        (lambda: model_of(scored(), margins=0), "between 0 and inf"),
        (lambda: model_of(scored().assign(home_score=[29, 31] * 60)), "by the same margin"),
        (lambda: model_of(scored().iloc[:, :2].assign(won=[0, 1] * 60)), "none were found"),
        (
            lambda: apc.PairedComparison(apc.WinTable.from_matrix([[0, 1], [2, 0]]), margins=True),
            "no scores",
        ),
        (
            lambda: apc.read_model(io.StringIO("race,name,place\n1,A,1\n1,B,2"), margins=True),
            "rankings",
        ),
        (lambda: model_of(scored(), margins=False).fit().predict(0, 1, handicap=1), "--margins"),
        (lambda: model_of(scored()).fit().predict(0, 1, handicap=[1, 2]), "one for each game"),
        (lambda: model_of(scored(3, seed=1), home_advantage=False).fit(), "No finite"),
    ],
)
def test_what_makes_no_sense_is_refused(build, message):
    with pytest.raises(apc.AugmentError, match=message):
        build()


def test_the_command_points_to_margins_once_and_shows_them(run):
    hockey = "--example", "icehockey_2010", "--rho", 3
    assert run("fit", *hockey)[2].count("add --margins") == 1
    status, out, err = run(
        "predict", *hockey, "--margin-scale", 1.3, "--match", "Yale", "Maine", "--format", "csv"
    )
    assert (status, "--margins" in err) == (0, False)
    assert out.startswith("first,second,probability,lower,upper,win,tie,loss,margin,margin_lower,")
