"""Solving with a curvature: by Cholesky for small problems, by conjugate gradients for large.

Where moving all abilities together changes only the penalty, that level is flat or nearly so.
Both solvers treat it apart. Where it is flat, a solution is right up to such a move.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from augment_pc.errors import TooLargeError
from augment_pc.numerics.chains import Chains
from augment_pc.numerics.columns import PairGraph
from augment_pc.numerics.curvature import Curvature, by_row
from augment_pc.numerics.dense import WideInverse, WideSquare, lower_factor, singular
from augment_pc.numerics.links import Array

#: Up to this many parameters, Cholesky is the faster.
DENSE = 300
#: Conjugate gradients get this many steps with a diagonal preconditioner before a better one.
_PATIENCE = 150
#: The most entries, and the most multiplications, that a banded factor may take.
_MAX_FILL, _MAX_WORK = 2e7, 5e9


class Cholesky:
    """A dense factor, in which the place of the curvature's `pivot` stands for the level."""

    def __init__(self, curvature: Curvature) -> None:
        self._abilities, prior = slice(curvature.columns.level_size), curvature.level_prior
        self._is_level_fixed, self._pivot = prior is not None, curvature.pivot
        matrix, pivot = curvature.upper_triangle(), self._pivot
        matrix[pivot] = matrix[:, pivot] = 0.0
        if prior is not None:
            matrix[pivot, self._abilities], matrix[self._abilities, pivot] = prior, prior[:, None]
        matrix[pivot, pivot] = 1.0 if prior is None else prior.sum()
        self.factor = lower_factor(matrix)

    def solve(self, right: Array) -> Array:
        """Solve for a vector, or for each column of a matrix."""
        right = right.copy()
        right[self._pivot] = right[self._abilities].sum(axis=0) if self._is_level_fixed else 0.0
        solution = scipy.linalg.lapack.dpotrs(self.factor, right, lower=1)[0]
        level = solution[self._pivot].sum(axis=0)
        solution[self._abilities] += level
        solution[self._pivot] = level
        return solution

    def log_determinant(self) -> float:
        """Of the curvature; where the level is flat, of the curvature less one competitor."""
        return 2 * float(np.log(self.factor.diagonal()).sum())

    def relative_inverse(self) -> Array:
        """The covariance of the parameters, with the abilities measured from the pivot's."""
        root = scipy.linalg.lapack.dtrtri(self.factor, lower=1)[0]
        root[:, self._pivot] = 0.0
        return root.T @ root


class ConjugateGradients:
    """A sparse solver. It remembers, from one curvature to the next, that a graph is hard."""

    def __init__(self) -> None:
        self.hard = False

    def solve(self, curvature: Curvature, right: Array, tolerance: float) -> Array:
        """Solve for a vector, until the scaled residual has shrunk by the factor `tolerance`."""
        count, diagonal = curvature.columns.level_size, curvature.diagonal()
        if not (diagonal > 0).all():
            raise singular()
        # The level is eliminated exactly, and the flat direction that this leaves is filled in.
        prior, fill = np.zeros((2, len(right)))
        fill[:count] = diagonal[:count]
        if curvature.level_prior is not None:
            prior[:count] = curvature.level_prior
        total = right[:count].sum()
        fill_share = fill / (fill.sum() or 1)
        scale = diagonal**-0.5
        share = prior / prior.sum() if prior.any() else fill_share

        def product(vector: Array) -> Array:
            vector = scale * vector
            level = fill * (fill_share @ vector) - prior * (share @ vector)
            return scale * (curvature.dot(vector) + level)

        def run(start: Array | None, steps: int, inverse: Any = None) -> tuple[Array, int]:
            operator = _operator(product, len(right))
            target = scale * (right - share * total)
            options = {"rtol": tolerance, "maxiter": steps, "M": inverse}
            return scipy.sparse.linalg.cg(operator, target, start, **options)

        solution = None
        if not self.hard:
            solution, unfinished = run(None, _PATIENCE)
            self.hard = bool(unfinished)
        if self.hard:
            solution, unfinished = run(solution, 5000, _preconditioner(curvature, scale))
        assert solution is not None
        if unfinished or not np.isfinite(solution).all():
            raise singular()
        solution = scale * solution
        if prior.any():
            solution[:count] += total / prior.sum() - share @ solution
        return solution


def solve_many(
    product: Callable[[Array], Array],
    precondition: Callable[[Array], Array],
    right: Array,
    tolerance: float,
    steps: int = 5000,
) -> Array:
    """Conjugate gradients for a vector, or for all the columns of a matrix at once.

    SciPy's take one at a time, and a sparse product with many costs far less for each.
    """

    def inner(one: Array, other: Array) -> Array:
        return np.einsum("i...,i...->...", one, other) + 1e-300

    solution, residual = np.zeros(right.shape), right.copy()
    direction = precondition(residual)
    size = inner(residual, direction)
    enough = tolerance**2 * size + 1e-290
    for _ in range(steps):
        if (size <= enough).all():
            return solution
        pushed = product(direction)
        step = size / inner(direction, pushed)
        solution += step * direction
        residual -= step * pushed
        fresh = precondition(residual)
        previous, size = size, inner(residual, fresh)
        if not np.isfinite(size).all():
            break
        direction *= size / previous
        direction += fresh
    raise singular()


