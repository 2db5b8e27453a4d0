"""Elo's ratings, updated after every game, as a yardstick for forecasts."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.data.games import SHARE_OF_A_WIN, Games
from augment_pc.numerics.links import Array

#: Tuning scores the later half of at most this many games.
_MOST_TUNED = 30_000


class Elo(NamedTuple):
    """`k` and the `home` advantage are in log-odds. A team's rating is the sum of its players'."""

    k: float
    home: float

    def gaps(self, games: Games, rounds: Array) -> Array:
        """The gap of each game, from the ratings at the start of its round. Both are in order."""
        players = np.column_stack(games.sides())
        shares = np.tile([1.0, -1.0], (len(games), 1)) if games.shares is None else games.shares
        ratings, frozen, gaps, last = [0.0] * (players.max() + 1), dict[int, float](), [], None
        # So many equal games move a rating no further than it takes to explain them.
        steps = np.minimum(self.k * games.counts() * games.weights(), 2 / (shares**2).sum(axis=1))
        columns = players, shares, self.home * games.home, SHARE_OF_A_WIN[games.outcome], steps
        each = zip(*(one.tolist() for one in (*columns, rounds)), strict=True)
        for who, parts, edge, won, step, now in each:
            if now != last:
                frozen, last = {}, now
            gap = before = edge
            for one, part in zip(who, parts, strict=True):
                gap += part * ratings[one]
                before += part * frozen.setdefault(one, ratings[one])
            gaps.append(before)
            move = step * (won - 0.5 - math.tanh(gap / 2) / 2)
            for one, part in zip(who, parts, strict=True):
                ratings[one] += part * move
        return np.array(gaps)

    @classmethod
    def tuned(cls, games: Games, rounds: Array, has_home: bool) -> "Elo":
        """The values that best forecast these games."""
        latest = np.arange(len(games))[-_MOST_TUNED:]
        games, rounds = games.take(latest), rounds[latest]
        amounts = games.counts() * games.weights() * (2 * np.arange(len(games)) >= len(games) - 1)

        def at(point: Array) -> "Elo":
            return cls(0.1 * math.exp(min(point[0], 3)), point[1] / 3 if has_home else 0.0)

        def loss(point: Array) -> float:
            gaps = at(point).gaps(games, rounds)
            return float(amounts @ (np.logaddexp(0, gaps) - SHARE_OF_A_WIN[games.outcome] * gaps))

        simplex = np.eye(3, 2, -1)[: 2 + has_home, : 1 + has_home]
        options = {"initial_simplex": simplex, "xatol": 0.1, "fatol": 0.5}
        return at(
            scipy.optimize.minimize(loss, simplex[0], method="Nelder-Mead", options=options).x
        )
