"""The sparse columns of a model matrix: any such columns, and the fast case of a pair graph."""

from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import scipy

from augment_pc.errors import TooLargeError
from augment_pc.numerics.links import Array

#: A `scipy.sparse.csr_array`. SciPy ships no types.
Sparse: TypeAlias = Any
ALL = slice(None)
#: The most entries of XᵀWX that are ever stored. Products with it need none.
_MOST_ENTRIES = 3 * 10**7
#: A dense product of fewer terms than this is done before a sparse one is set up.
_FEW_PRODUCTS = 2 * 10**6


def picker(numbers: Array, size: int) -> Sparse:
    """The matrix whose rows pick out these of `size` columns. The number -1 gives an empty row."""
    is_there = numbers >= 0
    entries = np.ones(is_there.sum()), numbers[is_there], np.append(0, np.cumsum(is_there))
    return scipy.sparse.csr_array(entries, (len(numbers), size))


def scaled_rows(factors: Array, matrix: Sparse) -> Sparse:
    """A sparse matrix, with each row multiplied by its factor."""
    own = scipy.sparse.csr_array(matrix, dtype=float, copy=True)
    own.data *= np.repeat(factors, np.diff(own.indptr))
    own.eliminate_zeros()
    return own


def placed(matrix: Sparse | Array, start: int, size: int) -> Sparse:
    """A sparse matrix of `size` columns, which has these from the column `start` on."""
    own = scipy.sparse.csr_array(matrix)
    return scipy.sparse.csr_array((own.data, own.indices + start, own.indptr), (own.shape[0], size))


def padded(matrix: Sparse) -> tuple[Array, Array]:
    """Each row's column numbers and values, filled out with zeros to one width."""
    lengths = np.diff(matrix.indptr)
    is_there = np.arange(lengths.max(initial=0)) < lengths[:, None]
    numbers, values = np.zeros(is_there.shape, np.intp), np.zeros(is_there.shape)
    numbers[is_there], values[is_there] = matrix.indices, matrix.data
    return numbers, values


def unpadded(numbers: Array, values: Array, size: int) -> Sparse:
    """The inverse of `padded`, for a matrix of `size` columns."""
    is_there = values != 0
    starts = np.append(0, np.cumsum(is_there.sum(axis=1)))
    return scipy.sparse.csr_array(
        (values[is_there], numbers[is_there], starts), (len(values), size)
    )


class SparseColumns:
    """A sparse matrix X, whose first `abilities` columns are those of the abilities.

    If those add up to 0 in every row, then moving all the abilities together changes no row. That
    direction is their level, and `level_size` is their number. Otherwise it is 0.
    """

    def __init__(self, csr: Sparse, abilities: int) -> None:
        self.csr, self.size = csr, csr.shape[1]
        is_balanced = (np.abs(csr[:, :abilities].sum(axis=1)) < 1e-12).all()
        self.level_size = abilities if is_balanced else 0

    def __len__(self) -> int:
        return self.csr.shape[0]

    def dot(self, values: Array, rows: Array | slice = ALL) -> Array:
        """Xv, for all rows or some. Values beyond X's columns are ignored."""
        return (self.csr if rows is ALL else self.csr[rows]) @ values[: self.size]

    def transpose_dot(self, values: Array) -> Array:
        """Xᵀr."""
        return self.csr.T @ values if self.size else np.zeros((0, *values.shape[1:]))

    def sums(self, values: Array) -> tuple[Array, Array]:
        """Each column's total of the rows' values: where it is positive, and where negative."""
        return self.csr.maximum(0).T @ values, -self.csr.minimum(0).T @ values

    def between(self, values: Array) -> Sparse:
        """The square matrix with each row's value at (a positive column, a negative column)."""
        return (self.csr.maximum(0).T @ scaled_rows(-values, self.csr.minimum(0))).tocsr()

    def diagonal(self, weights: Array) -> Array:
        """That of XᵀWX."""
        return self._squares.T @ weights if self.size else np.zeros(0)

    def links(self) -> Sparse:
        """A square matrix whose entries connect all the columns of each row."""
        leaders = picker(self.csr.indices[self.csr.indptr[:-1]], self.size)
        return (leaders.T @ self._squares).tocsr()

    def adjacency(self, weights: Array) -> Sparse:
        """A matrix A such that XᵀWX is its `diagonal` less A and less Aᵀ."""
        entries = int((np.diff(self.csr.indptr) ** 2).sum())
        if min(entries, self.size**2) > _MOST_ENTRIES:
            raise TooLargeError(f"The information matrix would have up to {entries:,} entries.")
        return -scipy.sparse.triu(self.csr.T @ scaled_rows(weights, self.csr), 1, "csr")

    def above_diagonal(self, weights: Array, size: int) -> Array:
        """A dense matrix of `size`, which has XᵀWX above its diagonal."""
        if self.is_diagonal:
            return np.zeros((size, size))
        if len(self) * self.size**2 < _FEW_PRODUCTS:
            dense = self.csr.toarray()
            return np.pad(dense.T * weights @ dense, (0, size - self.size))
        matrix = -self.adjacency(weights)
        matrix.resize(size, size)
        return matrix.toarray()

    def row_variances(self, covariance: Any, rows: Array | slice = ALL) -> Array:
        """The diagonal of XΣXᵀ."""
        numbers, values = padded(self.csr[rows])
        variances = np.zeros(len(numbers))
        for number, value in zip(numbers.T, values.T, strict=True):
            variances += value * (values * covariance[number[:, None], numbers]).sum(axis=1)
        return variances

    @cached_property
    def is_diagonal(self) -> bool:
        """Whether XᵀWX is, as no row has two entries."""
        return not self.level_size and np.diff(self.csr.indptr).max(initial=0) <= 1

    @cached_property
    def _squares(self) -> Sparse:
        return self.csr.power(2)


