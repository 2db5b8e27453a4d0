"""Forecasts, coverage and speed of abilities that change, with nothing chosen by hand.

Run: python tests/benchmarks/drift.py [forecast] [coverage] [intervals] [speed] [scale] [fixtures]
     [--data FOLDER]

Peers are timed where they are installed: pip install whr kickscore.
"""

import importlib.util
import time
import tracemalloc
import warnings

import joblib
import numpy as np
import pandas as pd
from runner import run
from scipy import special

import augment_pc as apc

#: Competitors, rounds, games a round, the spread of ability, and its half-life in rounds.
LEAGUES = {
    "club, fast drift": (8, 30, 12, 0.8, 8),
    "league, fast drift": (20, 30, 100, 0.7, 5),
    "league, slow drift": (20, 40, 190, 0.6, 30),
    "sparse field": (200, 20, 400, 1.0, 10),
    "no drift": (20, 30, 60, 0.6, np.inf),
}


def history(frame):
    return apc.PairedComparison(apc.WinTable.from_games(frame)).over_time()


def simulate(league, seed):
    size, rounds, games, spread, half_life = league
    rng, kept = np.random.default_rng(seed), 0.5 ** (1 / half_life)
    truth = rng.normal(0, spread, (rounds, size))
    for at in range(1, rounds):
        truth[at] = kept * truth[at - 1] + np.sqrt(1 - kept**2) * truth[at]
    when, first = np.repeat(np.arange(rounds), games), rng.integers(size, size=rounds * games)
    second = (first + rng.integers(1, size, len(first))) % size
    won = truth[when, first] - truth[when, second] > rng.logistic(size=len(first))
    return pd.DataFrame({"round": when, "first": first, "second": second, "outcome": won}), truth


def log_loss(result, games):
    seen = result.abilities.index
    games = games[games["first"].isin(seen) & games["second"].isin(seen)]
    p, won = result.predict(games), games["outcome"]
    return -(special.xlogy(won, p) + special.xlogy(1 - won, 1 - p)).mean()


def both_losses(past, future):
    warnings.simplefilter("ignore", apc.AugmentWarning)
    model = apc.PairedComparison(apc.WinTable.from_games(past))
    result, constant = model.over_time().fit(apc.Drift()), model.fit(apc.Phantom())
    losses = {"drift": log_loss(result, future), "constant": log_loss(constant, future)}
    return losses | {"rho": result.regularizer.rho, "years": result.regularizer.half_life / 365.25}


def forecast(data):
    from prediction import games_in

    rows = {}
    for name in ("atp_1968_2024", "international_football"):
        games, years = games_in(data / f"{name}.csv.gz"), [2016, 2017, 2018, 2019, 2023]
        work = (
            joblib.delayed(both_losses)(games[games["year"] < year], games[games["year"] == year])
            for year in years
        )
        table = pd.DataFrame(joblib.Parallel(-1)(work), years)
        rows |= {(name, year): row for year, row in table.iterrows()} | {
            (name, "mean"): table.mean()
        }
    season = games_in(data / "mlb_2025.csv")
    rows["mlb_2025", "second half"] = pd.Series(both_losses(season[:1215], season[1215:]))
    print(pd.DataFrame(rows).T.round(4).to_string())


def covered(league, seed):
    warnings.simplefilter("ignore", apc.AugmentWarning)
    games, truth = simulate(league, seed)
    result = history(games).fit()
    table = result.trajectories()
    inside = pd.Series(truth[table["time"], table["competitor"]]).between(table.lower, table.upper)
    is_found = np.isfinite(result.regularizer.half_life)
    return {"covers %": 100 * inside.mean(), "drift found %": 100.0 * is_found}


def coverage(data):
    rows = {}
    for name, league in LEAGUES.items():
        work = (joblib.delayed(covered)(league, seed) for seed in range(100))
        rows[name] = pd.DataFrame(joblib.Parallel(-1)(work)).mean()
    print(pd.DataFrame(rows).T.round(1).to_string())


