"""How often anova rejects at 5% when the added term does nothing, in simulated leagues.

Run: python tests/benchmarks/anova.py [--seasons 1000]
"""

import argparse
import warnings

import joblib
import numpy as np
import pandas as pd

import augment_pc as apc

#: Competitors, games, and the spread of ability.
LEAGUES = {"club": (8, 40, 0.8), "sparse": (60, 240, 0.8), "dense": (20, 1000, 0.4)}


def rejects(league, seed):
    warnings.simplefilter("ignore", apc.AugmentWarning)
    (size, count, spread), rng = league, np.random.default_rng(seed)
    truth, first = rng.normal(0, spread, size), rng.integers(size, size=count)
    second = (first + rng.integers(1, size, count)) % size
    won = truth[first] - truth[second] > rng.logistic(size=count)
    table = apc.WinTable.from_games(pd.DataFrame({"first": first, "second": second, "y": won}))
    noise = pd.DataFrame({"noise": rng.normal(size=size)})
    terms = {"home advantage": {"home_advantage": True}, "an attribute": {"attributes": noise}}
    smaller, found = apc.PairedComparison(table).fit(apc.Phantom(), engine="newton"), {}
    for name, options in terms.items():
        larger = apc.PairedComparison(table, **options).fit(apc.Phantom(), engine="newton")
        found[name] = 100.0 * (apc.anova(smaller, larger)["p"].iloc[-1] < 0.05)
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seasons", type=int, default=1000)
    seeds, rows = range(parser.parse_args().seasons), {}
    for name, league in LEAGUES.items():
        work = (joblib.delayed(rejects)(league, seed) for seed in seeds)
        rows[name] = pd.DataFrame(joblib.Parallel(-1)(work)).mean()
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main()
