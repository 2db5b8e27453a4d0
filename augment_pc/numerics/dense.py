"""Dense matrices: XᵀWX, its factor, and its inverse where X has far fewer rows than columns."""

import numpy as np
import scipy

from augment_pc.errors import ConvergenceError
from augment_pc.numerics.links import Array

#: Dense rows are multiplied in blocks that stay in the processor's cache.
BLOCK = 1024
#: A parameter whose own precision is below this share of its whole one is taken as unpenalized.
_FAINT = 1e-7


def singular() -> ConvergenceError:
    """The error for a curvature that cannot be solved with."""
    return ConvergenceError(
        "The information is singular to machine precision: some abilities or effects are all but "
        "undetermined. Use more regularization, or weights and covariates of less extreme size."
    )


def lower_factor(matrix: Array) -> Array:
    """The Cholesky factor of a matrix's upper triangle, which it overwrites."""
    factor, failed = scipy.linalg.lapack.dpotrf(matrix.T, lower=1, overwrite_a=1)
    if failed:
        raise singular()
    return factor


def weighted_square(dense: Array, weights: Array) -> Array:
    """XᵀWX. A matrix times its own transpose takes half the work of any other product."""
    roots = np.sqrt(np.maximum(weights, 0))[:, None]
    first = dense[:BLOCK] * roots[:BLOCK]
    square = first.T @ first
    for start in range(BLOCK, len(dense), BLOCK):
        block = dense[start : start + BLOCK] * roots[start : start + BLOCK]
        square += block.T @ block
    return square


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
