"""Draws of all the parameters together, from the uncertainty that a fit reports."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from augment_pc.data.pairs import ABILITIES
from augment_pc.display.progress import progress
from augment_pc.errors import TooLargeError, check_dense
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.posterior import MAX_POSTERIOR, ValuePosterior
from augment_pc.inference.uncertainty.covariance import MAX_EXACT_OVER_TIME, MeanSquare
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.inference.uncertainty.sampler import prior_draws
from augment_pc.numerics.columns import Sparse, SparseColumns
from augment_pc.numerics.curvature import Curvature, by_row
from augment_pc.numerics.elimination import InverseRoot
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array
from augment_pc.terms.predictor import PredictionDesign

#: The most cells in a batch of noise, and the relative residual at which a solve stops.
_BATCH, _TOLERANCE = 2 * 10**6, 1e-6


class JointDraws(NamedTuple):
    """`x` has a column for each draw, and `values` the tuning value in each."""

    x: Array
    values: Array


def draw_parameters(estimate: Estimate, count: int, rng: np.random.Generator) -> JointDraws:
    """From the mixture over the tuning value if limits come from that, and else from a normal."""
    size, value = len(estimate.x), estimate.objective.regularizers.being_tuned.value
    check_dense(size, count, "The draws", "Take fewer.")
    values = np.full(count, value, float)
    if estimate.intervals == "posterior":
        x, values = _from_mixture(
            cast(MeanSquare, estimate.covariance).for_tails, estimate.x, count, rng
        )
    elif (estimate.posterior or estimate.sandwich) and size <= MAX_POSTERIOR:
        x = _normal(estimate.covariance.between(np.eye(size)), count, rng)
    else:
        x = _from_curvature(estimate, count, rng)
    x += estimate.x[:, None]
    if not (penalty := estimate.objective.penalty).fixes_level:
        x[: penalty.size] -= x[: penalty.size].mean(axis=0)
    return JointDraws(x, values)


def draw_newcomers(
    objective: Objective, design: PredictionDesign, values: Array, rng: np.random.Generator
) -> list[tuple[Sparse, Array]]:
    """The columns of any newcomers, with their abilities from the prior at each tuning value."""
    return [
        (matrix, np.array([prior_draws(objective, one, values, rng) for one in labels]))
        for term, labels, matrix in design.new
        if term == ABILITIES
    ]


def _from_mixture(
    posterior: ValuePosterior, x: Array, count: int, rng: np.random.Generator
) -> JointDraws:
    """Errors round the estimate `x`: first a node, and then its normal."""
    picked = rng.choice(len(posterior.nodes), count, p=posterior.weights())
    errors = np.empty((len(x), count))
    for at in np.unique(picked):
        normal, is_own = posterior.nodes[at].normal, picked == at
        errors[:, is_own] = _normal(normal.covariance, is_own.sum(), rng)
        errors[:, is_own] += (normal.mean - x)[:, None]
    return JointDraws(errors / np.sqrt(posterior.weight), posterior.values()[picked])


def _normal(covariance: Array, count: int, rng: np.random.Generator) -> Array:
    """The covariance may be singular, and its parameters in any units."""
    scale = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    sizes, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    root = axes * np.sqrt(np.maximum(sizes, 0)) @ axes.T  # which is free of the axes' signs
    return by_row(scale, root) @ rng.standard_normal((len(scale), count))


def _from_curvature(estimate: Estimate, count: int, rng: np.random.Generator) -> Array:
    """Errors by the sparse factor of H, or else H⁻¹e for noise e whose covariance is H.

    For a sandwich H⁻¹MH⁻¹ the noise has the covariance M.
    """
    curvature, root = estimate.covariance.curvature, None
    with suppress(TooLargeError):
        root = InverseRoot(curvature, MAX_EXACT_OVER_TIME)
    if root and not estimate.sandwich:
        return root.dot(rng.standard_normal((curvature.size, count)))
    solve = root.solve if root else partial(Solver().solve, curvature, tolerance=_TOLERANCE)
    noise = _sandwich_noise(estimate, rng) if estimate.sandwich else _noise(curvature, rng)
    errors = np.empty((curvature.size, count))
    step = 1 + _BATCH // max(len(curvature.weights), curvature.size)
    with progress(count, "draw") as bar:
        for batch in np.array_split(errors, range(step, count, step), axis=1):
            batch[:] = solve(noise(batch.shape[1]))
            bar.update(batch.shape[1])
    return errors


def _sandwich_noise(estimate: Estimate, rng: np.random.Generator) -> Callable[[int], Array]:
    """The clusters' scores with random weights, plus noise from the regularizer's curvature."""
    likelihood, scores = estimate.likelihood, estimate.covariance.scores
    assert scores is not None
    empty = estimate.objective.on(likelihood.with_totals(np.zeros_like(likelihood.totals)))
    prior = _noise(empty(estimate.x, estimate.expected).curvature, rng)
    groups = scores.shape[0]

    def draw(count: int) -> Array:
        weights = rng.standard_normal((groups, count))
        if estimate.sandwich and estimate.sandwich.is_clustered:
            weights = (weights - weights.mean(axis=0)) * np.sqrt(groups / (groups - 1))
        return scores.T @ weights + prior(count)

    return draw


def _noise(curvature: Curvature, rng: np.random.Generator) -> Callable[[int], Array]:
    """What draws noise whose covariance is a curvature: its sparse block's, then the effects'."""
    shifts = mixed = curvature.mixed_block
    if mixed.any():
        shifts = Solver().solve(curvature.without_effects(), mixed)
    parts: list[tuple[SparseColumns, Array]] = [(curvature.columns, curvature.weights)]
    if curvature.some_pairs:
        parts.append(curvature.some_pairs[:2])

    def scaled(variances: Array, count: int) -> Array:
        roots = np.sqrt(np.maximum(variances, 0))  # a tied ranking's can be slightly negative
        return by_row(roots, rng.standard_normal((len(roots), count)))

    def draw(count: int) -> Array:
        own = np.zeros((curvature.columns.size, count))
        for columns, weights in parts:
            if weights.any():
                own[: columns.size] += columns.csr.T @ scaled(weights, count)
        if curvature.prior_diagonal is not None:
            own += scaled(curvature.prior_diagonal, count)
        if curvature.all_pairs:  # among thousands, as if a pair's weight were a product
            each = scaled(degree := curvature.all_pairs.degree, count)
            own[: len(degree)] += each - np.outer(degree / degree.sum(), each.sum(axis=0))
        rest = _normal(curvature.effects_block - shifts.T @ mixed, count, rng)
        return np.vstack([own, shifts.T @ own + rest])

    return draw
