"""Abilities by context, against a GLM that is built by hand."""

import io
import json
import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import close, quiet, simulated
from scipy import special

import augment_pc as apc

LEVELS = ["clay", "grass", "hard"]
FIXED = {"abilities": apc.Phantom(2), "surface": apc.Phantom(6)}


def tour(spread=0.7, count=400, size=6):
    rng = np.random.default_rng(1)
    ability = rng.normal(0, 0.8, (size, 1)) + rng.normal(0, spread, (size, 3))
    home, level = rng.integers(size, size=count), rng.integers(3, size=count)
    away = (home + rng.integers(1, size, count)) % size
    won = ability[home, level] - ability[away, level] > rng.logistic(size=count)
    names = np.array([f"P{at:02}" for at in range(size)])
    return pd.DataFrame(
        {"home": names[home], "away": names[away], "outcome": won}
        | {"surface": np.take(LEVELS, level), "round": np.arange(count) * 4 // count}
    )


GAMES = tour()


def columns(names, levels):
    """Of the abilities and the departures, by competitor and then level."""
    own = np.eye(6)[[int(name[1:]) for name in names]]
    marks = np.array([[level == one for one in LEVELS] for level in levels])
    return np.hstack([own, (own[:, :, None] * marks[:, None, :]).reshape(len(own), -1)])


def gaps(games):
    return columns(games["home"], games["surface"]) - columns(games["away"], games["surface"])


@pytest.fixture(scope="module")
def glm():
    won, weights = np.append(GAMES["outcome"], [0.5] * 24), [1] * 400 + [4] * 6 + [12] * 18
    exog = np.vstack([gaps(GAMES), np.eye(24)])
    return sm.GLM(won, exog, sm.families.Binomial(), var_weights=weights).fit(tol=1e-13)


@pytest.fixture(scope="module")
def result():
    return simulated(GAMES, context="surface").fit(FIXED, engine="newton")


def test_departures_are_columns_with_phantoms_of_their_own(result, glm):
    close([result.params, result.bse], [glm.params, glm.bse], 1e-7)
    close(result.glm.params, glm.params, 1e-7)
    assert result.params.index[7] == "surface[P00, grass]"
    close(
        result.departures().sort_index()[["estimate", "se"]].T, [glm.params[6:], glm.bse[6:]], 1e-7
    )
    assert result.departures(top=3)["estimate"].abs().is_monotonic_decreasing


@pytest.mark.parametrize("level", [None, "grass"])
def test_a_leaderboard_is_overall_or_for_one_level(result, glm, level):
    rows = columns(result.abilities.index, [level] * 6)
    for reference, origin in {None: rows.mean(axis=0), "P02": rows[2]}.items():
        board = result.leaderboard(context=level, reference=reference).sort_index()
        close(board["ability"], (rows - origin) @ glm.params, 1e-7)
        close(
            board["se"] ** 2, np.diag((rows - origin) @ glm.cov_params() @ (rows - origin).T), 1e-7
        )
    games = GAMES[GAMES["surface"] == level] if level else GAMES
    close(
        board["wins"],
        games["home"].where(games["outcome"], games["away"]).value_counts().sort_index(),
    )
    close(result.contrast("P00", "P02", context=level), board.loc["P00"].iloc[:4])


def test_a_prediction_uses_the_games_own_level(result, glm):
    close(
        result.get_prediction(GAMES).summary_frame(),
        glm.get_prediction(gaps(GAMES)).summary_frame(),
        1e-7,
    )
    close(
        result.predict(GAMES["home"], GAMES["away"], context=GAMES["surface"][::-1]),
        result.predict(GAMES),
    )
    close(
        result.probability_matrix(context="clay").iloc[0, 1],
        result.predict("P00", "P01", context="clay"),
    )


def test_a_level_that_was_never_seen_has_no_departure(result, glm):
    overall = glm.t_test(np.eye(24)[0] - np.eye(24)[1])
    close(result.predict("P00", "P01"), special.expit(overall.effect), 1e-7)
    with pytest.warns(apc.AugmentWarning, match="No game has the surface 'Clay'.*mean 'clay'"):
        prediction = result.get_prediction("P00", "P01", context="Clay")
    close(prediction.predicted_mean, special.expit(overall.effect), 1e-7)
    width = 2 * 1.959964 * np.sqrt(overall.sd**2 + 2 * 2 / 6)  # with each side's prior variance
    close(np.diff(special.logit(prediction.conf_int())), width, 1e-5)
    with pytest.warns(apc.AugmentWarning, match="no column 'surface'"):
        result.predict(GAMES.drop(columns="surface"))


def test_a_game_with_no_level_counts_for_the_overall_ability():
    games = GAMES.assign(surface=GAMES["surface"].mask(GAMES.index < 50))
    design = simulated(games, context="surface").design(FIXED)
    observed = design.to_frame()["kind"] == "observed"
    plain = design.exog[observed].iloc[:, 6:].abs().sum(axis=1) == 0
    assert design.endog[observed][plain].to_numpy().sum() == 50


def test_over_time_the_departures_last(result):
    history = simulated(GAMES, context="surface").over_time()
    endless = history.fit(FIXED | {"abilities": apc.Drift(2, math.inf)})
    close(endless.params, result.params, 1e-7)
    drifting = history.fit(FIXED | {"abilities": apc.Drift(2, 2)})
    for at in (0, 3):
        board = drifting.leaderboard(at, context="clay").sort_index()
        apart = board["ability"] - drifting.leaderboard(at).sort_index()["ability"]
        close(apart, drifting.departures()["estimate"].xs("clay", level=1).sort_index())
        assert board["wins"].sum() == len(GAMES.query("surface == 'clay' and round <= @at"))


@pytest.mark.parametrize(("spread", "verdict"), [(0.7, "'surface' matters"), (0, "No clear")])
@pytest.mark.parametrize("method", [None, "kfold"])
def test_the_summary_says_whether_contexts_matter(spread, verdict, method):
    model = simulated(tour(spread, 1500, 10), context="surface")
    with quiet():
        summary = model.fit(model.tune(method=method)).summary()
    assert verdict in " ".join(summary.notes)


def test_draws_rank_one_level(result):
    board = result.leaderboard(context="clay").sort_index()
    boot = simulated(GAMES, context="surface").bootstrap(FIXED, replicates=400)
    close(boot.leaderboard(context="clay").sort_index()["se"] / board["se"], 1, 0.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: simulated(GAMES, context="surfce"), "surface"),
        (lambda _: simulated(GAMES.assign(surface="clay"), context="surface"), "two levels"),
        (lambda _: simulated(GAMES).fit().leaderboard(context="clay"), "model with contexts"),
        (lambda result: result.leaderboard(context="Clay"), "Did you mean 'clay'"),
        (lambda result: result.predict(GAMES, context=LEVELS), "3 levels"),
    ],
)
def test_refusals(call, message, result):
    with pytest.raises(apc.DataError, match=message):
        call(result)


def test_the_command(run, tmp_path, result):
    GAMES.to_csv(path := tmp_path / "games.csv", index=False)
    flags = [path, "--context", "surface", "--rho", 2, "--context-rho", 6]
    out = run("fit", *flags, "--level", "clay", "--format", "csv")[1]
    close(pd.read_csv(io.StringIO(out), index_col=0), result.leaderboard(context="clay"), 1e-7)
    assert len(json.loads(run("fit", *flags, "--format", "json")[1])["departures"]) == 18
    GAMES[:3].drop(columns="outcome").to_csv(tmp_path / "next.csv", index=False)
    out = run("predict", *flags, "--fixtures", tmp_path / "next.csv", "--format", "csv")[1]
    close(pd.read_csv(io.StringIO(out))["probability"], result.predict(GAMES[:3]), 1e-7)
    assert "surface[P05, hard]" in run("design", *flags)[1]
    assert "differ most" in run("report", *flags)[1]
    assert "surface: phantom, rho" in run("fit", *flags[:5])[2]
    assert "without --context" in run("fit", path, "--level", "clay")[2]
