"""The inverse of a precision matrix, found in the way that its shape makes quickest."""

from typing import NamedTuple

import numpy as np
import scipy

from augment_pc.numerics.columns import Sparse, SparseColumns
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


def is_narrow(lines: Sparse, size: int) -> bool:
    """Whether it is quicker to pick out the few cells of a covariance that each line needs."""
    return bool(np.diff(lines.indptr).max() ** 2 < size / 10)
