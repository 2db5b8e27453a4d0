"""Abilities that change: the rows, their limits, forecasts and the command."""

import io
import json
import math
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import close, counts, hockey, orderings, quiet, season, simulated
from scipy import integrate, sparse, special, stats

import augment_pc as apc
from augment_pc.inference.uncertainty import covariance, sampler
from augment_pc.numerics import elimination
from augment_pc.numerics.chains import Chains

EXAMPLE = counts("A-B 3-1, B-C 2-1, A-C 1-1, A-B 0-3, B-C 1-2").assign(time=[1, 1, 2, 4, 4])


def paired(games, **options):
    return apc.PairedComparison(apc.WinTable.from_games(games), **options)


def example():
    return paired(EXAMPLE).over_time(period=1).fit(apc.Drift(rho=2, half_life=2))


def league(half_life, size=12, rounds=24, games=60):
    rng, kept = np.random.default_rng(1), 0.5 ** (1 / half_life)
    truth = rng.normal(size=(rounds, size))
    for at in range(1, rounds):
        truth[at] = kept * truth[at - 1] + np.sqrt(1 - kept**2) * truth[at]
    when, first = np.repeat(np.arange(rounds), games), rng.integers(size, size=rounds * games)
    second = (first + rng.integers(1, size, len(first))) % size
    won = truth[when, first] - truth[when, second] > rng.logistic(size=len(first))
    return pd.DataFrame({"round": when, "first": first, "second": second, "outcome": won})


def races(rounds=4):
    rows = [
        (race, race % 4, name, place)
        for race, names in enumerate(orderings())
        for place, name in enumerate(names, 1)
        if race % 4 < rounds
    ]
    frame = pd.DataFrame(rows, columns=["race", "round", "driver", "place"])
    return apc.PlackettLuce.from_frame(frame, event="race")


MODELS = {
    "logit": lambda: simulated(season(), home_advantage=True),
    "probit": lambda: simulated(season(), link="probit"),
    "formula": lambda: apc.PairedComparison.from_formula(
        "outcome ~ versus(home, away) + rest", season()
    ),
    "davidson": lambda: simulated(season(), ties="davidson"),
    "rankings": races,
}


def test_the_worked_example():
    """The values are from statsmodels' GLM, on memory and phantom rows written out by hand."""
    table = example().trajectories()
    assert list(table.columns) == ["competitor", "time", "ability", "se", "lower", "upper"]
    assert table["time"].tolist() == [1, 2, 4, 1, 4, 1, 2, 4]
    abilities = [0.30765, -0.00137, -0.65121, -0.08494, 0.29653, -0.22199, -0.03201, 0.33888]
    close(table["ability"], abilities, 5e-6)
    close(table["se"], [0.77792, 0.80767, 0.84717, 0.72266, 0.7482, 0.79134, 0.8046, 0.81291], 5e-6)


@pytest.mark.parametrize("name", ["logit", "probit", "formula"])
def test_a_glm_of_the_design_is_the_fit(name):
    history, drift = MODELS[name]().over_time(), apc.Drift(1.5, 3)
    design, result = history.design(drift), history.fit(drift, engine="newton")
    link = sm.families.links.Probit() if name == "probit" else sm.families.links.Logit()
    family = sm.families.Binomial(link)
    glm = sm.GLM(design.endog, design.exog, family, var_weights=design.weights).fit(tol=1e-13)
    table = result.trajectories()
    close(design.abilities(glm.params), table["ability"], 1e-6)
    close(glm.bse, [*table["se"], *result.effects_se], 1e-6)


@pytest.mark.parametrize("half_life", [math.inf, 1e7, 1e20])
@pytest.mark.parametrize("name", MODELS)
def test_an_endless_half_life_is_the_phantom(name, half_life):
    model = MODELS[name]()
    constant, result = model.fit(apc.Phantom(2)), model.over_time().fit(apc.Drift(2, half_life))
    count = len(model.competitors)
    close(result.abilities, constant.params[:count], 1e-5)
    close(result.leaderboard().sort_index()["se"], constant.bse[:count], 1e-5)
    close(result.effects, constant.effects, 1e-5)


def test_a_vanishing_half_life_is_the_phantom_in_each_period():
    table = paired(EXAMPLE).over_time().fit(apc.Drift(2, 1e-6)).trajectories()
    for time, games in EXAMPLE.groupby("time"):
        close(table[table["time"] == time]["ability"], paired(games).fit(apc.Phantom(2)).params)


