"""The shape that every objective's curvature has: a graph Laplacian with a few extras."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy

from augment_pc.numerics.links import Array

#: A `scipy.sparse.csr_array`. SciPy ships no types.
Sparse: TypeAlias = Any


def by_row(factors: Array, values: Array) -> Array:
    """A vector or a matrix, with each row multiplied by its factor."""
    return (factors * values.T).T


@dataclass(eq=False)
class PairGraph:
    """Pairs of competitor numbers below `size`, sorted by `first`. A pair may repeat."""

    size: int
    first: Array
    second: Array

    def dot(self, abilities: Array) -> Array:
        """The first side's ability less the second's, for each pair."""
        gaps = abilities.take(self.first, axis=0)
        gaps -= abilities.take(self.second, axis=0)
        return gaps

    def sums(self, values: Array) -> tuple[Array, Array]:
        """Each competitor's total of the pairs' values: as first side, and as second."""
        if len(values) < 5000:  # making a sparse matrix costs more than it saves
            return (
                np.bincount(self.first, values, self.size),
                np.bincount(self.second, values, self.size),
            )
        matrix, ones = self.matrix(values), np.ones(self.size)
        return matrix @ ones, matrix.T @ ones

    def transpose_dot(self, values: Array) -> Array:
        """Each competitor's total as first side less that as second: the transpose of `dot`."""
        return np.subtract(*self.sums(values))

    def matrix(self, values: Array) -> Sparse:
        """The sparse matrix with each pair's value at (first, second)."""
        return scipy.sparse.csr_array((values, *self._structure), shape=(self.size, self.size))

    @cached_property
    def csr(self) -> Sparse:
        """The sparse matrix with one row a pair: 1 for its first side and -1 for its second."""
        identity = scipy.sparse.eye_array(self.size, format="csr")
        return identity[self.first] - identity[self.second]

    @cached_property
    def upper(self) -> tuple[Array, Array]:
        """Each pair's row and column above the diagonal."""
        return np.minimum(self.first, self.second), np.maximum(self.first, self.second)

    @cached_property
    def _structure(self) -> tuple[Array, Array]:
        starts = np.searchsorted(self.first, np.arange(self.size + 1))
        return self.second.astype(np.int32), starts.astype(np.int32)


class SomePairs(NamedTuple):
    """A Laplacian over the pairs of a graph.

    If each ability has a `period`, then each pair joins one to the one before it, and real games
    stay within a period.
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
    """Minus the Hessian in (abilities, effects).

    A likelihood gives the `weights` of its pairs and, with effects, the blocks `mixed_block` (abilities
    by effects) and `effects_block`. A penalty adds an `prior_diagonal` on the diagonal, `some_pairs` or
    `all_pairs`. Without a prior the matrix is singular, since only differences in ability count.
    """

    graph: PairGraph
    weights: Array
    mixed_block: Array
    effects_block: Array
    prior_diagonal: Array | None = None
    some_pairs: SomePairs | None = None
    all_pairs: AllPairs | None = None

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.graph.size + len(self.effects_block)

    @cached_property
    def degree(self) -> Array:
        """The abilities' diagonal, apart from `all_pairs`."""
        degree = np.add(*self.graph.sums(self.weights))
        if self.some_pairs is not None:
            degree += np.add(*self.some_pairs.graph.sums(self.some_pairs.weights))
        return degree if self.prior_diagonal is None else degree + self.prior_diagonal

    def diagonal(self) -> Array:
        """The main diagonal, counting in `all_pairs` the pair of a competitor with itself."""
        extra = 0.0 if self.all_pairs is None else self.all_pairs.degree
        return np.concatenate([self.degree + extra, self.effects_block.diagonal()])

    def dot(self, vector: Array) -> Array:
        """The matrix times a vector, or another matrix."""
        abilities, effects = vector[: self.graph.size], vector[self.graph.size :]
        forward, backward = self.adjacency
        top = by_row(self.degree, abilities)
        top -= forward @ abilities
        top -= backward @ abilities
        if self.all_pairs is not None:
            top += self.all_pairs.dot(abilities)
        if not len(effects):
            return top
        bottom = self.mixed_block.T @ abilities + self.effects_block @ effects
        return np.concatenate([top + self.mixed_block @ effects, bottom])

    def upper_triangle(self) -> Array:
        """A dense matrix that is right on and above its diagonal."""
        count, size = self.graph.size, self.size
        rows, columns = self.graph.upper
        matrix = np.bincount(rows * size + columns, -self.weights, size * size).reshape(size, size)
        if self.some_pairs is not None:
            np.subtract.at(matrix, self.some_pairs.graph.upper, self.some_pairs.weights)
        matrix[:count, count:], matrix[count:, count:] = self.mixed_block, self.effects_block
        matrix.flat[:: size + 1] = self.diagonal()
        if self.all_pairs is not None:
            self.all_pairs.subtract_weights(matrix[:count, :count])
        return matrix

    def dense(self) -> Array:
        """The whole matrix."""
        upper = np.triu(self.upper_triangle())
        return upper + np.triu(upper, 1).T

    @cached_property
    def adjacency(self) -> tuple[Sparse, Sparse]:
        """The weights of the pairs, apart from `all_pairs`, and their transpose."""
        matrix = self.graph.matrix(self.weights)
        if self.some_pairs is not None:
            matrix = matrix + self.some_pairs.graph.matrix(self.some_pairs.weights)
        return matrix, matrix.T


class Expansion(NamedTuple):
    """A concave function to second order at one point."""

    value: float
    gradient: Array
    curvature: Curvature
