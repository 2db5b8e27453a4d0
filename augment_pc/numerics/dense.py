"""Dense matrices: XᵀWX, its factor, and its inverse where X has far fewer rows than columns."""

from dataclasses import dataclass, replace
from typing import Any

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


@dataclass(eq=False)
class WideSquare:
    """D + XᵀWX as its parts, for a diagonal D and far fewer rows than columns.

    It stands in for the array, which is made only if NumPy asks for it.
    """

    own: Array
    rows: Array
    weights: Array

    def __len__(self) -> int:
        return len(self.own)

    def __array__(self, *_: Any, **__: Any) -> Array:
        return with_diagonal(weighted_square(self.rows, self.weights), self.own)

    def __getitem__(self, index: Any) -> Array:
        return np.asarray(self)[index]

    def __matmul__(self, values: Array) -> Array:
        return (self.own * values.T + values.T @ self.rows.T * self.weights @ self.rows).T

    def diagonal(self) -> Array:
        """As an array's."""
        return self.own + np.einsum("i,ij,ij->j", self.weights, self.rows, self.rows)


def with_diagonal(square: Any, extra: Array) -> Any:
    """An array or a `WideSquare`, with more on its diagonal."""
    if isinstance(square, WideSquare):
        return replace(square, own=square.own + extra)
    return square + np.diag(extra)


def with_rows(square: Any, rows: Any, weights: Array) -> Any:
    """An array or a `WideSquare`, plus XᵀWX for some sparse rows. An array is overwritten."""
    if isinstance(square, WideSquare):
        is_single = np.diff(rows.indptr) == 1
        own = square.own + weights[is_single] @ rows[is_single].power(2)
        if is_single.all():
            return replace(square, own=own)
        every_row = np.vstack([square.rows, rows[~is_single].toarray()])
        return WideSquare(own, every_row, np.append(square.weights, weights[~is_single]))
    if rows.shape[1] > 100:
        entries = (rows.T @ (scipy.sparse.diags_array(weights) @ rows)).tocoo()
        square[entries.coords] += entries.data
    else:
        dense = rows.toarray()
        square += dense.T * weights @ dense
    return square


class WideInverse:
    """That of a `WideSquare`, by Woodbury's identity: D⁻¹ - AᵀA + BᵀB.

    A has a row for each of X's. Where D is 0, as for an intercept, it borrows from the `whole`
    diagonal, and a row of B takes that back.
    """

    def __init__(self, square: WideSquare, whole: Array) -> None:
        own, self._rows = square.own.copy(), square.rows
        free = np.flatnonzero(own < _FAINT * whole)
        own[free] += whole[free]
        if not (own > 0).all():
            raise singular()
        self._variances = 1 / own
        scaled = self._rows * own**-0.5
        self._kernel = scaled @ scaled.T
        roots = np.sqrt(np.maximum(square.weights, 0))
        factor = lower_factor(np.eye(len(roots)) + roots[:, None] * self._kernel * roots)
        #: A is this times XD⁻¹.
        self._mixing = scipy.linalg.lapack.dtrtri(factor, lower=1)[0] * roots
        self._back = np.zeros((0, len(own)))
        self.log_determinant = float(np.log(own).sum() + 2 * np.log(factor.diagonal()).sum())
        if len(free):
            columns = self.dot(1.0 * (np.arange(len(own))[:, None] == free))
            factor = lower_factor(np.diag(1 / whole[free]) - columns[free])
            self._back = scipy.linalg.solve_triangular(factor, columns.T, lower=True)
            self.log_determinant += float(np.log(whole[free] * factor.diagonal() ** 2).sum())

    @property
    def matrix(self) -> Array:
        """The whole inverse."""
        explained = self._mixed(self._rows) * self._variances
        matrix = np.vstack([self._back, -explained]).T @ np.vstack([self._back, explained])
        matrix.flat[:: len(matrix) + 1] += self._variances
        return matrix

    def dot(self, values: Array) -> Array:
        """The inverse times a vector or a matrix."""
        scaled = values.T * self._variances
        explained = scaled @ self._rows.T @ self._mixing.T @ self._mixing @ self._rows
        return (scaled - explained * self._variances + values.T @ self._back.T @ self._back).T

    def variances(self, lines: Any) -> Array:
        """Of some combinations of the parameters, as sparse or dense rows."""
        explained = lines @ (self._mixed(self._rows) * self._variances).T
        returned = _squares((lines @ self._back.T).T)
        return (lines * lines) @ self._variances - _squares(explained.T) + returned

    def row_variances(self) -> Array:
        """Of X's own rows."""
        returned = _squares(self._back @ self._rows.T)
        return self._kernel.diagonal() - _squares(self._mixed(self._kernel)) + returned

    def diagonal(self) -> Array:
        """Each parameter's variance."""
        explained = _squares(self._mixed(self._rows)) * self._variances**2
        return self._variances - explained + _squares(self._back)

    def _mixed(self, matrix: Array) -> Array:
        """A triangular product takes half the work."""
        return scipy.linalg.blas.dtrmm(1.0, self._mixing, matrix.T, side=1, lower=1, trans_a=1).T


def _squares(matrix: Array) -> Array:
    return np.einsum("ij,ij->j", matrix, matrix)