def test_an_idle_ability_fades_towards_the_phantom():
    later = example().leaderboard(at=6).loc["A"]  # φ is a half, and the prior's variance 1
    close([later["ability"], later["se"] ** 2], [-0.65121 / 2, 0.84717**2 / 4 + 3 / 4], 1e-5)
    assert later["last_played"] == 4
    close(example().change("A", 6, 8)[["estimate"]], [0.65121 / 4], 1e-5)
    close(example().change("A", 6, 8)["se"] ** 2, later["se"] ** 2 / 4 + 3 / 4)
    close(example().change("B", 3, 3)[["estimate", "se"]], [0, 0], 1e-7)


def test_a_change_is_a_contrast_of_the_glm():
    design = paired(EXAMPLE).over_time().design(apc.Drift(2, 2))
    glm = sm.GLM(design.endog, design.exog, sm.families.Binomial(), var_weights=design.weights)
    test = glm.fit(tol=1e-13).t_test(np.eye(8)[2] - np.eye(8)[0])
    close(example().change("A", 1, 4)[["estimate", "se"]], [test.effect[0], test.sd[0, 0]], 1e-6)


def test_a_forecast_is_averaged_over_the_prior_of_a_newcomer():
    result = example()
    at_hand = result.leaderboard(at=30).loc["C", "ability"]
    average = integrate.quad(
        lambda g: special.expit(g) * stats.norm.pdf(g, at_hand, 2**0.5), -20, 20
    )
    close(result.predict("C", "new", at=30, allow_unseen=True), average[0], 1e-7)
    games = pd.DataFrame({"first": "A", "second": "B", "time": [1, 4, 9]})
    close(result.predict(games), [result.predict("A", "B", at=at) for at in (1, 4, 9)])
    assert 0.5 > result.predict("A", "B") > special.expit(-0.65121 - 0.29653)


def test_sparse_solves_and_simulated_errors_agree_with_the_glm(monkeypatch):
    history = paired(league(5, size=30, rounds=15), home_advantage=True).over_time()
    exact = history.fit(apc.Drift(2, 5), engine="statsmodels")
    boards = [exact.trajectories(), exact.leaderboard(at=7.5, reference=3)]
    monkeypatch.setattr(covariance, "MAX_EXACT_OVER_TIME", 0)
    monkeypatch.setattr(covariance, "_FEW", 0)
    result = history.fit(apc.Drift(2, 5), engine="newton")
    close(result.trajectories()["ability"], boards[0]["ability"], 1e-7)
    np.testing.assert_allclose(result.trajectories()["se"], boards[0]["se"], rtol=0.03)
    np.testing.assert_allclose(
        result.leaderboard(7.5, reference=3)["se"], boards[1]["se"], rtol=0.03
    )
    assert "simulated" in result.trajectories().attrs["note"]


def test_many_fixtures_have_simulated_intervals_that_are_as_close_as_they_say(monkeypatch):
    games = league(5, size=30, rounds=15)
    history = paired(games, home_advantage=True, ties="davidson", pseudo_ties=1).over_time()
    fixtures = games[::3].assign(round=lambda frame: frame["round"] * 1.2)
    exact = history.fit(apc.Drift(2, 5)).get_prediction(fixtures)
    monkeypatch.setattr(covariance, "MAX_EXACT_OVER_TIME", 0)
    rough = history.fit(apc.Drift(2, 5)).get_prediction(fixtures)
    assert not exact.note
    stated = float(rough.note.split("about ")[1].split("%")[0]) / 100
    assert np.quantile(abs(rough.se_mean / exact.se_mean - 1), 0.99) < stated + 0.005 < 0.04


def test_the_first_order_term_between_chains_is_that_of_dense_matrices():
    estimate = example().fitted.estimate
    curvature = estimate.objective(estimate.x).curvature
    whole = curvature.dense()
    games = curvature.columns.adjacency(curvature.weights).toarray()
    games = games + games.T
    rows = np.array([[0, 0.3, 0.7, 0, -1, 0, 0, 0], [1, 0, 0, 0, 0, 0, -0.5, -0.2], np.eye(8)[3]])
    solved = np.linalg.solve(whole + games, rows.T).T
    added = Chains(curvature).between_chains(sparse.csr_array(rows))
    close(added, np.diag(solved @ games @ solved.T))


