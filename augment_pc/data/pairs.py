"""Games added up into the distinct rows of a model matrix."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import TIE, Games
from augment_pc.data.names import ability_names, label_text
from augment_pc.display.text import distinct
from augment_pc.errors import TooLargeError, check_dense
from augment_pc.numerics.columns import PairGraph, Sparse, SparseColumns, padded, placed, unpadded
from augment_pc.numerics.links import Array
from augment_pc.numerics.model_matrix import ModelMatrix
from augment_pc.numerics.spread import typical_change

HOME_ADVANTAGE, INTERCEPT = "home_advantage", "Intercept"
#: The names of the abilities' term, and of the covariates' and the attributes' together.
ABILITIES, EFFECTS = "abilities", "effects"
NONE_FIXED = np.zeros(0)
#: A key's last two bits hold the outcome.
_OUTCOME_BITS = 2
_OUTCOME_SPAN = 2**_OUTCOME_BITS


class Sample(NamedTuple):
    """The units that folds and resamples are made of.

    Each entry is `count` results of one `weight`. `cell` is their place among a likelihood's
    totals, and `row` their position in the user's frame, where that was asked for.
    """

    cell: Array
    count: Array  # type: ignore[assignment]
    weight: Array
    row: Array | None = None

    def take(self, which: Array) -> "Sample":
        """The entries that a mask or a list of positions picks."""
        row = None if self.row is None else self.row[which]
        return Sample(self.cell[which], self.count[which], self.weight[which], row)

    def whole(self) -> "Sample":
        """The same results in whole counts: a fraction of a game is one game of less weight."""
        fraction, count = np.modf(self.count)
        if not fraction.any():
            return self
        part, entry = np.nonzero([count, fraction])
        weight = self.weight[entry] * np.where(part, fraction[entry], 1.0)
        return self.take(entry)._replace(count=np.where(part, 1.0, count[entry]), weight=weight)


class TermColumns(NamedTuple):
    """Where one term's parameters are among them all. A penalty acts on `scales` times those.

    Among the effects it may act on `contrasts` of them instead, which has a row for each label.
    `redundant` counts the rows that are combinations of the others, and `steps` has the units of
    its coefficient that each spans.
    """

    where: slice
    labels: pd.Index
    scales: Array | float = 1.0
    contrasts: Sparse | None = None
    redundant: int = 0
    steps: Array | float = 1.0

    def placed(self, lines: Sparse, size: int) -> Sparse:
        """Combinations of the labels, as combinations of the first `size` parameters."""
        own = lines * self.scales if self.contrasts is None else lines @ self.contrasts
        return placed(own, self.where.start, size)


@dataclass(frozen=True, eq=False)
class Covariates:
    """All columns but the abilities'. Game g has the row `code[g]` of each array.

    The `values` are the effects' columns. `sparse` holds those of further terms, side by side in
    the order of their `labels`.
    """

    names: list[str] = field(default_factory=list)
    values: Array = field(default_factory=lambda: np.empty((1, 0)))
    code: Array | int = 0
    labels: dict[str, pd.Index] = field(default_factory=dict)
    sparse: Sparse | None = None
    offset: Array | None = None

    def with_columns(self, names: Iterable[str], values: Array) -> "Covariates":
        """With more effects, before any further term. They have a row for each game."""
        names = distinct([*self.names, *names])
        if len(names) == 1 and values.itemsize == 1:  # venues, which need no sorting
            code = values[:, 0] if values.dtype == bool else values[:, 0] % 3
            return Covariates(names, np.array([[0.0], [1.0], [-1.0]])[: code.max() + 1], code)
        own = np.broadcast_to(self.code, len(values)).astype(np.intp)
        code, head = distinct_rows(own, values) if self.names else distinct_rows(values)
        return Covariates(names, np.column_stack([self.values[own[head]], values[head]]), code)

    def with_term(self, labels: pd.Index, sparse: Sparse, offset: Array) -> "Covariates":
        """With a further term, named as its labels are. The arrays have a row for each game."""
        own = np.broadcast_to(self.code, len(offset)).astype(np.intp)
        if self.sparse is not None:
            sparse = scipy.sparse.hstack([self.sparse[own], sparse], format="csr")
        if self.offset is not None:
            offset = offset + self.offset[own]
        code, head = distinct_rows(own, *padded(sparse), offset)
        named = self.labels | ({str(labels.name): labels} if len(labels) else {})
        offsets = offset[head] if offset.any() else None
        return Covariates(self.names, self.values[own[head]], code, named, sparse[head], offsets)


class Pairs:
    """The rows of an ordinary design, with `totals` of wins, losses and ties as a 3 x rows array.

    If nothing but the two sides tells games apart, a row is an unordered pair, and its first side
    has the lower number. `graph` has each row's competitors, and `matrix` all its columns: the
    abilities, further terms, the covariates, and the differences in the competitors' `attributes`.
    With no `residual`, abilities are the attributes' part alone, and have no columns. Nor have the
    first competitors, if they have `fixed` abilities, which go into the offset.
    """

    def __init__(
        self,
        competitors: pd.Index,
        games: Games,
        covariates: Covariates | None = None,
        attributes: pd.DataFrame | None = None,
        residual: bool = True,
        fixed: Array = NONE_FIXED,
    ) -> None:
        self.fixed = fixed
        self._estimated = slice(len(fixed) if residual else len(competitors), None)
        self.competitors, self.games, self.attributes = competitors, games, attributes
        self._covariates, self._has_residual = covariates or Covariates(), residual
        self.names = self._covariates.names
        if attributes is not None:
            self.names = distinct([*self.names, *attributes.columns])
        is_plain = not self.names and self._covariates.sparse is None and not len(fixed)
        self.is_unordered = is_plain and games.partners is None
        self._kind, self._kinds = self._covariates.code, len(self._covariates.values)
        if games.partners is not None and games.shares is not None:
            code = np.broadcast_to(self._kind, len(games))
            self._kind, head = distinct_rows(code, games.partners, games.shares)
            self._kinds = len(head)
        if self._key_span >= 2**63:
            raise TooLargeError("There are too many competitors and distinct covariates to number.")
        amounts = None
        if games.count is not None or games.weight is not None:
            amounts = games.counts() * games.weights()
        self._row_keys, self.totals = _rows(*_tally(self._keys(), amounts, self._key_span))
        size = len(competitors)
        pair = self._row_keys
        kind = np.zeros(1, np.intp)
        if not self.is_unordered:
            pair, kind = np.divmod(pair, self._kinds)
        self.first = pair // size
        self.second = pair - self.first * size
        self.graph: SparseColumns = PairGraph(size, self.first, self.second)
        if games.partners is not None and games.shares is not None:
            players = np.column_stack([self.first, self.second, games.partners[head[kind]]])
            self.graph = SparseColumns(unpadded(players, games.shares[head[kind]], size), size)
            kind = code[head[kind]]
        self.matrix = self._model_matrix(kind.astype(np.intp, copy=False))

    def _model_matrix(self, kind: Array) -> ModelMatrix:
        """From the number of each row's covariates."""
        own, sparse, dense = self._covariates, self.graph, np.empty((len(self.first), 0))
        if self.names:
            dense = own.values[kind]
        if self.attributes is not None:
            check_dense(len(dense), len(self.names), "The attributes' differences", "Use fewer.")
            dense = np.hstack([dense, self.graph.dot(self.attributes.to_numpy())])
        if own.labels or self._estimated.start:
            abilities = self.graph.csr[:, self._estimated]
            further = [] if own.sparse is None else [own.sparse[kind]]
            whole = scipy.sparse.hstack([abilities, *further], format="csr")
            sparse = SparseColumns(whole, abilities.shape[1])
        offset = None if own.offset is None else own.offset[kind]
        if len(self.fixed):
            known = self.graph.csr[:, : len(self.fixed)] @ self.fixed
            offset = known if offset is None else offset + known
        return ModelMatrix(sparse, dense, offset)

    @cached_property
    def terms(self) -> dict[str, TermColumns]:
        """Each term's place in the `matrix`."""
        abilities = self.competitors[self._estimated]
        terms, start = {}, 0
        for name, labels in ({ABILITIES: abilities} | self._covariates.labels).items():
            terms[name] = TermColumns(slice(start, start + len(labels)), labels)
            start += len(labels)
        if self.names:
            scales = _typical_changes(self.matrix.dense, self.totals.sum(axis=0))
            terms[EFFECTS] = TermColumns(self.matrix.effects, pd.Index(self.names), scales)
        return terms

    @property
    def _key_span(self) -> int:
        return len(self.competitors) ** 2 * self._kinds * _OUTCOME_SPAN

    def _keys(self) -> Array:
        """One whole number a game, so that adding games up is a single sort or count.

        Its digits, each in a base of its own, are the first side, the second side, all else that
        tells rows apart, and the outcome. Without the last, it is the key of the game's row.
        """
        first, second, outcome = self.games.first, self.games.second, self.games.outcome
        if self.is_unordered:
            # Where the sides change places, so do WIN and LOSS, which are 0 and 1.
            is_turned = (first > second) & (outcome != TIE)
            outcome = outcome ^ is_turned
            first, second = np.minimum(first, second), np.maximum(first, second)
        keys: Array = first.astype(np.int32 if self._key_span < 2**31 else np.int64)
        keys *= len(self.competitors)
        keys += second
        if not self.is_unordered:
            keys *= self._kinds
            keys += self._kind
        keys *= _OUTCOME_SPAN
        keys += outcome
        return keys

    def with_term(self, labels: pd.Index, sparse: Sparse, offset: Array) -> "Pairs":
        """The same games, with a further term: see `Covariates.with_term`."""
        covariates = self._covariates.with_term(labels, sparse, offset)
        form = self.attributes, self._has_residual, self.fixed
        return Pairs(self.competitors, self.games, covariates, *form)

    def with_margins(self, margin: Array) -> "Pairs":
        """The same rows, with each game's margin."""
        other = copy.copy(self)
        other.games = replace(self.games, margin=margin)
        return other

    def subset(self, competitors: pd.Index, games: Games, which: Array, owners: Array) -> "Pairs":
        """The pairs of `games`, which are those of our own that a mask picks, numbered anew.

        `owners` has our number for each of the new `competitors`.
        """
        code = self._covariates.code
        picked = replace(self._covariates, code=code if isinstance(code, int) else code[which])
        attributes = None if self.attributes is None else self.attributes.iloc[owners]
        return Pairs(competitors, games, picked, attributes, self._has_residual, self.fixed)

    def cells(self) -> Array:
        """Each game's place among the flattened `totals`."""
        row_keys, outcomes = _unpack(self._keys().astype(np.intp))
        return outcomes * len(self._row_keys) + np.searchsorted(self._row_keys, row_keys)

    def sample(self, by_row: bool, cell: Array | None = None) -> Sample:
        """The games: traced to the user's rows, or else pooled in an order of their own.

        `cell` has each game's, if those are not the usual `cells`.
        """
        games = self.games
        if not by_row and games.weight is None:
            totals = self.totals.ravel() if cell is None else np.bincount(cell, games.counts())
            cell = np.flatnonzero(totals)
            return Sample(cell, totals[cell], np.ones(len(cell)))
        cell = self.cells() if cell is None else cell
        if by_row:
            return Sample(cell, games.counts(), games.weights(), games.rows())
        pooled = pd.Series(games.counts()).groupby([cell, games.weights()]).sum()
        cell, weight = (pooled.index.get_level_values(level).to_numpy() for level in (0, 1))
        return Sample(cell, pooled.to_numpy(), weight)


