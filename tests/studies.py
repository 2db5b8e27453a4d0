"""Simulated studies in comparative judgement, for the tests and the benchmark of judging."""

import numpy as np
import pandas as pd

import augment_pc as apc


def play(truth, first, second, rng, slope=1.0):
    """A `slope` of 0 guesses, and one of -1 reverses."""
    first, second = np.asarray(first, int), np.asarray(second, int)
    won = slope * (truth[first] - truth[second]) > rng.logistic(size=len(first))
    return pd.DataFrame({"first": first, "second": second, "outcome": 1 * won})


def random_games(truth, count, rng, slope=1.0):
    first = rng.integers(len(truth), size=count)
    return play(truth, first, (first + rng.integers(1, len(truth), count)) % len(truth), rng, slope)


def rounds(truth, count, rng, swiss=False):
    """Everyone plays once a round: at random, or against a neighbour in the standings."""
    wins, parts = np.zeros(len(truth)), []
    for _ in range(count):
        order = np.argsort(swiss * wins + rng.random(len(truth)) / 2)
        parts.append(games := play(truth, order[::2], order[1::2], rng))
        wins[np.where(games["outcome"], games["first"], games["second"])] += 1
    return pd.concat(parts, ignore_index=True)


def panel(truth, slopes, each, rng):
    """Judges with these slopes, who each see random pairs."""
    judge = np.repeat(np.arange(len(slopes)), each)
    return random_games(truth, len(judge), rng, np.array(slopes)[judge]).assign(judge=judge)


def chosen_games(truth, count, rng, batch=20, regularizer=None):
    """Games that are asked for a batch at a time, with a fit in between."""
    everyone, seed = range(len(truth)), int(rng.integers(10**6))
    pairs = apc.PairedComparison.first_pairs(everyone, batch, seed=seed)
    games = play(truth, pairs["first"], pairs["second"], rng)
    while len(games) < count:
        pairs = fit(games, regularizer).next_pairs(batch, newcomers=everyone, seed=seed)
        more = play(truth, pairs["first"], pairs["second"], rng)
        games = pd.concat([games, more], ignore_index=True)
    return games


def fit(games, regularizer=None, **options):
    model = apc.PairedComparison(apc.WinTable.from_games(games, **options))
    return model.fit(regularizer or apc.Phantom(), engine="newton")


def squared_correlation(result, truth):
    estimates = result.abilities
    return np.corrcoef(estimates, truth[estimates.index])[0, 1] ** 2 if truth.any() else 0.0
