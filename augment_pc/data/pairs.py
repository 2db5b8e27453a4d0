"""Games added up into one row for each pair and set of covariates."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.games import AWAY, TIE, Games
from augment_pc.display.text import distinct
from augment_pc.errors import check_dense
from augment_pc.numerics.curvature import PairGraph
from augment_pc.numerics.links import Array

HOME_ADVANTAGE = "home_advantage"
#: A key's last two bits hold the outcome.
_OUTCOME_BITS = 2
_OUTCOME_SPAN = 2**_OUTCOME_BITS


class Sample(NamedTuple):
    """The units that folds and resamples are made of.

    Each entry is `count` results of one `weight`. `slot` is their place among a likelihood's
    totals, and `row` their position in the user's frame, where that was asked for.
    """

    slot: Array
    count: Array  # type: ignore[assignment]
    weight: Array
    row: Array | None = None

    def take(self, which: Array) -> "Sample":
        """The entries that a mask or a list of positions picks."""
        row = None if self.row is None else self.row[which]
        return Sample(self.slot[which], self.count[which], self.weight[which], row)

    def whole(self) -> "Sample":
        """The same results in whole counts: a fraction of a game is one game of less weight."""
        fraction, count = np.modf(self.count)
        if not fraction.any():
            return self
        part, entry = np.nonzero([count, fraction])
        weight = self.weight[entry] * np.where(part, fraction[entry], 1.0)
        return self.take(entry)._replace(count=np.where(part, 1.0, count[entry]), weight=weight)


@dataclass(frozen=True, eq=False)
class Covariates:
    """Game number g has the covariates `values[code[g]]`."""

    names: list[str] = field(default_factory=list)
    values: Array = field(default_factory=lambda: np.empty((1, 0)))
    code: Array | int = 0

    @classmethod
    def of_venue(cls, games: Games) -> "Covariates":
        """One column: 1 where the first side was at home, and -1 where it was away."""
        if games.home.dtype == bool:
            return cls([HOME_ADVANTAGE], np.array([[0.0], [1.0]]), games.home)
        code = np.where(games.home == AWAY, 2, games.home)
        return cls([HOME_ADVANTAGE], np.array([[0.0], [1.0], [-1.0]]), code)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame) -> "Covariates":
        """The columns of a frame that has one row a game."""
        if not frame.shape[1]:
            return cls()
        code = frame.groupby(list(frame.columns)).ngroup().to_numpy()
        values = np.empty((code.max() + 1, frame.shape[1]))
        values[code] = frame.to_numpy()
        return cls(list(frame.columns), values, code)


class Pairs:
    """The rows of an ordinary design, with `totals` of wins, losses and ties as a 3 x rows array.

    Without covariates a row is an unordered pair, and its first side has the lower number. The last
    covariates are the differences in the competitors' `attributes`.
    """

    def __init__(
        self,
        competitors: pd.Index,
        games: Games,
        covariates: Covariates | None = None,
        attributes: pd.DataFrame | None = None,
    ) -> None:
        self.competitors, self.games = competitors, games
        self._covariates = covariates or Covariates()
        self.names = self._covariates.names
        self.attributes = None if attributes is None else attributes.to_numpy()
        if attributes is not None:
            self.names = distinct([*self.names, *attributes.columns])
        amounts = None
        if games.count is not None or games.weight is not None:
            amounts = games.counts() * games.weights()
        self._row_keys, self.totals = _rows(*_tally(self._keys(), amounts, self._key_span))
        pair = self._row_keys
        self.covariates = np.empty((len(pair), 0))
        if self.names:
            pair, kind = np.divmod(pair, len(self._covariates.values))
            self.covariates = self._covariates.values[kind]
        size = len(competitors)
        first = pair // size
        self.graph = PairGraph(size, first, pair - first * size)
        if self.attributes is not None:
            check_dense(len(pair), len(self.names), "The attributes' differences", "Use fewer.")
            self.covariates = np.hstack([self.covariates, self.graph.dot(self.attributes)])

    @property
    def _key_span(self) -> int:
        return len(self.competitors) ** 2 * len(self._covariates.values) * _OUTCOME_SPAN

    def _keys(self) -> Array:
        """One whole number a game, so that adding games up is a single sort or count.

        Its digits, each in a base of its own, are the first side, the second side, the set of
        covariates and the outcome. Without the last, it is the key of the game's row.
        """
        first, second, outcome = self.games.first, self.games.second, self.games.outcome
        if not self.names:
            # Where the sides change places, so do WIN and LOSS, which are 0 and 1.
            is_turned = (first > second) & (outcome != TIE)
            outcome = outcome ^ is_turned
            first, second = np.minimum(first, second), np.maximum(first, second)
        keys: Array = first.astype(np.int32 if self._key_span < 2**31 else np.int64)
        keys *= len(self.competitors)
        keys += second
        if self.names:
            keys *= len(self._covariates.values)
            keys += self._covariates.code
        keys *= _OUTCOME_SPAN
        keys += outcome
        return keys

    def remade(self, competitors: pd.Index, games: Games, which: Array) -> "Pairs":
        """The pairs of `games`, which are those of our own that a mask picks, numbered anew."""
        code = self._covariates.code
        picked = replace(self._covariates, code=code if isinstance(code, int) else code[which])
        return Pairs(competitors, games, picked)

    def slots(self) -> Array:
        """Each game's place among the flattened `totals`."""
        row_keys, outcomes = _unpack(self._keys().astype(np.intp))
        return outcomes * len(self._row_keys) + np.searchsorted(self._row_keys, row_keys)

    def sample(self, by_row: bool) -> Sample:
        """The games: traced to the user's rows, or else pooled in an order of their own."""
        games, totals = self.games, self.totals.ravel()
        if not by_row and games.weight is None:
            slot = np.flatnonzero(totals)
            return Sample(slot, totals[slot], np.ones(len(slot)))
        slot = self.slots()
        if by_row:
            return Sample(slot, games.counts(), games.weights(), games.rows())
        pooled = pd.Series(games.counts()).groupby([slot, games.weights()]).sum()
        slot, weight = (pooled.index.get_level_values(level).to_numpy() for level in (0, 1))
        return Sample(slot, pooled.to_numpy(), weight)


