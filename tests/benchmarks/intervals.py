"""How often nominal 95% intervals hold the true centred abilities, in simulated seasons.

Run: python tests/benchmarks/intervals.py [--seasons 300] [--replicates 100] [--jobs 2]
"""

import argparse
import warnings

import joblib
import numpy as np
import pandas as pd
from scipy import special

import augment_pc as apc

#: Competitors, games, and the standard deviation of the true abilities.
LEAGUES = {"dense": (30, 2430, 0.25), "sparse": (60, 240, 0.8)}


def season(league, seed):
    size, games, spread = LEAGUES[league]
    rng = np.random.default_rng([size, seed])
    truth = rng.normal(0, spread, size)
    first = rng.integers(size, size=games)
    second = (first + rng.integers(1, size, games)) % size
    won = rng.random(games) < special.expit(truth[first] - truth[second])
    frame = pd.DataFrame({"first": first, "second": second, "outcome": won})
    frame["round"] = np.arange(games) % 60
    table = apc.WinTable.from_games(frame, competitors=range(size))
    return apc.PairedComparison(table), pd.Series(truth - truth.mean())


def measure(league, seed, replicates):
    warnings.simplefilter("ignore", apc.AugmentWarning)
    model, truth = season(league, seed)
    tuning = model.tune(apc.Phantom())

    def boot(regularizer=tuning, **options):
        return model.bootstrap(regularizer, replicates=replicates, seed=seed, **options)

    default = boot()
    intervals = {
        "Wald": model.fit(tuning, engine="newton").leaderboard(),
        "Wald, clustered by round": model.fit(
            tuning, engine="newton", cluster="round"
        ).leaderboard(),
        "bayesian, re-tuned (default)": default.conf_int(),
        "bayesian, value fixed": boot(tuning.best).conf_int(),
        "bayesian, value fixed, by round": boot(tuning.best, groups="round").conf_int(),
        "nonparametric, re-tuned": boot(method="nonparametric").conf_int(),
        "nonparametric, value fixed": boot(tuning.best, method="nonparametric").conf_int(),
        "parametric, re-tuned": boot(method="parametric").conf_int(),
        "parametric, value fixed": boot(tuning.best, method="parametric").conf_int(),
    }
    covered = {name: share(table, truth) for name, table in intervals.items()}
    covered["ranks, default"] = share(default.rank_intervals(), truth.rank(ascending=False))
    for name, values in {"truly": truth, "seemingly": default.result.abilities}.items():
        extremes = truth[[values.idxmin(), values.idxmax()]]
        covered[f"default, {name} best and worst"] = share(default.conf_int(), extremes)
    return covered


def share(table, truth):
    table = table.loc[truth.index]
    return truth.between(table["lower"], table["upper"]).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"seasons": 300, "replicates": 100, "jobs": 2}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    columns = {}
    for league in LEAGUES:
        seasons = joblib.Parallel(options.jobs)(
            joblib.delayed(measure)(league, seed, options.replicates)
            for seed in range(options.seasons)
        )
        shares = 100 * pd.DataFrame(seasons)
        columns |= {league: shares.mean(), f"{league} se": shares.sem()}
    print(pd.DataFrame(columns).round(1).to_string())


if __name__ == "__main__":
    main()