def test_clustered_errors_are_a_sandwich_of_the_rows():
    games = league(4, size=5, rounds=3, games=40).assign(night=np.arange(120) % 20)
    history, drift = paired(games).over_time(), apc.Drift(2, 3)
    result, design = history.fit(drift, cluster="night"), history.design(drift)
    exog = sum(
        sign * np.eye(15)[3 * games[side] + games["round"]]
        for sign, side in [(1, "first"), (-1, "second")]
    )
    chance, extra = special.expit(exog @ result.params), design.to_frame()["kind"] != "observed"
    scores = (
        pd.DataFrame(exog * (games["outcome"].to_numpy() - chance)[:, None])
        .groupby(games["night"])
        .sum()
    )
    rows = design.exog[extra].to_numpy()
    weights = 2 * design.weights[extra] * stats.logistic.pdf(rows @ result.params)
    prior = rows.T * weights @ rows
    bread = np.linalg.inv(exog.T * (chance * (1 - chance)) @ exog + prior)
    close(result.cov_params(), bread @ (20 * np.cov(scores.T) + prior) @ bread)


def test_fit_statistics_and_tests_are_those_of_the_glm():
    result = example()
    glm, is_real = result.glm, np.arange(18) < 5
    close(result.effective_parameters, glm.get_hat_matrix_diag()[is_real].sum())
    close(result.deviance, (glm.resid_deviance[is_real] ** 2).sum())
    expected = glm.t_test([np.eye(8)[2] - np.eye(8)[4], np.eye(8)[0] - np.eye(8)[2]])
    close(result.t_test("A = B, ability[A at 1] = A").statistic, expected.tvalue)
    assert result.influence()["first"].tolist() == EXAMPLE["first"].tolist()


def test_the_bootstraps_centres_follow_the_prior_along_each_chain():
    penalty, rng = example().fitted.estimate.objective.penalty, np.random.default_rng(0)
    drawn = np.cov(np.transpose([penalty.prior_draw(rng) for _ in range(20_000)]))
    times, names = np.array([1, 2, 4, 1, 4, 1, 2, 4]), np.array(list("AAABBCCC"))
    close(drawn, 0.5 ** (abs(times[:, None] - times) / 2) * (names[:, None] == names), 0.04)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_posterior_over_time_matches_quadrature(is_sparse, monkeypatch):
    if is_sparse:
        monkeypatch.setattr(sampler, "MAX_DENSE", 0)
        monkeypatch.setattr(elimination, "_SMALL", 0)
    history = paired(counts("A-B 3-0, A-B 1-2").assign(time=[1, 2])).over_time()
    design = history.design(apc.Drift(2, 1))
    grid = np.reshape(np.meshgrid(*[np.linspace(-6, 6, 25)] * 4), (4, -1))
    gaps, (wins, losses) = design.exog.to_numpy() @ grid, design.weights * design.endog.to_numpy().T
    mass = special.softmax(wins @ special.log_expit(gaps) + losses @ special.log_expit(-gaps))
    table = history.posterior(apc.Drift(2, 1)).trajectories()
    close(table["ability"], grid @ mass, 0.06)
    close(table["se"], np.sqrt(grid**2 @ mass - (grid @ mass) ** 2), 0.06)


def test_a_hockey_season_by_week_has_a_posterior():
    history, drift = hockey(home_advantage=True).over_time(period="week"), apc.Drift(3, "1 year")
    with quiet():
        draws, result = history.posterior(drift, draws=400), history.fit(drift)
    assert len(result.params) > 1000
    assert draws.diagnostics["r_hat"].median() < 1.01
    assert 0.95 < (draws.abilities.std() / result.ability_se).mean() < 1.15


