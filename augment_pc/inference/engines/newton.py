"""Damped Newton steps on a concave objective."""

import numpy as np

from augment_pc.errors import ConvergenceError
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics import linear
from augment_pc.numerics.curvature import Curvature, Expansion
from augment_pc.numerics.links import Array

#: The search ends with a step shorter than this, which leaves an error of about its square.
TOLERANCE = 1e-6
MAX_STEPS = 300


def maximize(
    objective: Objective,
    start: Array | None = None,
    tolerance: float = TOLERANCE,
    max_steps: int = MAX_STEPS,
    next_step: float = np.inf,
) -> Array:
    """The maximum, or a `ConvergenceError`. Only an undamped step can end the search.

    Where steps shrink only by a constant factor, the one after it must be below `next_step` too.
    """
    likelihood, solver = objective.likelihood, linear.Solver()
    x = likelihood.start() if start is None or not likelihood.allows(start) else start
    radius, length = 8.0, 1.0
    with np.errstate(all="ignore"):  # a step that overflows is refused below
        here = objective.in_full(x)
        for _ in range(max_steps):
            # A large system is solved roughly, until the step is likely to be the last.
            may_end = likelihood.size <= linear.DENSE or length < tolerance**0.5
            accuracy = None if may_end else min(0.1, max(length, 0.01))
            previous = length
            try:
                step = objective.centred(solver.solve(here.curvature, here.gradient, accuracy))
                length = likelihood.max_predictor_change(step)
            except ConvergenceError:
                step, length = np.full(len(x), np.nan), np.inf
            is_short = length < tolerance and (not length or length**2 < next_step * previous)
            if is_short and may_end and likelihood.allows(x + step):
                return x + step
            is_damped = not _within_trust_region(likelihood, step, length, radius)
            while radius > 1e-12:
                if is_damped:
                    curvature = _damped(here, likelihood.scales() / radius)
                    step = objective.centred(solver.solve(curvature, here.gradient, 0.1))
                floor = here.value - 1e-11 * abs(here.value)
                del here  # it is as large as the data, and a step is seldom taken back
                if (here := objective.in_full(x + step)).value >= floor:
                    break
                here = objective.in_full(x)
                radius = radius / 4 if is_damped else min(radius, length / 4)
                is_damped = True
            else:
                break
            x, radius = x + step, radius * (2 if is_damped else 1)
    raise ConvergenceError(
        "Newton's method did not settle, so the maximum is too flat to locate in floating point. "
        "Use more regularization, or weights and covariates of less extreme size."
    )


def _within_trust_region(likelihood: Likelihood, step: Array, length: float, radius: float) -> bool:
    """Whether a step is short. One that holds NaN is not.

    Along a chain, small changes in the gaps add up to large ones in the abilities, so it is enough
    that no gap changes by more than the radius.
    """
    if length <= radius:
        return True
    if np.isnan(length) or length >= 1e9:
        return False
    sparse = likelihood.matrix.sparse
    rest = np.concatenate([np.zeros(sparse.size), step[sparse.size :]])
    largest = np.abs(sparse.dot(step)).max(initial=0)
    return max(largest, likelihood.max_predictor_change(rest)) <= radius


def _damped(here: Expansion, strength: Array) -> Curvature:
    """Stiffen each parameter in proportion to its gradient, which bounds its own move.

    Halving the whole step would instead hold everyone back for one competitor in a flat tail.
    """
    curvature = here.curvature
    return curvature.stiffened(
        np.abs(here.gradient) * strength + 1e-10 * curvature.diagonal() + 1e-200
    )
