"""An exact square root of the inverse curvature, which stays sparse where it can."""

import numpy as np
import scipy

from augment_pc.errors import TooLargeError, check_dense
from augment_pc.numerics.columns import Sparse, scaled_rows
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.dense import lower_factor, singular
from augment_pc.numerics.linear import Cholesky
from augment_pc.numerics.links import Array

#: One is eliminated while it has at most this many neighbours, and this share of those left.
_MOST_NEIGHBOURS, _MOST_SHARE = 200, 1 / 50
#: The most entries that the sparse matrices may fill.
_MOST_FILL = 3 * 10**7
#: Up to this many parameters, elimination saves nothing.
_SMALL = 1000


class InverseRoot:
    """A matrix R whose RRᵀ is the inverse curvature, with a dense core of at most `limit`.

    Read the curvature as a normal distribution's precision. Given its opponents, an ability is
    their weighted mean plus noise of its own, so it can be put aside, and those opponents linked.
    In the end each parameter is `spread @ the dense core + noise @ independent normals`.
    Where the abilities' level is flat, they are measured from the curvature's pivot.
    """

    def __init__(self, curvature: Curvature, limit: int) -> None:
        self.size = curvature.size
        basis = _level_basis(curvature).tocsr()
        self._spread, self._noise = basis, basis[:, :0]
        if self.size <= _SMALL or curvature.all_pairs is not None:
            check_dense(self.size, self.size, "The factor", "Use fewer competitors.")
            factor = Cholesky(curvature).factor
        else:
            spread, noise, core, _ = eliminate(_in_level_basis(curvature), limit)
            if core.shape[0] > limit:
                raise TooLargeError(f"Over {limit:,} abilities are too closely linked to factor.")
            self._spread, self._noise = basis @ spread, basis @ noise
            factor = lower_factor(core.toarray())
        self._core = scipy.linalg.lapack.dtrtri(factor, lower=1, overwrite_c=1)[0].T

    def dot(self, values: Array) -> Array:
        """R times a vector or a matrix."""
        core, own = values[: len(self._core)], values[len(self._core) :]
        return self._spread @ (self._core @ core) + self._noise @ own

    def transpose_dot(self, values: Array) -> Array:
        """Rᵀ times a vector or a matrix."""
        return np.concatenate([self._core.T @ (self._spread.T @ values), self._noise.T @ values])

    def solve(self, right: Array) -> Array:
        """Solve with the curvature."""
        return self.dot(self.transpose_dot(right))

    def variances(self, rows: Sparse, baseline: Array) -> Array:
        """The variance of each row's combination of the parameters, less the baseline's."""
        base_core, base_noise = np.split(self.transpose_dot(baseline), [len(self._core)])
        spread, noise = rows @ self._spread, rows @ self._noise
        variances = (noise * noise).sum(axis=1) - 2 * (noise @ base_noise) + base_noise @ base_noise
        step = 1 + 10**6 // len(self._core)
        for start in range(0, len(variances), step):
            block = spread[start : start + step] @ self._core
            block -= base_core
            variances[start : start + step] += np.einsum("ij,ij->i", block, block)
        return variances


def eliminate(matrix: Sparse, limit: int) -> tuple[Sparse, Sparse, Sparse, float]:
    """The `spread` and the `noise`, the core's precision, and the log of the pivots' product.

    It gives up if the core cannot come within the `limit`.
    """
    spread = scipy.sparse.eye_array(matrix.shape[0], format="csc")
    noises, log_pivots = [spread[:, :0]], 0.0
    while (is_out := _next_eliminated(matrix, limit)).any():
        pivots = matrix.diagonal()[is_out]
        if not (pivots > 0).all():
            raise singular()
        links = matrix[is_out][:, ~is_out]
        means = scaled_rows(-1 / pivots, links)
        leaving = spread[:, is_out]
        noises.append(leaving @ scipy.sparse.diags_array(pivots**-0.5))
        spread = spread[:, ~is_out] + leaving @ means
        matrix = (matrix[~is_out][:, ~is_out] + links.T @ means).tocsr()
        log_pivots += float(np.log(pivots).sum())
        if matrix.nnz + spread.nnz + sum(one.nnz for one in noises) > _MOST_FILL:
            break
    return spread.tocsr(), scipy.sparse.hstack(noises, format="csr"), matrix, log_pivots


def _level_basis(curvature: Curvature) -> Sparse:
    """The matrix that gives the parameters from those in which the pivot stands for the level."""
    others, pivot = _apart_from_pivot(curvature)
    is_moved = np.arange(curvature.size) < curvature.columns.level_size
    moves = scipy.sparse.csr_array(1.0 * is_moved[:, None] * (curvature.level_prior is not None))
    return (others + moves @ pivot).tocsc()


def _in_level_basis(curvature: Curvature) -> Sparse:
    """The curvature in those parameters. The level's row comes from the prior, free of rounding."""
    others, pivot = _apart_from_pivot(curvature)
    level = np.zeros(curvature.size)
    if (prior := curvature.level_prior) is not None:
        level[: len(prior)] = prior
    level[curvature.pivot] = (level.sum() or 1.0) / 2
    row = pivot.T @ scipy.sparse.csr_array(level[None])
    return (others @ curvature.sparse() @ others + row + row.T).tocsr()


def _apart_from_pivot(curvature: Curvature) -> tuple[Sparse, Sparse]:
    """The identity with 0 for the pivot, and the row that picks the pivot."""
    is_pivot = np.zeros(curvature.size)
    is_pivot[curvature.pivot] = 1
    return scipy.sparse.diags_array(1 - is_pivot), scipy.sparse.csr_array(is_pivot[None])


def _next_eliminated(matrix: Sparse, limit: int) -> Array:
    """Parameters with few neighbours, no two of them linked; or none, if that gains too little."""
    size, neighbours = matrix.shape[0], np.diff(matrix.indptr)
    is_free = neighbours <= min(_MOST_NEIGHBOURS, _MOST_SHARE * size)
    is_out = np.zeros(size, bool)
    if size - is_free.sum() > limit:
        return is_out
    priority = neighbours + np.random.default_rng(0).random(size)
    for _ in range(3):  # each is taken if it has fewer neighbours than all of its free neighbours
        rows = np.flatnonzero(is_free)
        lines = matrix[rows]
        own = np.where(is_free, priority, np.inf)
        if len(rows):
            taken = rows[np.minimum.reduceat(own[lines.indices], lines.indptr[:-1]) == own[rows]]
            is_out[taken], is_free[matrix[taken].indices] = True, False
    return is_out & (is_out.sum() > size / 100)
