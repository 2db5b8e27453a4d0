"""The inverse of a precision matrix, found in the way that its shape makes quickest."""

from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.numerics.columns import Sparse, SparseColumns, padded
from augment_pc.numerics.dense import lower_factor
from augment_pc.numerics.elimination import eliminate
from augment_pc.numerics.links import Array


class DenseInverse(NamedTuple):
    """With the log of the precision's determinant."""

    matrix: Array
    log_determinant: float

    @classmethod
    def of(cls, precision: Array) -> "DenseInverse":
        """Of a dense matrix, which is overwritten."""
        factor = lower_factor(precision)
        log_determinant = 2 * float(np.log(factor.diagonal()).sum())
        lower = scipy.linalg.lapack.dpotri(factor, lower=1, overwrite_c=1)[0]
        matrix = lower + lower.T
        matrix.flat[:: len(matrix) + 1] /= 2
        return cls(matrix, log_determinant)

    def dot(self, values: Array) -> Array:
        """The inverse times a vector."""
        return self.matrix @ values

    def variances(self, lines: Sparse | Array) -> Array:
        """Of some combinations of the first parameters."""
        own = slice(lines.shape[1])
        if scipy.sparse.issparse(lines) and is_narrow(lines, len(self.matrix)):
            return SparseColumns(lines, 0).row_variances(self.matrix)
        return (lines * (lines @ self.matrix[own, own])).sum(axis=1)


class SparseInverse:
    """Only the closely linked core is inverted. In a thin schedule that is a small part."""

    def __init__(self, precision: Sparse) -> None:
        self._spread, self._noise, core, log_pivots = eliminate(precision, precision.shape[0])
        inverse, log_determinant = DenseInverse.of(core.toarray())
        self._with_core = self._spread @ inverse
        self.log_determinant = log_determinant + log_pivots

    @property
    def matrix(self) -> Array:
        """The whole inverse."""
        matrix, own = self._spread @ self._with_core.T, (self._noise @ self._noise.T).tocoo()
        matrix[own.coords] += own.data
        return matrix

    def dot(self, values: Array) -> Array:
        """The inverse times a vector."""
        return self._with_core @ (values @ self._spread) + self._noise @ (values @ self._noise)

    def variances(self, lines: Sparse) -> Array:
        """Of some combinations of the parameters."""
        by_noise = ((lines @ self._noise) ** 2).sum(axis=1)
        if not (scipy.sparse.issparse(lines) and is_narrow(lines, len(self._with_core))):
            return ((lines @ self._spread) * (lines @ self._with_core)).sum(axis=1) + by_noise
        numbers, values = padded(lines)
        own = (lines @ self._spread).tocoo()
        shared = values[own.row] * self._with_core[numbers[own.row], own.col[:, None]]
        return np.bincount(own.row, own.data * shared.sum(axis=1), len(values)) + by_noise


def is_narrow(lines: Sparse, size: int) -> bool:
    """Whether it is quicker to pick out the few cells of a covariance that each line needs."""
    return bool(np.diff(lines.indptr).max(initial=0) ** 2 < size / 10)