def _operator(function: Callable[[Array], Array], size: int) -> Any:
    return scipy.sparse.linalg.LinearOperator((size, size), function, dtype=float)


def _preconditioner(curvature: Curvature, scale: Array) -> Any:
    """An exact sparse factor of the games' graph if it is banded, and else of its heaviest tree.

    Chains and seasons are hard for a diagonal preconditioner because they are long and thin, which
    is just what makes them cheap to factor.
    """
    count, graphs = curvature.columns.size, scipy.sparse.csgraph
    try:
        forward, backward = curvature.adjacency
    except TooLargeError:
        return None
    links = (forward + backward).tocsr()
    order = graphs.reverse_cuthill_mckee(links, symmetric_mode=True)
    place = np.argsort(order)
    rows, columns = links.nonzero()
    widths = np.zeros(count)
    np.maximum.at(widths, rows, (place[rows] - place[columns]).astype(float))
    banded = widths.sum() <= _MAX_FILL and widths @ widths <= _MAX_WORK
    if not banded:
        if not isinstance(curvature.columns, PairGraph):  # only a Laplacian's tree is definite
            return None
        links = -graphs.minimum_spanning_tree(-links)
        links = links + links.T
    scaling = scipy.sparse.diags_array(scale[:count])
    diagonal = np.full(count, 1 + 1e-13)
    diagonal[curvature.pivot] += 1  # grounds the flat direction
    matrix = (scipy.sparse.diags_array(diagonal) - scaling @ links @ scaling).tocsr()
    factor = scipy.sparse.linalg.splu(
        matrix[order][:, order].tocsc(),
        permc_spec="NATURAL" if banded else "COLAMD",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )

    def apply(vector: Array) -> Array:
        return np.concatenate([factor.solve(vector[order])[place], vector[count:]])

    return _operator(apply, len(scale))


class Solver:
    """Picks the method by size."""

    def __init__(self) -> None:
        self._sparse = ConjugateGradients()

    def solve(self, curvature: Curvature, right: Array, tolerance: float | None = 1e-10) -> Array:
        """Solve for a vector or a matrix. None asks only for an error smaller than the answer."""
        if isinstance(square := curvature.effects_block, WideSquare):
            return WideInverse(square, square.diagonal()).dot(right)
        if curvature.size <= DENSE:
            return Cholesky(curvature).solve(right)
        if curvature.columns.is_diagonal and not (curvature.some_pairs or curvature.all_pairs):
            return _solve_bordered(curvature, right)
        if curvature.has_chains:
            precondition = Chains(curvature).precondition
            return solve_many(curvature.dot, precondition, right, tolerance or 1e-3)
        tolerance = tolerance or cg_tolerance(curvature)
        if right.ndim == 1:
            return self._sparse.solve(curvature, right, tolerance)
        solved = [self._sparse.solve(curvature, column, tolerance) for column in right.T]
        return np.reshape(solved, right.T.shape).T


def _solve_bordered(curvature: Curvature, right: Array) -> Array:
    """Where the sparse block is diagonal, it is eliminated exactly, which leaves the effects."""
    degree, mixed = curvature.degree, curvature.mixed_block
    if not (degree > 0).all():
        raise singular()
    shifts, own = by_row(1 / degree, mixed), by_row(1 / degree, right[: len(degree)])
    if not mixed.shape[1]:
        return own
    block = curvature.effects_block
    factor = lower_factor(block - shifts.T @ mixed if len(degree) else block.copy())
    effects = scipy.linalg.lapack.dpotrs(factor, right[len(degree) :] - mixed.T @ own, lower=1)[0]
    return np.concatenate([own - shifts @ effects, effects])


def cg_tolerance(curvature: Curvature) -> float:
    """About the least stiffness of any direction, relative to the diagonal.

    A tight group that is loosely held can be far from its place and leave only this much residual.
    """
    prior = curvature.prior_diagonal if curvature.all_pairs is None else curvature.all_pairs.degree
    if prior is None:
        return 1e-8
    return float(np.clip((prior / curvature.diagonal()[: len(prior)]).min(initial=1), 1e-10, 1e-2))


def is_spanned(column: Array, basis: Any) -> bool:
    """Whether a column is a combination of those of a sparse matrix."""
    return bool(np.linalg.norm(unit_residual(column, basis)) < 1e-6)


def unit_residual(column: Array, basis: Any) -> Array:
    """What is left of a column, scaled to length 1, after its regression on a sparse matrix."""
    lengths = np.sqrt((basis * basis).sum(axis=0))
    scaled = basis @ scipy.sparse.diags_array(1 / np.where(lengths > 0, lengths, 1))
    unit = column / max(float(np.linalg.norm(column)), 1e-300)
    answer = scipy.sparse.linalg.lsqr(scaled, unit, atol=1e-9, btol=1e-9, iter_lim=2000)[0]
    return unit - scaled @ answer
