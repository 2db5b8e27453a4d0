"""Replaying a history, and tuning for a short horizon."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import close, orderings, quiet
from scipy import special

import augment_pc as apc
from augment_pc.augment.by_term import Regularizers
from augment_pc.data.games import Games
from augment_pc.inference.tuning.cuts import Cut
from augment_pc.inference.tuning.elo import Elo


def history(rounds=24, size=8, each=12, seed=0):
    """Abilities that wander, with scores and a date for each week."""
    rng, count = np.random.default_rng(seed), rounds * each
    ability = np.cumsum(rng.normal(0, 0.25, (rounds, size)), axis=0) + rng.normal(0, 0.6, size)
    week, home = np.arange(count) // each, rng.integers(size, size=count)
    away = (home + rng.integers(1, size, count)) % size
    lead = 2 * (ability[week, home] - ability[week, away] + 0.3 + rng.logistic(size=count))
    dates = pd.Timestamp("2031-01-06") + pd.to_timedelta(7 * week, "D")
    return pd.DataFrame({"date": dates, "home": home, "away": away}).assign(
        home_score=20 + lead.round(), away_score=20
    )


def model_of(games, **options):
    return apc.PairedComparison(apc.WinTable.from_games(games), home_advantage=True, **options)


@pytest.fixture(scope="module")
def backtest():
    return model_of(history()).backtest(rounds=5, horizon="week")


def test_changing_later_games_changes_no_earlier_forecast(backtest):
    games = history()
    is_later = games["date"] >= (change := backtest.forecasts["round"].unique()[2])
    games.loc[is_later, "home_score"] = 20 - 7 * (games["home_score"] - 20) + 0.5
    other = model_of(games).backtest(rounds=5, horizon="week").forecasts
    is_earlier, models = other["round"] <= change, list(backtest.flags)
    assert other[models][is_earlier].equals(backtest.forecasts[models][is_earlier])
    assert (other[models][~is_earlier] != backtest.forecasts[models][~is_earlier]).any().sum() == 5


@pytest.mark.parametrize("margins", [False, True])
def test_a_forecast_is_what_a_user_would_have_had(backtest, margins):
    games, first = history(), backtest.forecasts["round"].iloc[0]
    model, future = (
        model_of(games[games["date"] < first], margins=margins),
        games[games["date"] == first],
    )
    with quiet():
        fits = {
            "constant": model.fit(apc.Phantom()),
            "drift": model.over_time(horizon="week").fit(),
        }
    for name, result in fits.items():
        own = backtest.forecasts[name + ", margins" * margins][: len(future)]
        close(own, result.predict(future), 0.004)


def test_the_table_scores_the_forecasts(backtest):
    rows, table = backtest.forecasts, backtest.table
    losses = -rows[table.index].apply(
        lambda p: rows["won"] * np.log(p) + (1 - rows["won"]) * np.log(1 - p)
    )
    apart = losses.sub(losses.iloc[:, 0], axis=0)
    close(table[["log_loss", "behind", "se"]].T, [losses.mean(), apart.mean(), apart.sem()])
    close(table["brier"], (rows[table.index].sub(rows["won"], axis=0) ** 2).mean())
    close(table.loc["coin", ["log_loss", "accuracy"]].astype(float), [np.log(2), 0.5])
    assert table.loc["drift, margins", "flags"] == "--margins --drift --horizon week"
    assert backtest.plot_calibration("Elo").get_xlabel()


def test_elo_moves_after_every_game_but_forecasts_from_the_rounds_start():
    zeros = np.zeros(3, int)
    gaps = Elo(k=0.2, home=0.0).gaps(Games(zeros, zeros + 1, zeros, zeros), np.array([0, 0, 1]))
    close(gaps, [0, 0, 0.2 + 0.4 * special.expit(-0.2)])


def test_one_pass_forwards_is_close_to_refitting_before_each_round():
    games = model_of(history(40)).over_time(period="week")._games
    given = Regularizers({"abilities": apc.Drift(2, 100.0)})
    starts = games.by_period[0][-8:]
    refits = [Cut(games, one, one + 7, ["abilities"]).chances(given, 1e-6, True) for one in starts]
    stale, passed = (
        Cut(games, starts[0], np.inf, ["abilities"], step).chances(given, 1e-6, True)[0]
        for step in (np.inf, 7)
    )
    assert np.abs(passed - np.hstack(refits)[0]).mean() < 0.015
    assert np.abs(np.sort(stale) - np.sort(np.hstack(refits)[0])).mean() > 0.04


def test_a_short_horizon_is_tuned_on_many_rounds_with_a_period_to_suit():
    games = history(rounds=1100, each=2)
    assert model_of(games).over_time().period == "1 year"
    timed = model_of(games).over_time(horizon="week")
    assert timed.period == "1 month"
    assert model_of(games).over_time(horizon="month").period == "6 months"
    how = model_of(games[:800]).over_time(horizon="week").tune().how
    assert int(how.split()[2]) > 100


def test_contexts_teams_and_rankings_are_replayed():
    games = history(10).drop(columns="away_score").rename(columns={"home_score": "won"})
    games = games.assign(won=games["won"] > 20, surface=np.arange(120) % 2)
    assert "--context surface" in model_of(games).backtest(rounds=2).table["flags"].tolist()
    games = games.drop(columns=["surface", "date"]).assign(mate=8 + games.index % 2, rival=10)
    table = apc.WinTable.from_games(games, first=["home", "mate"], second=["away", "rival"])
    assert "taken to be in order" in str(apc.PairedComparison(table).backtest(rounds=2))
    races = apc.PlackettLuce.from_orderings(orderings(60)).backtest(np.arange(60) // 10).table
    assert races.index[-1] == "coin"
    assert "Elo" not in races.index


def test_a_fixed_scale_keeps_its_flag_and_a_few_rounds_are_enough():
    table = model_of(history(12), margins=1).backtest(rounds=1).table
    assert table.loc["constant, margins", "flags"] == "--margin-scale 1"


def test_the_command(run, tmp_path):
    history(8).to_csv(path := tmp_path / "games.csv", index=False)
    status, out, _ = run(
        "backtest", path, "--rounds", 2, "--format", "json", "--plot", tmp_path / "a.png"
    )
    assert (status, len(json.loads(out)["models"])) == (0, 6)
    history(1).to_csv(path, index=False)
    assert "too little history" in run("backtest", path)[2]
