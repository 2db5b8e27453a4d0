"""The inverse of a precision matrix, found in the way that its shape makes quickest."""

from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.numerics.columns import Sparse, SparseColumns
from augment_pc.numerics.elimination import eliminate
from augment_pc.numerics.linear import lower_factor, singular
from augment_pc.numerics.links import Array

#: A parameter whose own precision is below this share of its whole one is taken as unpenalized.
_FAINT = 1e-7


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

    @classmethod
    def of_sparse(cls, precision: Sparse) -> "DenseInverse":
        """Only the closely linked core is inverted. In a thin schedule that is a small part."""
        size = precision.shape[0]
        spread, noise, core, log_pivots = eliminate(precision, size)
        inverse, log_determinant = cls.of(core.toarray())
        matrix = spread @ (spread @ inverse).T
        own = (noise @ noise.T).tocoo()
        matrix[own.coords] += own.data
        return cls(matrix, log_determinant + log_pivots)

    def dot(self, values: Array) -> Array:
        """The inverse times a vector."""
        return self.matrix @ values

    def variances(self, lines: Sparse | Array) -> Array:
        """Of some combinations of the first parameters."""
        own = slice(lines.shape[1])
        if scipy.sparse.issparse(lines) and is_narrow(lines, len(self.matrix)):
            return SparseColumns(lines, 0).row_variances(self.matrix)
        return (lines * (lines @ self.matrix[own, own])).sum(axis=1)


class WideInverse:
    """That of D + XᵀWX, for a diagonal D and fewer rows than columns, by Woodbury's identity.

    Where D is 0, as for an intercept, it borrows from `whole`, and a further row takes that back.
    """

    def __init__(self, diagonal: Array, rows: Array, weights: Array, whole: Array) -> None:
        self._count = len(rows)
        free = np.flatnonzero(diagonal < _FAINT * whole)
        diagonal = diagonal.copy()
        diagonal[free] += whole[free]
        rows = np.vstack([rows, np.arange(len(diagonal)) == free[:, None]])
        weights = np.append(weights, -whole[free])
        self._deviations = diagonal**-0.5
        self._rows = rows * self._deviations
        self._kernel = self._rows @ self._rows.T
        factor, order, failed = scipy.linalg.lapack.dgetrf(
            np.eye(len(rows)) + self._kernel * weights
        )
        if failed:
            raise singular()
        self._core = weights[:, None] * scipy.linalg.lapack.dgetri(factor, order)[0]
        self.log_determinant = float(np.log(np.append(diagonal, abs(factor.diagonal()))).sum())

    @property
    def matrix(self) -> Array:
        """The whole inverse."""
        rows = self._rows * self._deviations
        matrix = rows.T @ (-self._core @ rows)
        matrix.flat[:: len(matrix) + 1] += self._deviations**2
        return matrix

    def dot(self, values: Array) -> Array:
        """The inverse times a vector."""
        values = self._deviations * values
        return self._deviations * (values - self._core @ (self._rows @ values) @ self._rows)

    def row_variances(self) -> Array:
        """Of X's own rows."""
        explained = np.einsum("ij,ij->i", self._kernel @ self._core, self._kernel)
        return (self._kernel.diagonal() - explained)[: self._count]

    def diagonal(self) -> Array:
        """Each parameter's variance."""
        explained = np.einsum("ij,ij->j", self._core @ self._rows, self._rows)
        return self._deviations**2 * (1 - explained)


def is_narrow(lines: Sparse, size: int) -> bool:
    """Whether it is quicker to pick out the few cells of a covariance that each line needs."""
    return bool(np.diff(lines.indptr).max() ** 2 < size / 10)
