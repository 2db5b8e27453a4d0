"""Solving with a curvature in which each competitor's abilities form a chain through time."""

from functools import cached_property

import numpy as np
import scipy

from augment_pc.numerics.columns import Sparse, padded
from augment_pc.numerics.curvature import Curvature, by_row
from augment_pc.numerics.links import Array

#: Periods are pooled into at most this many eras for the preconditioner.
_ERAS = 300


class Chains:
    """The curvature's tridiagonal part: what is known of each competitor, given all the others.

    With no memory rows it is the diagonal.
    """

    def __init__(self, curvature: Curvature) -> None:
        self.curvature, count = curvature, curvature.columns.size
        self._diagonal = curvature.diagonal()[:count]
        self._links = np.zeros(count - 1)
        self.memory = curvature.some_pairs if curvature.has_chains else None
        if self.memory is not None:
            self._links[self.memory.graph.second] = self.memory.weights
        self._pivots, self._ratios, _ = scipy.linalg.lapack.dpttrf(self._diagonal, -self._links)

    def solve(self, right: Array) -> Array:
        """Solve the tridiagonal part, for the sparse columns alone."""
        if self.memory is None:
            return by_row(1 / self._diagonal, right)
        return scipy.linalg.lapack.dpttrs(self._pivots, self._ratios, right)[0]

    def variances(self, rows: Sparse) -> Array:
        """Those of combinations that each have at most two neighbours from any one chain."""
        own, with_next = self._inverse
        entries = rows.tocoo(copy=True)
        entries.sum_duplicates()  # which also sorts them
        row, column, value = (
            one[entries.col < len(own)] for one in (*entries.coords, entries.data)
        )
        terms = value**2 * own[column]
        at = np.flatnonzero((np.diff(row) == 0) & (np.diff(column) == 1))
        terms[at] += 2 * value[at] * value[at + 1] * with_next[column[at]]
        return np.bincount(row, terms, rows.shape[0]).astype(float)

    def between_chains(self, rows: Sparse) -> Array:
        """What the games between a combination's chains add to its variance, to first order.

        With the curvature written as T - W, for the tridiagonal part T, it is rT⁻¹WT⁻¹rᵀ.
        """
        rows, added = rows[:, : len(self._diagonal)], np.zeros(rows.shape[0])
        rows.eliminate_zeros()
        chain = np.append(0, np.cumsum(self._links == 0))
        numbers, values = padded(rows)
        mixed = np.flatnonzero(((chain[numbers] != chain[numbers[:, :1]]) * values).any(axis=1))
        if len(mixed):
            games = self.curvature.columns.adjacency(self.curvature.weights)
            for part in np.array_split(mixed, 1 + len(mixed) // 2000):
                used = np.unique(rows[part].indices)
                solved = rows[part][:, used] @ self._inverse_rows(used, chain)
                added[part] = 2 * ((solved @ games) * solved).sum(axis=1)
        return added

    def _inverse_rows(self, which: Array, chain: Array) -> Sparse:
        """Some rows of T⁻¹, each of which is 0 outside its own `chain`."""
        lengths = np.bincount(chain)[chain[which]]
        starts = np.append(0, np.cumsum(lengths))
        firsts = np.searchsorted(chain, chain[which])
        columns = np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)
        rows = np.repeat(which, lengths)
        early = np.minimum(rows, columns)
        late = np.maximum(rows, columns)
        logs = np.append(0, np.cumsum(np.log(np.where(self._links > 0, -self._ratios, 1))))
        values = self._inverse[0][late] * np.exp(logs[late] - logs[early])
        return scipy.sparse.csr_array((values, columns, starts), (len(which), len(chain)))

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        """The inverse's diagonal, and the diagonal next to it."""
        backward = scipy.linalg.lapack.dpttrf(self._diagonal[::-1], -self._links[::-1])[0][::-1]
        own = 1 / (self._pivots + backward - self._diagonal)
        return own, -self._ratios * own[1:]

    def precondition(self, right: Array) -> Array:
        """Roughly the whole curvature's inverse: chains, the eras' levels, and the effects."""
        count = len(self._diagonal)
        eras, levels, effects_block = self._coarse
        top = self.solve(right[:count]) + eras.T @ (levels @ (eras @ right[:count]))
        return np.concatenate([top, effects_block @ right[count:]])

    @cached_property
    def _coarse(self) -> tuple[Sparse, Array, Array]:
        """Moving an era's abilities together changes no game, so only the penalty resists it."""
        assert self.memory is not None
        assert self.memory.period is not None
        (graph, weights, _), period = self.memory, self.memory.period
        count, periods = len(self._diagonal), int(period.max()) + 1
        era = period * min(_ERAS, periods) // periods
        size = int(era.max()) + 1
        eras = scipy.sparse.csr_array(
            (np.ones(len(era)), (era, np.arange(len(era)))), (size, count)
        )
        links = np.bincount(era[graph.first] * size + era[graph.second], weights, size * size)
        links = links.reshape(size, size) + links.reshape(size, size).T
        np.fill_diagonal(links, 0)
        held = eras @ self.curvature.prior_diagonal + links.sum(axis=1)
        stiffness = np.diag(np.where(held > 0, held, 1)) - links
        return eras, np.linalg.inv(stiffness), np.linalg.inv(self.curvature.effects_block)