def records(graph: PairGraph, outcomes: Array) -> Array:
    """Each competitor's wins, losses and ties, from those of each pair."""
    (won, conceded), (lost, beat), tied = (graph.sums(total) for total in outcomes)
    return np.array([won + beat, lost + conceded, np.add(*tied)])


def _unpack(keys: Array) -> tuple[Array, Array]:
    """The rows' keys and the outcomes. Shifts and masks are far quicker than `divmod`."""
    return keys >> _OUTCOME_BITS, keys & (_OUTCOME_SPAN - 1)


def _rows(keys: Array, sums: Array) -> tuple[Array, Array]:
    """The rows' keys and totals, from the distinct keys in order and their sums."""
    outcomes = keys.astype(np.int8) & (_OUTCOME_SPAN - 1)
    keys >>= _OUTCOME_BITS  # in place, since there can be tens of millions
    begins_row = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=begins_row[1:])
    row_keys = keys[begins_row]
    row = np.cumsum(begins_row, out=keys)
    row -= 1
    totals = np.zeros((3, len(row_keys)))
    totals[outcomes, row] = sums
    return row_keys, totals


def _tally(keys: Array, amounts: Array | None, span: int) -> tuple[Array, Array]:
    """The distinct keys in order, and the amount under each."""
    if span <= 4 * len(keys):
        sums = np.bincount(keys, amounts)
        found = np.flatnonzero(sums)
        return found, sums[found]
    if amounts is None:
        found, sums = np.unique(keys, return_counts=True)
        return found.astype(np.intp, copy=False), sums
    found, inverse = np.unique(keys, return_inverse=True)
    return found.astype(np.intp, copy=False), np.bincount(inverse, amounts)
