"""Forecasts, coverage and cost of margins, with nothing chosen by hand.

Run: python tests/benchmarks/margins.py [football] [nfl] [early] [coverage] [cost] [--data FOLDER]

nfl_games.csv is from the repository fivethirtyeight/nfl-elo-game.
"""

import time

import numpy as np
import pandas as pd
from runner import run
from scipy import special

import augment_pc as apc

SCORES = ["home_score", "away_score"]


def model_of(games, margins):
    table = apc.WinTable.from_games(games)
    return apc.PairedComparison(table, home_advantage=True, margins=margins)


def losses(result, games):
    won, chances = (np.sign(games[SCORES] @ [1, -1]) + 1) / 2, result.predict(games)
    return -(special.xlogy(won, chances) + special.xlogy(1 - won, 1 - chances))


def internationals(data):
    games = pd.read_csv(data / "international_football.csv.gz", parse_dates=["date"])
    return games.dropna(subset=SCORES)


def next_rounds(games, horizon, frequency, first):
    """Tuned once on the games before `first`, and refitted before each later round."""
    rounds = games["date"].dt.to_period(frequency)
    for margins in (False, True):
        start, scored, draws = time.process_time(), [], []
        history = model_of(games[games["date"] < first], margins).over_time(horizon=horizon)
        best, seconds = history.tune().best, time.process_time() - start
        for one in rounds[games["date"] >= first].unique():
            result = model_of(games[rounds < one], margins).over_time(horizon=horizon).fit(best)
            future = games[rounds == one]
            is_seen = future[["home_team", "away_team"]].isin(result.abilities.index).all(axis=1)
            scored += [*losses(result, future := future[is_seen])]
            if margins:
                is_draw = future["home_score"] == future["away_score"]
                draws += zip(result.predict_outcomes(future)["tie"], is_draw, strict=True)
        print(f"margins={margins}: {np.mean(scored):.4f} on {len(scored):,} games", end="; ")
        print(f"{best.label}, period {history.period}, tuned in {seconds:.0f} s", flush=True)
    print("The chance of a draw, and its frequency:", np.mean(draws, axis=0).round(3))


def football(data):
    games = internationals(data).query("'1990-01-01' <= date < '2024-01-01'")
    next_rounds(games, "month", "M", "2016-01-01")


def nfl(data):
    games = pd.read_csv(data / "nfl_games.csv", parse_dates=["date"]).query(
        "1990 <= season <= 2020"
    )
    names = {"team1": "home_team", "team2": "away_team", "score1": SCORES[0], "score2": SCORES[1]}
    games = games.rename(columns=names)
    next_rounds(games[["date", "neutral", *names.values()]], "week", "W-TUE", "2011-07-01")
    won, chances = games.query("season >= 2011")[["result1", "elo_prob1"]].to_numpy().T
    print(f"Its own Elo: {-(won * np.log(chances) + (1 - won) * np.log1p(-chances)).mean():.4f}")


def early(data):
    seasons = {
        "MLB 2025": pd.read_csv(data / "mlb_2025.csv"),
        "hockey": apc.datasets.load("icehockey_2010"),
    }
    for name, games in seasons.items():
        for share in (0.1, 0.2, 0.5):
            past, future = games[: int(share * len(games))], games[int(share * len(games)) :]
            results = [model_of(past, margins).fit(apc.Phantom()) for margins in (False, True)]
            future = future[future[["home", "away"]].isin(results[0].abilities.index).all(axis=1)]
            wins, margins = (losses(result, future) for result in results)
            print(
                f"{name}, first {share:.0%}: wins {wins.mean():.4f}, margins {margins.mean():.4f}, "
                f"error of the difference {(wins - margins).sem():.4f}"
            )


def simulate(noise, size, count, rng):
    """Games, and the abilities in points. A side's expected lead is the gap between those."""
    home = rng.integers(size, size=count)
    away = (home + rng.integers(1, size, count)) % size
    truth = rng.normal(0, 0.7 if noise == "Poisson" else 4, size)
    gaps = truth[home] - truth[away]
    if noise == "Poisson":
        scores = rng.poisson(np.maximum(2.5 + np.outer(gaps, [0.5, -0.5]), 0))
    else:
        lead = gaps + (
            rng.logistic(0, 5, count) if noise == "logistic" else rng.normal(0, 9, count)
        )
        scores = np.column_stack([lead.round(), 0 * lead])
    return pd.DataFrame(scores, columns=SCORES).assign(home=home, away=away), truth


def covered(noise, size, count, seed):
    """The shares held by the intervals for abilities, for expected margins, and for new games."""
    games, truth = simulate(noise, size, count + 100, np.random.default_rng(seed))
    table = apc.WinTable.from_games(games[:count], competitors=range(size))
    result = apc.PairedComparison(table, margins=True).fit(apc.Phantom())
    board, future = result.leaderboard().sort_index(), games[count:]
    # The scale on which the logistic distribution is nearest to the noise.
    scale = {"logistic": 5, "normal": 9 * 0.572, "Poisson": 5**0.5 * 0.565}[noise]
    ability, ahead = pd.Series(truth - truth.mean()) / scale, result.predict_margin(future)
    gaps = truth[future["home"]] - truth[future["away"]]
    return [
        ability.between(board["lower"], board["upper"]).mean(),
        ((ahead["margin"] - gaps).abs() <= 1.96 * ahead["se"]).mean(),
        (future[SCORES] @ [1, -1]).between(ahead["lower"], ahead["upper"]).mean(),
    ]


def coverage(data):
    print("abilities, expected margins, new games")
    for size, count, seeds in [(6, 15, 200), (12, 60, 200), (20, 400, 120)]:
        for noise in ("logistic", "normal", "Poisson"):
            shares = 100 * np.array([covered(noise, size, count, seed) for seed in range(seeds)])
            both = zip(shares.mean(axis=0), shares.std(axis=0) / seeds**0.5, strict=True)
            print(f"{noise}, {count} games:", *(f"{a:.1f} ± {b:.1f}" for a, b in both), flush=True)


def seconds(work, turns=1):
    times = []
    for _ in range(turns):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def cost(data):
    games, hockey = internationals(data), apc.datasets.load("icehockey_2010")
    fits = {
        "hockey": lambda one: model_of(hockey, one).fit(apc.Phantom(3), engine="newton"),
        "football": lambda one: model_of(games, one).fit(apc.Phantom(1)),
        "football with drift": lambda one: (
            model_of(games, one).over_time().fit(apc.Drift(1, "40y"))
        ),
    }
    for name, fit in fits.items():
        times = (seconds(lambda fit=fit, one=one: fit(one), 5) for one in (False, 1.1, True))
        print(f"{name}, by wins, at a fixed scale, and not:", *(f"{one:.3f} s" for one in times))
    print(f"{seconds(lambda: print(model_of(games, False).backtest())):.0f} s")


if __name__ == "__main__":
    run(__doc__, football, nfl, early, coverage, cost)