@pytest.mark.parametrize(
    "flags",
    [["--cluster", "round"], ["--errors", "robust"], ["--bootstrap", 50], ["--posterior", 400]],
    ids=str,
)
def test_the_command_gives_every_kind_of_interval(flags, run, tmp_path):
    games, drift = league(4, size=6, rounds=12, games=20), apc.Drift(2, 4)
    games.to_csv(tmp_path / "games.csv", index=False)
    history = paired(games.astype({"first": str, "second": str})).over_time()
    with quiet():
        expected = {
            "--cluster": lambda: history.fit(drift, cluster="round"),
            "--errors": lambda: history.fit(drift, errors="robust"),
            "--bootstrap": lambda: history.bootstrap(drift, replicates=50),
            "--posterior": lambda: history.posterior(drift, draws=400),
        }[flags[0]]()
    words = [tmp_path / "games.csv", "--drift", "--rho", 2, "--half-life", 4, *flags]
    document = json.loads(run("fit", *words, "--format", "json")[1])
    close([row["lower"] for row in document["leaderboard"]], expected.leaderboard()["lower"])
    close([row["se"] for row in document["trajectories"]], expected.trajectories()["se"])
    (game,) = json.loads(run("predict", *words, "--match", 0, 1, "--format", "json")[1])[
        "predictions"
    ]
    close([[game["lower"], game["upper"]]], expected.get_prediction("0", "1").conf_int())
    assert "Trajectories" in run("report", *words)[1]


def test_tuning_finds_drift_and_ignores_row_order():
    games = league(4)
    tuning = paired(games).over_time().tune()
    assert 2 < tuning.best.half_life < 8
    shuffled = paired(games.sample(frac=1, random_state=0)).over_time().tune()
    close([shuffled.best.rho, shuffled.best.half_life], [tuning.best.rho, tuning.best.half_life])
    assert paired(games).over_time().tune(apc.Drift(rho=2)).best.rho == 2
    assert paired(games).over_time().tune(apc.Drift(half_life=9), horizon=3).best.half_life == 9


def test_with_no_drift_or_no_history_it_is_the_constant_model():
    model = paired(league(math.inf))
    result = model.over_time().fit()
    assert "no drift shows" in result.tuning.why
    close(result.abilities - result.abilities.mean(), model.fit(apc.Phantom()).abilities, 1e-6)
    with pytest.warns(apc.AugmentWarning, match="too little history"):
        assert paired(EXAMPLE).over_time().fit().regularizer.half_life == math.inf


@pytest.mark.parametrize("drift", [apc.Drift(2, 4), apc.Drift()], ids=["fixed", "tuned"])
def test_a_backtest_is_a_fit_to_the_past_alone(drift):
    games = league(4, rounds=12)
    table = paired(games).over_time().backtest(drift, cuts=[9], horizon=2).loc[9]
    past, future = paired(games.query("round < 9")), games.query("9 <= round < 11")
    values = drift if drift.rho else past.over_time().tune(horizon=2)
    fits = {"drift": past.over_time().fit(values), "constant": past.fit(apc.Phantom())}
    for name, result in fits.items():
        chance = np.where(future["outcome"], result.predict(future), 1 - result.predict(future))
        expected = [120, -np.log(chance).mean(), ((1 - chance) ** 2).mean(), (chance > 0.5).mean()]
        close(table.loc[name], expected, 1e-6)
    close(table.loc["coin"], [120, math.log(2), 0.25, 0.5])


def test_a_backtest_of_ties_scores_the_three_chances_of_a_refit():
    games, drift = season(), apc.Drift(2, 5)
    table = simulated(games, ties="davidson").over_time().backtest(drift, cuts=[8], horizon=2)
    past, future = simulated(games.query("round < 8"), ties="davidson"), games.query("round >= 8")
    happened = future[["outcome"]].to_numpy() == [1, 0.5, 0]
    fits = {"drift": past.over_time().fit(drift), "constant": past.fit(apc.Phantom())}
    for name, result in fits.items():
        chances = result.predict_outcomes(future).to_numpy()
        brier = ((chances - happened) ** 2).sum(axis=1).mean() / 2
        accuracy = (chances.argmax(axis=1) == happened.argmax(axis=1)).mean()
        close(table.loc[8, name], [40, -np.log(chances[happened]).mean(), brier, accuracy], 1e-6)


