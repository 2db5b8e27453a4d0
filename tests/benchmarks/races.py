"""The default on long races: its cost, and its answer beside that of the full calculation.

Run it with one thread: OMP_NUM_THREADS=1 python tests/benchmarks/races.py [cost] [accuracy] [games]
"""

import math
import sys
import time
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import scipy

import augment_pc as apc
from augment_pc.inference.engines import fitting
from augment_pc.likelihoods import plackett_luce

NINE = range(100, 1000, 100)


def races(lengths, pool, spread=1.5, tied=False, **options):
    """A model of random fields from a pool, and the true abilities. Every 25th may be `tied`."""
    rng = np.random.default_rng(0)
    truth, rows = rng.normal(0, spread, pool), []
    for race, length in enumerate(lengths):
        field = rng.choice(pool, length, replace=False)
        order = field[np.argsort(-truth[field] - rng.gumbel(size=length))]
        rows += [(race, name, at - (tied and at % 25 == 0)) for at, name in enumerate(order, 1)]
    frame = pd.DataFrame(rows, columns=["race", "name", "place"])
    return apc.PlackettLuce.from_frame(frame, **options), pd.Series(truth)


def seconds(model, regularizer):
    start = time.process_time()
    model.fit(regularizer)
    return time.process_time() - start


def show_cost(name, model):
    one = min(seconds(model, apc.Phantom(1)) for _ in range(2))
    with mock.patch.object(fitting, "maximize", side_effect=fitting.maximize) as maximize:
        default = seconds(model, apc.Phantom())
    print(
        f"{name}: one fit {one:.2f} s, the default {default:.1f} s, or {default / one:.0f} times "
        f"that, with {maximize.call_count} maximizations",
        flush=True,
    )


def cost():
    show_cost("nine races", races(NINE, 1500)[0])
    show_cost("with Efron's ties", races(NINE, 1500, tied=True, ties="efron")[0])
    show_cost("with Davidson-Luce's", races(NINE, 1500, tied=True)[0])
    show_cost("one race of 2,000", races([2000], 2000)[0])


def games():
    rng = np.random.default_rng(0)
    truth, first = rng.normal(0, 1.5, 1900), rng.integers(1900, size=2850)
    second = (first + rng.integers(1, 1900, 2850)) % 1900
    outcome = truth[first] - truth[second] + rng.logistic(size=2850) > 0
    frame = pd.DataFrame({"first": first, "second": second, "outcome": 1 * outcome})
    show_cost("three games each", apc.PairedComparison(apc.WinTable.from_games(frame)))


def accuracy():
    for lengths, pool, spread in [
        ([200] * 4, 400, 0.5),
        ([200] * 4, 400, 1.5),
        ([150] * 9, 400, 1),
        ([200] * 5, 400, 3),
        ([200] * 2, 1000, 1.5),
        ([400], 400, 1.5),
    ]:
        model, truth = races(lengths, pool, spread)
        for route, long in {"default": plackett_luce.LONG, "full": math.inf}.items():
            with mock.patch.object(plackett_luce, "LONG", long):
                result = model.fit(apc.Phantom())
            board, rho = result.leaderboard(), result.regularizer.rho
            own = truth[board.index] - truth[board.index].mean()
            print(
                f"{len(lengths)} of {lengths[0]} from {pool}, spread {spread}, {route}: "
                f"chosen {math.sqrt(2 * scipy.special.polygamma(1, rho)):.3f}, "
                f"error {math.sqrt(((board['ability'] - own) ** 2).mean()):.3f}, "
                f"coverage {own.between(board['lower'], board['upper']).mean():.3f}",
                flush=True,
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", apc.AugmentWarning)
    for part in (accuracy, cost, games):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
