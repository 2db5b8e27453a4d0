"""Forecasts, coverage and speed of teams and contexts, with nothing chosen by hand.

Run: python tests/benchmarks/teams.py [doubles] [surfaces] [coverage] [scale] [--data FOLDER]

Peers are scored where they are installed: pip install trueskill openskill.
"""

import collections
import importlib.util
import tempfile
import time
import warnings
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from runner import run
from scipy import special
from speed import fresh

import augment_pc as apc

WINNERS, LOSERS = ["winner1_id", "winner2_id"], ["loser1_id", "loser2_id"]


def by_year(games, sides, years):
    """All games before each year, and that year's games among the players seen by then."""
    year = games["date"].str[:4].astype(int)
    for one in years:
        past, future = games[year < one], games[year == one]
        yield past, future[future[sides].isin(np.unique(past[sides])).all(axis=1)]


def ours(model, future, drifts):
    start = time.process_time()
    result = model.over_time().fit() if drifts else model.fit(apc.Phantom())
    return -np.log(result.predict(future)).mean(), time.process_time() - start


def trueskill_loss(past, future, **settings):
    import trueskill

    system = trueskill.TrueSkill(draw_probability=0, **settings)
    ratings = collections.defaultdict(system.create_rating)
    for game in past[WINNERS + LOSERS].to_numpy():
        won, lost = system.rate([[ratings[one] for one in side] for side in game.reshape(2, 2)])
        ratings.update(zip(game, won + lost, strict=True))
    mu, sigma = (
        future[WINNERS + LOSERS].map(lambda one, at=at: tuple(ratings[one])[at]) for at in (0, 1)
    )
    spread = np.sqrt(4 * system.beta**2 + (sigma**2).sum(axis=1))
    return -special.log_ndtr(mu @ [1, 1, -1, -1] / spread).mean()


def openskill_loss(past, future, **settings):
    from openskill.models import PlackettLuce

    system = PlackettLuce(**settings)
    ratings = collections.defaultdict(system.rating)

    def teams(game):
        return [[ratings[one] for one in side] for side in game.reshape(2, 2)]

    for game in past[WINNERS + LOSERS].to_numpy():
        won, lost = system.rate(teams(game))
        ratings.update(zip(game, won + lost, strict=True))
    return -np.log(
        [system.predict_win(teams(game))[0] for game in future[WINNERS + LOSERS].to_numpy()]
    ).mean()


def doubles(data):
    games = pd.read_csv(data / "atp_doubles.csv.gz").sort_values("date", kind="stable")
    games, rows = games[games[WINNERS + LOSERS].nunique(axis=1) == 4], []
    for past, future in by_year(games, WINNERS + LOSERS, range(2015, 2020)):
        model = apc.PairedComparison(apc.WinTable.from_games(past, winner=WINNERS, loser=LOSERS))
        row = {"constant": ours(model, future, False)[0]}
        row["drift"], row["its seconds"] = ours(model, future, True)
        for name, loss in {"trueskill": trueskill_loss, "openskill": openskill_loss}.items():
            for beta in (25 / 6, 12, 25) if importlib.util.find_spec(name) else ():
                row[f"{name}, beta {beta:.3g}"] = loss(past, future, beta=beta, tau=beta / 50)
        rows.append(row)
    print(pd.DataFrame(rows).agg(["mean", "max"]).T.round(4).to_string())


def surfaces(data):
    games, rows = pd.read_csv(data / "atp_surfaces.csv.gz").query("winner != loser"), []
    for past, future in by_year(games, ["winner", "loser"], [2016, 2017, 2018, 2019, 2023]):
        table = apc.WinTable.from_games(past)
        row = {"drift": ours(apc.PairedComparison(table), future, True)[0]}
        model = apc.PairedComparison(table, context="surface")
        row["with surfaces"], row["its seconds"] = ours(model, future, True)
        rows.append(row)
    print(pd.DataFrame(rows).agg(["mean", "max"]).T.round(4).to_string())


#: Players, games, players a side, the spread of ability, and that of departures in three contexts.
LEAGUES = {
    "office": (8, 40, 2, 0.7, None),
    "fixed partners": (16, 200, 2, 0.7, None),
    "five a side": (30, 300, 5, 0.4, None),
    "contexts matter much": (20, 600, 1, 0.8, 0.7),
    "contexts matter little": (20, 600, 1, 0.8, 0.25),
    "contexts do not matter": (20, 600, 1, 0.8, 0),
}


def simulate(league, seed, has_fixed_partners=False):
    size, count, width, spread, departures = league
    rng = np.random.default_rng(seed)
    truth = rng.normal(0, spread, (size, 1)) + rng.normal(0, departures or 0, (size, 3))
    if has_fixed_partners:
        players = (
            2 * rng.random((count, size // 2)).argsort(axis=1)[:, :2, None] + [0, 1]
        ).reshape(count, 4)
    elif size < 1000:
        players = rng.random((count, size)).argsort(axis=1)[:, : 2 * width]
    else:  # distinct, without a table of games by players
        steps = rng.integers(1, size // (2 * width), (count, 2 * width)).cumsum(axis=1)
        players = rng.permuted((steps + rng.integers(size, size=(count, 1))) % size, axis=1)
    level = rng.integers(3, size=count)
    gaps = truth[players, level[:, None]] @ np.repeat([1, -1], width)
    frame = pd.DataFrame(players, columns=[f"{side}{at}" for side in "ab" for at in range(width)])
    return frame.assign(level=level, won=gaps > rng.logistic(size=count)), truth


def table_of(frame):
    first, second = ([one for one in frame if one[0] == side] for side in "ab")
    if len(first) == 1:
        first, second = first[0], second[0]
    return apc.WinTable.from_games(frame, first=first, second=second, outcome="won")


def covered(name, seed):
    warnings.simplefilter("ignore", apc.AugmentWarning)
    frame, truth = simulate(LEAGUES[name], seed, name == "fixed partners")
    has_contexts = LEAGUES[name][-1] is not None
    model = apc.PairedComparison(table_of(frame), context="level" if has_contexts else None)
    result, shares = model.fit(apc.Phantom()), []
    for level in range(3) if has_contexts else [None]:
        board = result.leaderboard(context=level).sort_index()
        true = pd.Series(truth[board.index, level or 0], board.index)
        shares.append((true - true.mean()).between(board["lower"], board["upper"]).mean())
    return 100 * np.mean(shares), 100 * ("matters" in result.fitted.context_note())


def coverage(data):
    for name in LEAGUES:
        seeds = range(50 if "contexts" in name else 200)
        shares, found = np.transpose(
            joblib.Parallel(-1)(joblib.delayed(covered)(name, seed) for seed in seeds)
        )
        error = shares.std() / len(shares) ** 0.5
        print(
            f"{name}: {shares.mean():.1f}% ± {error:.1f}; contexts found in {found.mean():.0f}%",
            flush=True,
        )


def scale(data):
    with tempfile.TemporaryDirectory() as folder:
        for count in (100_000, 1_000_000):
            frame = simulate((count // 20, count, 5, 0.4, None), 0)[0]
            frame.drop(columns="level").to_pickle(path := Path(folder, "games"))
            setup = f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import teams"
            setup += f"; games = pd.read_pickle({str(path)!r})"
            work = "apc.PairedComparison(teams.table_of(games)).fit(apc.Phantom(12)).leaderboard()"
            print(f"{count:,} games among {count // 20:,}: {fresh(work, setup)}", flush=True)


if __name__ == "__main__":
    run(__doc__, doubles, surfaces, coverage, scale)