def covered_by_each(league, seed):
    """Each kind of interval at the tuned values. A cluster is six games of one round."""
    warnings.simplefilter("ignore", apc.AugmentWarning)
    games, truth = simulate(league, seed)
    model = history(
        games.assign(night=games["round"] * 1000 + games.groupby("round").cumcount() // 6)
    )
    tuning = model.tune()
    kinds = {
        "fit": model.fit(tuning),
        "robust": model.fit(tuning, errors="robust"),
        "clustered": model.fit(tuning, cluster="night"),
        "bootstrap": model.bootstrap(tuning, replicates=100, seed=seed),
        "posterior": model.posterior(tuning, draws=400, seed=seed),
    }
    shares = {}
    for name, estimates in kinds.items():
        table = estimates.trajectories()
        true = pd.Series(truth[table["time"], table["competitor"]])
        shares[name] = 100 * true.between(table["lower"], table["upper"]).mean()
    return shares


def intervals(data):
    for name, league in LEAGUES.items():
        seeds = range(40 if league[0] < 100 else 8)  # a large field varies less
        work = (joblib.delayed(covered_by_each)(league, seed) for seed in seeds)
        shares = pd.DataFrame(joblib.Parallel(-1)(work))
        print(name, shares.mean().round(1).to_dict(), f"± {shares.sem().max():.1f}", flush=True)


def cost(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak(work):
    tracemalloc.start()
    work()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return megabytes


def whole_history_rating(games):
    import whr

    base = whr.Base(w2=3, virtual_games=1)
    for winner, loser, day in zip(games["winner"], games["loser"], games["day"], strict=True):
        base.create_game(str(winner), str(loser), "B", day)
    base.iterate_until_converge(verbose=False)


def kickscore_fit(games):
    import kickscore

    model = kickscore.BinaryModel()
    kernel = kickscore.kernel.Constant(0.3) + kickscore.kernel.Exponential(0.3, 1500.0)
    for name in {*games["winner"], *games["loser"]}:
        model.add_item(name, kernel)
    for winner, loser, day in zip(games["winner"], games["loser"], games["day"], strict=True):
        model.observe([winner], [loser], float(day))
    model.fit()


def speed(data):
    games = pd.read_csv(data / "atp_1968_2024.csv.gz").query("winner != loser").sort_values("date")
    days = games.assign(day=pd.to_datetime(games["date"]).dt.date.map(lambda day: day.toordinal()))
    fixed = apc.Drift(3.5, "1500D")
    seconds = {
        "one fit": min(cost(lambda: history(games).fit(fixed)) for _ in range(3)),
        "one fit, with trajectories": cost(lambda: history(games).fit(fixed).trajectories()),
        "tuning and fitting": cost(lambda: history(games).fit()),
    }
    for name, peer in {"whr": whole_history_rating, "kickscore": kickscore_fit}.items():
        if importlib.util.find_spec(name):
            seconds[name] = cost(lambda peer=peer: peer(days))
    print(pd.Series(seconds, name="seconds").round(2).to_string())
    print(f"tuning and fitting allocate {peak(lambda: history(games).fit()):.0f} MB")


def scale(data):
    for rounds in (20, 200):
        games, _ = simulate((500, rounds, 3000, 0.8, 10), 0)
        model = apc.PairedComparison(apc.WinTable.from_games(games))
        for name, drift in {"one fit": apc.Drift(3, 10), "tuned": apc.Drift()}.items():

            def work(model=model, drift=drift):
                return model.over_time(period=1).fit(drift)

            print(f"{rounds} rounds, {name}: {cost(work):.2f} s, {peak(work):.0f} MB")


def fixtures(data):
    games, _ = simulate((2000, 20, 5000, 0.8, 10), 0)
    model, ahead = history(games), games[:10_000].assign(round=20)
    for name, ask in {
        "the leaderboard": lambda result: result.leaderboard(),
        "10,000 fixtures": lambda result: result.predict_fixtures(ahead),
    }.items():
        result = model.fit(apc.Drift(3, 10))
        print(f"{name}: {cost(lambda ask=ask, result=result: ask(result)):.2f} s")


if __name__ == "__main__":
    run(__doc__, forecast, coverage, intervals, speed, scale, fixtures)
