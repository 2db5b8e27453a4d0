"""The shape of every objective's curvature: a sparse block, bordered by a few dense columns."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from augment_pc.numerics.columns import PairGraph, Sparse, SparseColumns
from augment_pc.numerics.dense import with_diagonal
from augment_pc.numerics.links import Array


def by_row(factors: Array, values: Array) -> Array:
    """A vector or a matrix, with each row multiplied by its factor."""
    return (factors * values.T).T


class SomePairs(NamedTuple):
    """A Laplacian over the pairs of a graph.

    If each ability has a `period`, then each pair joins one to the one before it, in chains.
    """

    graph: PairGraph
    weights: Array
    period: Array | None = None


class AllPairs(NamedTuple):
    """A Laplacian over every pair, whose weights are `basis @ kernel @ basis.T`.

    With no basis, the kernel holds the weights themselves.
    """

    basis: Sparse | None
    kernel: Array
    degree: Array

    def dot(self, vector: Array) -> Array:
        """The Laplacian times a vector, or a matrix."""
        if self.basis is None:
            return by_row(self.degree, vector) - self.kernel @ vector
        return by_row(self.degree, vector) - self.basis @ (self.kernel @ (self.basis.T @ vector))

    def subtract_weights(self, matrix: Array) -> None:
        """Take the weights from a dense matrix in place, with no second copy of its size."""
        if self.basis is None:
            matrix -= self.kernel
            return
        for start in range(0, len(matrix), 512):
            rows = slice(start, start + 512)
            matrix[rows] -= (self.basis @ (self.basis[rows] @ self.kernel).T).T


@dataclass(eq=False)
class Curvature:
    """Minus the Hessian, in the parameters of some sparse `columns` and then in the effects.

    The results give the sparse block as XᵀWX, by its `weights`. They give the `effects_block`
    too, and the `mixed_block` between the two. The penalties add a `prior_diagonal` to the sparse
    block, and `some_pairs` or `all_pairs` to the abilities, which come first in it.
    """

    columns: SparseColumns
    weights: Array
    mixed_block: Array
    effects_block: Any  # an array, or a `WideSquare`
    prior_diagonal: Array | None = None
    some_pairs: SomePairs | None = None
    all_pairs: AllPairs | None = None

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.columns.size + len(self.effects_block)

    @property
    def has_chains(self) -> bool:
        """Whether a penalty links each ability to the one before it in time."""
        return self.some_pairs is not None and self.some_pairs.period is not None

    @property
    def level_prior(self) -> Array | None:
        """The part of the prior that resists a common move of the abilities, if any does."""
        if self.prior_diagonal is None:
            return None
        prior = self.prior_diagonal[: self.columns.level_size]
        return prior if np.count_nonzero(prior) else None

    @property
    def pivot(self) -> slice:
        """The best known ability, in whose place a factor keeps the level. It may be empty."""
        if not self.columns.level_size:
            return slice(0, 0)
        best = int(self.degree[: self.columns.level_size].argmax())
        return slice(best, best + 1)

    @cached_property
    def degree(self) -> Array:
        """The sparse block's diagonal, apart from `all_pairs`."""
        degree = self.columns.diagonal(self.weights).astype(float, copy=False)
        if (pairs := self.some_pairs) is not None:
            degree[: pairs.graph.size] += pairs.graph.diagonal(pairs.weights)
        return degree if self.prior_diagonal is None else degree + self.prior_diagonal

    @cached_property
    def adjacency(self) -> tuple[Sparse, Sparse]:
        """What the sparse block lacks of its `degree`, as a matrix and its transpose."""
        matrix = self.columns.adjacency(self.weights)
        if self.some_pairs is not None:
            pairs = self.some_pairs.graph.adjacency(self.some_pairs.weights)
            pairs.resize(matrix.shape)
            matrix = matrix + pairs
        return matrix, matrix.T

    def bordered(self, shared: Array, block: Array) -> "Curvature":
        """With further effects, which have their own `block` and columns `shared` with the rest."""
        with_sparse, with_effects = np.split(shared, [self.columns.size])
        top = np.hstack([self.effects_block, with_effects])
        bottom = np.hstack([with_effects.T, block])
        mixed = np.hstack([self.mixed_block, with_sparse])
        return replace(self, mixed_block=mixed, effects_block=np.vstack([top, bottom]))

    def stiffened(self, extra: Array) -> "Curvature":
        """With more on the diagonal, which shortens a Newton step."""
        on_sparse, on_effects = np.split(extra, [self.columns.size])
        if self.prior_diagonal is not None:
            on_sparse = self.prior_diagonal + on_sparse
        effects_block = with_diagonal(self.effects_block, on_effects)
        return replace(self, prior_diagonal=on_sparse, effects_block=effects_block)

    def without_effects(self) -> "Curvature":
        """The sparse block alone."""
        return replace(
            self, mixed_block=self.mixed_block[:, :0], effects_block=self.effects_block[:0, :0]
        )

    def diagonal(self) -> Array:
        """The main diagonal, counting in `all_pairs` the pair of a competitor with itself."""
        diagonal = np.concatenate([self.degree, self.effects_block.diagonal()])
        if self.all_pairs is not None:
            diagonal[: len(self.all_pairs.degree)] += self.all_pairs.degree
        return diagonal

    def dot(self, vector: Array) -> Array:
        """The matrix times a vector, or another matrix."""
        own, effects = vector[: self.columns.size], vector[self.columns.size :]
        top = self._sparse_dot(own)
        if self.all_pairs is not None:
            count = len(self.all_pairs.degree)
            top[:count] += self.all_pairs.dot(own[:count])
        if not len(effects):
            return top
        bottom = self.mixed_block.T @ own + self.effects_block @ effects
        return np.concatenate([top + self.mixed_block @ effects, bottom])

    def _sparse_dot(self, own: Array) -> Array:
        """The sparse block, apart from `all_pairs`, times a vector or a matrix."""
        if isinstance(self.columns, PairGraph):
            top, parts = by_row(self.degree, own), self.adjacency
        else:  # whose XᵀWX has far more entries than X
            prior = self._prior_alone
            top, parts = by_row(prior.degree, own), prior.adjacency
            top += self.columns.transpose_dot(by_row(self.weights, self.columns.dot(own)))
        for part in parts:
            top -= part @ own
        return top

    @cached_property
    def _prior_alone(self) -> "Curvature":
        none = np.zeros(0, np.intp)
        return replace(self, columns=PairGraph(self.columns.size, none, none), weights=np.zeros(0))

    def upper_triangle(self) -> Array:
        """A dense matrix that is right on and above its diagonal."""
        count, size = self.columns.size, self.size
        matrix = self.columns.above_diagonal(self.weights, size)
        if self.some_pairs is not None:
            np.subtract.at(matrix, self.some_pairs.graph.upper, self.some_pairs.weights)
        matrix[:count, count:], matrix[count:, count:] = self.mixed_block, self.effects_block
        matrix.flat[:: size + 1] = self.diagonal()
        if self.all_pairs is not None:
            abilities = slice(len(self.all_pairs.degree))
            self.all_pairs.subtract_weights(matrix[abilities, abilities])
        return matrix

    def dense(self) -> Array:
        """The whole matrix."""
        if not self.columns.size:
            return np.array(self.effects_block)
        upper = np.triu(self.upper_triangle())
        return upper + np.triu(upper, 1).T

    def sparse(self) -> Sparse:
        """The whole matrix, which must have no `all_pairs`."""
        forward, backward = self.adjacency
        own = scipy.sparse.diags_array(self.degree) - forward - backward
        mixed, effects = map(scipy.sparse.csr_array, (self.mixed_block, self.effects_block))
        return scipy.sparse.block_array([[own, mixed], [mixed.T, effects]], format="csr")


class Expansion(NamedTuple):
    """A concave function to second order at one point."""

    value: float
    gradient: Array
    curvature: Curvature