def test_a_backtest_of_rankings_scores_the_pairs_under_a_refit():
    """A ranking of n holds n - 1 choices, so each of its pairs counts for 2/n."""
    table, past = races().over_time().backtest(apc.Drift(2, 5), cuts=[3], horizon=1), races(3)
    pairs = [(*pair, 2 / len(one)) for one in orderings()[3::4] for pair in combinations(one, 2)]
    ahead, behind, weights = map(list, zip(*pairs, strict=True))
    fits = {"drift": past.over_time().fit(apc.Drift(2, 5)), "constant": past.fit(apc.Phantom())}
    for name, result in fits.items():
        chance = result.predict(ahead, behind, **{"at": 3} if name == "drift" else {})
        scores = np.average([-np.log(chance), (1 - chance) ** 2, chance > 0.5], 1, weights)
        close(table.loc[3, name], [sum(weights), *scores], 1e-6)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_tunes_backtests_prints_and_pickles(name):
    history = MODELS[name]().over_time()
    with quiet():
        result = pickle.loads(pickle.dumps(history.fit()))
    assert "over time" in str(result)
    assert np.isfinite(history.backtest(apc.Drift(2, 5), cuts=2).to_numpy()).all()
    assert len(result.plot_trajectories().lines) == 5


def test_the_long_idle_are_left_out_and_counted():
    games = league(4).query("round < 5 or (first != 0 and second != 0)")
    result = paired(games).over_time().fit(apc.Drift(2, 4))
    assert 0 not in result.leaderboard().index
    assert "Left out 1 competitor idle" in result.leaderboard().attrs["note"]
    assert 0 in result.leaderboard(include_idle=True).index
    assert "later games too" in result.leaderboard(at=6).attrs["note"]
    assert 0 in result.leaderboard(at=6).index


def test_refusals():
    model = paired(EXAMPLE)
    for work, message in [
        (lambda: model.fit(apc.Drift()), "over_time"),
        (lambda: model.over_time().fit(apc.Phantom()), "takes Drift"),
        (lambda: model.over_time().fit(apc.Drift(2, "30D")), "plain numbers"),
        (lambda: apc.Drift(2, -1), "above 0"),
        (lambda: paired(EXAMPLE.drop(columns="time")).over_time(), "time="),
        (lambda: example().leaderboard(at=0), "No one had played"),
        (lambda: example().leaderboard(at="2020-01-01"), "Give a number"),
    ]:
        with pytest.raises(apc.DataError, match=message):
            work()


def test_the_command(run, tmp_path):
    games, path = league(4), tmp_path / "games.csv"
    games.assign(date=[f"{2000 + at}-06-01" for at in games.pop("round")]).to_csv(path, index=False)
    assert "add --drift" in run("fit", path, "--rho", 1)[2]
    fixed = ["fit", path, "--drift", "--rho", 2, "--half-life", "1461D"]
    expected = paired(league(4)).over_time().fit(apc.Drift(2, 4)).trajectories()["ability"]
    table = pd.read_csv(io.StringIO(run(*fixed, "--trajectories", "--format", "csv")[1]))
    close(table.sort_values(["competitor", "time"])["ability"], expected, 2e-3)  # leap years
    document = json.loads(run(*fixed, "--format", "json", "--plot", tmp_path / "a.png")[1])
    assert document["trajectories"][0]["time"] == "2000-01-01"
    assert (tmp_path / "a.png").stat().st_size
    assert "2010-06-01" in run(*fixed, "--at", "2010-12-31")[1]
    assert "coin" in run("tune", path, "--drift", "--backtest", 1)[1]
    assert "memory" in run("design", *fixed[1:])[1]
    assert "without --drift" in run("fit", path, "--half-life", 3)[2]


def test_results_whose_time_cannot_be_read_are_skipped_on_request(run, tmp_path):
    games = league(4, rounds=6).assign(
        date=lambda frame: [f"{2000 + at}-06-01" for at in frame.pop("round")]
    )
    games = games.drop(columns="round", errors="ignore")
    games[2:].to_csv(tmp_path / "sound.csv", index=False)
    games.assign(date=games["date"].mask(games.index < 2, "soon")).to_csv(
        tmp_path / "bad.csv", index=False
    )
    flags = ["--drift", "--rho", 2, "--half-life", "4 years"]
    assert "--skip-bad" in run("fit", tmp_path / "bad.csv", *flags)[2]
    _, out, err = run("fit", tmp_path / "bad.csv", *flags, "--skip-bad")
    assert "Skipped 2 rows" in err
    assert out == run("fit", tmp_path / "sound.csv", *flags)[1]
    assert "358 games" in run("report", tmp_path / "bad.csv", *flags, "--skip-bad")[1]
