"""Small tables and outside data, for all the tests."""

import re
import warnings
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import augment_pc as apc

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


def outside(name):
    """The path of a data file that may not be part of the project."""
    path = SHARED / name if name == "reference.json" else SHARED / "data" / "outside" / name
    if not path.exists():
        pytest.skip(f"{name} is outside data, and is not beside the project")
    return path


def counts(text):
    """A frame from 'A-B 3-1, B-C 2-0-1': wins, losses and perhaps ties."""
    rows = [re.split("[- ]", part) for part in text.split(", ")]
    rows = [[*row[:2], *map(float, [*row[2:], 0][:3])] for row in rows]
    return pd.DataFrame(rows, columns=["first", "second", "wins", "losses", "ties"])


def table(text, **options):
    return apc.WinTable.from_games(counts(text), **options)


def model(text, **options):
    return apc.PairedComparison(table(text), **options)


def hockey(**options):
    games = apc.WinTable.from_games(apc.datasets.load("icehockey_2010"))
    return apc.PairedComparison(games, **options)


def season(size=8, games=200, seed=0, spread=0.8):
    """Simulated games with a home edge, a covariate, some ties and a column of rounds."""
    rng = np.random.default_rng(seed)
    ability = rng.normal(0, spread, size)
    home = rng.integers(size, size=games)
    away = (home + rng.integers(1, size, games)) % size
    rest = rng.normal(size=games)
    margin = ability[home] - ability[away] + 0.3 + 0.4 * rest + rng.logistic(size=games)
    names = np.array([f"T{number:03}" for number in range(size)])
    return pd.DataFrame(
        {"home": names[home], "away": names[away], "rest": rest, "round": np.arange(games) % 10}
        | {"outcome": np.where(abs(margin) < 0.3, 0.5, margin > 0), "home_win": margin > 0}
    )


def simulated(frame, **options):
    games = apc.WinTable.from_games(frame, first="home", second="away", outcome="outcome")
    return apc.PairedComparison(games, **options)


def orderings(count=40, top_k=False):
    """Simulated rankings of two to five out of six: random fields, or the top of the whole."""
    rng, ability, lists = np.random.default_rng(0), np.linspace(-1.5, 1.5, 6), []
    for length in rng.integers(2, 6, count):
        field = rng.permutation(6)[: 6 if top_k else length]
        lists.append(
            list(field[np.argsort(-ability[field] - rng.gumbel(size=len(field)))][:length])
        )
    return lists


def tied_orderings():
    """`orderings`, with ties of two at the top of some and of three at the foot of others."""
    lists = orderings(60)
    lists[::3] = [[set(names[:2]), *names[2:]] for names in lists[::3]]
    lists[1::3] = [[*names[:-3], set(names[-3:])] for names in lists[1::3]]
    return lists


@dataclass(frozen=True)
class Given(apc.Regularizer):
    listed: tuple

    def rows(self, competitors):
        return self.listed


class OwnHome(apc.Term):
    name = "own_home"

    def entries(self, games):
        return [(games.first, games.home)]


def given(*rows):
    return Given(rows)


def close(actual, expected, tolerance=1e-8):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


@contextmanager
def quiet():
    """Ignore the package's own warnings, and no others."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", apc.AugmentWarning)
        yield