def parameter_names(
    abilities: pd.Index, terms: dict[str, TermColumns], effects: list[str]
) -> list[str]:
    """A name for each ability, each parameter of a further term, and each effect."""
    listed = [f"ability[{name}]" for name in ability_names(abilities).tolist()]
    for term in [name for name in terms if name not in (ABILITIES, EFFECTS)]:
        listed += [f"{term}[{label_text(label)}]" for label in terms[term].labels.tolist()]
    return distinct([*listed, *effects])


def records(graph: SparseColumns, outcomes: Array) -> Array:
    """Each competitor's wins, losses and ties, from those of each row."""
    (won, conceded), (lost, beat), tied = (graph.sums(total) for total in outcomes)
    return np.array([won + beat, lost + conceded, np.add(*tied)])


def _typical_changes(columns: Array, weights: Array) -> Array:
    """The size of an indicator column, and the `typical_change` of any other."""
    sizes, shares = np.abs(columns), weights / weights.sum()
    changes = sizes.max(axis=0)
    for at in np.flatnonzero(((sizes > 0) & (sizes < changes)).any(axis=0)):
        changes[at] = typical_change(columns[:, at], shares)
    return np.where(changes > 0, changes, 1)


def distinct_rows(*parts: Array) -> tuple[Array, Array]:
    """A number for each distinct row of some arrays side by side, and one place where each is."""
    frame = pd.DataFrame(np.column_stack(parts))
    code = frame.groupby(list(frame.columns)).ngroup().to_numpy()
    head = np.empty(code.max() + 1, np.intp)
    head[code] = np.arange(len(code))
    return code, head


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
