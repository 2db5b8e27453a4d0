"""Solving with a curvature in which each competitor's abilities form a chain through time."""

from functools import cached_property

import numpy as np
import scipy

from augment_pc.numerics.curvature import Curvature, by_row
from augment_pc.numerics.links import Array

#: Periods are pooled into at most this many eras for the preconditioner.
_ERAS = 300


class Chains:
    """The curvature's tridiagonal part: what is known of each competitor, given all the others.

    With no memory rows it is the diagonal.
    """

    def __init__(self, curvature: Curvature) -> None:
        self.curvature, count = curvature, curvature.graph.size
        self._diagonal, self._links = curvature.diagonal()[:count], np.zeros(count - 1)
        pairs = curvature.some_pairs
        self.memory = pairs if pairs is not None and pairs.period is not None else None
        if self.memory is not None:
            self._links[self.memory.graph.second] = self.memory.weights
        self._pivots, self._ratios, _ = scipy.linalg.lapack.dpttrf(self._diagonal, -self._links)

    def solve(self, right: Array) -> Array:
        """Solve the tridiagonal part, for the abilities alone."""
        if self.memory is None:
            return by_row(1 / self._diagonal, right)
        return scipy.linalg.lapack.dpttrs(self._pivots, self._ratios, right)[0]

    def variances(self, lines: "scipy.sparse.csr_array") -> Array:
        """Those of combinations that each mix at most two neighbours in a chain."""
        own, with_next = self._inverse
        lines = lines[:, : len(own)]
        return (lines * lines) @ own + 2 * (lines[:, :-1] * lines[:, 1:]) @ with_next

    @cached_property
    def _inverse(self) -> tuple[Array, Array]:
        """The inverse's diagonal, and the diagonal next to it."""
        backward = scipy.linalg.lapack.dpttrf(self._diagonal[::-1], -self._links[::-1])[0][::-1]
        own = 1 / (self._pivots + backward - self._diagonal)
        return own, -self._ratios * own[1:]

    def precondition(self, right: Array) -> Array:
        """Roughly the whole curvature's inverse: chains, the eras' levels, and the effects."""
        count, (eras, levels, effects_block) = len(self._diagonal), self._coarse
        top = self.solve(right[:count]) + eras.T @ (levels @ (eras @ right[:count]))
        return np.concatenate([top, effects_block @ right[count:]])

    @cached_property
    def _coarse(self) -> tuple["scipy.sparse.csr_array", Array, Array]:
        """Moving an era's abilities together changes no game, so only the penalty resists it."""
        assert self.memory is not None
        assert self.memory.period is not None
        (graph, weights, _), period = self.memory, self.memory.period
        count, periods = len(self._diagonal), int(period.max()) + 1
        era = period * min(_ERAS, periods) // periods
        size = int(era.max()) + 1
        eras = scipy.sparse.csr_array((np.ones(count), (era, np.arange(count))), (size, count))
        links = np.bincount(era[graph.first] * size + era[graph.second], weights, size * size)
        links = links.reshape(size, size) + links.reshape(size, size).T
        np.fill_diagonal(links, 0)
        held = eras @ self.curvature.prior_diagonal + links.sum(axis=1)
        stiffness = np.diag(np.where(held > 0, held, 1)) - links
        return eras, np.linalg.inv(stiffness), np.linalg.inv(self.curvature.effects_block)