class PairGraph(SparseColumns):
    """Row r is 1 at `first[r]` and -1 at `second[r]`, so that XᵀWX is a graph's Laplacian.

    The rows are sorted by `first`, and a pair may repeat.
    """

    def __init__(self, size: int, first: Array, second: Array) -> None:
        self.size, self.level_size, self.first, self.second = size, size, first, second

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def csr(self) -> Sparse:
        """X itself, which the other methods do without."""
        return picker(self.first, self.size) - picker(self.second, self.size)

    def dot(self, values: Array, rows: Array | slice = ALL) -> Array:
        gaps = values.take(self.first[rows], axis=0)
        gaps -= values.take(self.second[rows], axis=0)
        return gaps

    def transpose_dot(self, values: Array) -> Array:
        return np.subtract(*self.sums(values))

    def sums(self, values: Array) -> tuple[Array, Array]:
        if len(values) < 5000:  # making a sparse matrix costs more than it saves
            return (
                np.bincount(self.first, values, self.size),
                np.bincount(self.second, values, self.size),
            )
        matrix, ones = self.between(values), np.ones(self.size)
        return matrix @ ones, matrix.T @ ones

    def between(self, values: Array) -> Sparse:
        return scipy.sparse.csr_array((values, *self._structure), shape=(self.size, self.size))

    def diagonal(self, weights: Array) -> Array:
        return np.add(*self.sums(weights))

    def links(self) -> Sparse:
        return self.between(np.ones(len(self)))

    def adjacency(self, weights: Array) -> Sparse:
        return self.between(weights)

    def above_diagonal(self, weights: Array, size: int) -> Array:
        rows, columns = self.upper
        return np.bincount(rows * size + columns, -weights, size * size).reshape(size, size)

    def row_variances(self, covariance: Any, rows: Array | slice = ALL) -> Array:
        first = self.first[rows]
        second = self.second[rows]
        own = covariance.diagonal()
        return own[first] + own[second] - 2 * covariance[first, second]

    @cached_property
    def upper(self) -> tuple[Array, Array]:
        """Each pair's row and column above the diagonal."""
        return np.minimum(self.first, self.second), np.maximum(self.first, self.second)

    @cached_property
    def _structure(self) -> tuple[Array, Array]:
        starts = np.searchsorted(self.first, np.arange(self.size + 1))
        return self.second.astype(np.int32), starts.astype(np.int32)
