"""A model matrix: sparse columns, a few dense ones, and an offset."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from augment_pc.numerics.columns import ALL, Sparse, SparseColumns
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.dense import BLOCK, WideSquare, weighted_square
from augment_pc.numerics.links import Array

#: Above this many columns, and twice the rows, the work is done in the space of the rows.
WIDE = 300


@dataclass(eq=False)
class ModelMatrix:
    """X is `sparse` beside `dense`. The dense columns' parameters are the effects."""

    sparse: SparseColumns
    dense: Array
    offset: Array | None = None

    @cached_property
    def effects(self) -> slice:
        """Where the dense columns are."""
        return slice(self.sparse.size, self.sparse.size + self.dense.shape[1])

    @cached_property
    def csr(self) -> Sparse:
        """X as one sparse matrix."""
        return scipy.sparse.hstack([self.sparse.csr, self.dense], format="csr")

    def predictor(self, x: Array) -> Array:
        """Xx plus the offset."""
        values = self.sparse.dot(x) if self.sparse.size else np.zeros(len(self.dense))
        if self.dense.size:
            values += self.dense.dot(x[self.effects])
        return values if self.offset is None else values + self.offset

    def transpose_dot(self, values: Array) -> Array:
        """Xᵀr."""
        own = self.sparse.transpose_dot(values)
        return np.concatenate([own, values @ self.dense]) if self.dense.shape[1] else own

    def curvature(self, weights: Array) -> Curvature:
        """XᵀWX."""
        if not self.sparse.size:
            rows, columns = self.dense.shape
            wide = WideSquare(np.zeros(columns), self.dense, weights)
            square = wide if columns > max(WIDE, 2 * rows) else weighted_square(self.dense, weights)
            return Curvature(self.sparse, weights, np.empty((0, columns)), square)
        if not self.dense.shape[1]:
            return Curvature(
                self.sparse, weights, np.empty((self.sparse.size, 0)), np.empty((0, 0))
            )
        weighted = self.dense.T * weights
        mixed_block = np.empty((self.sparse.size, len(weighted)))
        for at, column in enumerate(weighted):
            mixed_block[:, at] = self.sparse.transpose_dot(column)
        return Curvature(self.sparse, weights, mixed_block, weighted @ self.dense)

    def row_covariances(self, covariance: Any, rows: Array | slice = ALL) -> Array:
        """The covariance of some rows' predictors with each parameter after the sparse ones."""
        columns = covariance[:, self.sparse.size :]
        return self.sparse.dot(columns, rows) + self.dense[rows] @ columns[self.effects]

    def row_variances(self, covariance: Any, rows: Array | slice = ALL) -> Array:
        """The variance of some rows' predictors."""
        if not self.sparse.size:
            dense, square = self.dense[rows], covariance[:, self.effects]
            blocks = (dense[at : at + BLOCK].T for at in range(0, len(dense), BLOCK))
            return np.concatenate([np.einsum("ij,ij->j", square @ one, one) for one in blocks])
        variances = self.sparse.row_variances(covariance, rows)
        if self.dense.size:
            columns, dense = covariance[:, self.effects], self.dense[rows]
            shared = 2 * self.sparse.dot(columns, rows) + dense @ columns[self.effects]
            variances += (shared * dense).sum(axis=1)
        return variances
