"""An exact factor of a large curvature, in which those with few opponents are eliminated first."""

import numpy as np
import scipy

from augment_pc.errors import TooLargeError
from augment_pc.numerics.curvature import Curvature, Sparse
from augment_pc.numerics.linear import singular
from augment_pc.numerics.links import Array

#: One is eliminated while it has at most this many neighbours, and this share of those left.
_MOST_NEIGHBOURS, _MOST_SHARE = 200, 1 / 50
#: The most entries that the sparse matrices may fill.
_MOST_FILL = 3 * 10**7


class Elimination:
    """It answers as `Cholesky` does, with a dense factor of at most `limit` parameters.

    Read the curvature as a normal distribution's precision. Given its opponents, an ability is
    their weighted mean plus noise of its own, so it can be put aside, and those opponents linked.
    In the end each parameter is `noise @ independent normals + spread @ the dense core`.
    """

    def __init__(self, curvature: Curvature, limit: int) -> None:
        assert curvature.all_pairs is None
        self.count, self.fixes_level = curvature.graph.size, curvature.prior_diagonal is not None
        self.pivot = int(curvature.degree.argmax())
        matrix = self._with_level(curvature)
        spread, noises = scipy.sparse.eye_array(curvature.size, format="csc"), []
        while (is_out := _next_eliminated(matrix, limit)).any():
            pivots = matrix.diagonal()[is_out]
            if not (pivots > 0).all():
                raise singular()
            links = matrix[is_out][:, ~is_out]
            means = scipy.sparse.diags_array(-1 / pivots) @ links
            noises.append(spread[:, is_out] @ scipy.sparse.diags_array(pivots**-0.5))
            spread = spread[:, ~is_out] + spread[:, is_out] @ means
            matrix = (matrix[~is_out][:, ~is_out] + links.T @ means).tocsr()
            if matrix.nnz + spread.nnz + sum(one.nnz for one in noises) > _MOST_FILL:
                break
        if matrix.shape[0] > limit:
            raise TooLargeError(f"Over {limit:,} competitors are too closely linked to eliminate.")
        self._spread = spread.tocsr()
        self._noise = scipy.sparse.hstack([spread[:, :0], *noises], format="csr")
        lapack = scipy.linalg.lapack
        factor, failed = lapack.dpotrf(matrix.toarray().T, lower=1, overwrite_a=1)
        if failed:
            raise singular()
        #: The core's covariance is this times its transpose.
        self._root = lapack.dtrtri(factor, lower=1, overwrite_c=1)[0].T

    def solve(self, right: Array) -> Array:
        """Solve for a vector, or for each column of a matrix."""
        right = right.copy()
        right[self.pivot] = right[: self.count].sum(axis=0) if self.fixes_level else 0.0
        core = self._root @ (self._root.T @ (self._spread.T @ right))
        solution = self._spread @ core + self._noise @ (self._noise.T @ right)
        level = solution[self.pivot].copy()
        solution[: self.count] += level
        solution[self.pivot] = level
        return solution

    def relative_variances(self) -> Array:
        """Those of the effects, and of the abilities less the pivot's."""
        variances = (self._noise * self._noise).sum(axis=1)
        step = 1 + 10**6 // len(self._root)
        for start in range(0, len(variances), step):
            block = self._spread[start : start + step] @ self._root
            variances[start : start + step] += np.einsum("ij,ij->i", block, block)
        variances[self.pivot] = 0.0
        return variances

    def _with_level(self, curvature: Curvature) -> Sparse:
        """The sparse curvature, in which the pivot's place stands for the common level."""
        forward, backward = curvature.adjacency
        own = scipy.sparse.diags_array(curvature.degree) - forward - backward
        mixed_block, effects_block = map(
            scipy.sparse.csr_array, (curvature.mixed_block, curvature.effects_block)
        )
        whole = scipy.sparse.block_array(
            [[own, mixed_block], [mixed_block.T, effects_block]], format="csr"
        )
        is_pivot, level = np.arange(curvature.size) == self.pivot, np.zeros(curvature.size)
        if curvature.prior_diagonal is not None:
            level[: self.count] = curvature.prior_diagonal
        level[self.pivot] = (level.sum() or 1.0) / 2
        line = scipy.sparse.csr_array(1.0 * is_pivot[:, None]) @ scipy.sparse.csr_array(level[None])
        others = scipy.sparse.diags_array(1.0 * ~is_pivot)
        return (others @ whole @ others + line + line.T).tocsr()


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
        lines, own = matrix[rows], np.where(is_free, priority, np.inf)
        if len(rows):
            taken = rows[np.minimum.reduceat(own[lines.indices], lines.indptr[:-1]) == own[rows]]
            is_out[taken], is_free[matrix[taken].indices] = True, False
    return is_out & (is_out.sum() > size / 100)
