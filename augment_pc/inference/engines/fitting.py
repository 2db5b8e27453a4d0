"""From an objective to its maximum: the choice of engine."""

from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from augment_pc.augment.design import Design
from augment_pc.augment.regularizer import ORDINARY
from augment_pc.augment.stacking import build_design, design_shape
from augment_pc.errors import ConvergenceError
from augment_pc.inference.engines import existence
from augment_pc.inference.engines.glm import fit_glm
from augment_pc.inference.engines.newton import TOLERANCE, maximize
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.combinations import Feature, check_combination, refusal
from augment_pc.numerics.links import Array

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResults

ENGINES = ("auto", "statsmodels", "newton")
#: The most cells in a design that `engine="auto"` gives to statsmodels.
LEAGUE_SIZE = 250_000
#: A start at which no linear predictor is further than this from a maximum's leads back to it.
_SAME_PEAK = 0.25


def fit(objective: Objective, engine: str) -> tuple[Array, "GLMResults | None"]:
    """The maximum of an objective that has passed `existence.check`, with any GLM that found it."""
    if engine == "statsmodels" or (engine == "auto" and has_small_design(objective)):
        as_glm, design, own = _glm_problem(objective)
        try:
            x, glm = fit_glm(as_glm, design)
            existence.check_after(as_glm, x)
            return np.append(x, own), glm
        except ConvergenceError:
            if engine == "statsmodels":
                existence.check_after(as_glm, None)
                raise
    return refit(objective), None


def refit(objective: Objective, start: Array | None = None, tolerance: float = TOLERANCE) -> Array:
    """Maximize by Newton's method an objective that has passed `existence.check`."""
    if objective.main.depends_on_fit:
        return _higher_maximum(objective)
    try:
        x = maximize(objective, start, tolerance)
    except ConvergenceError:
        if start is not None:  # which may lie far out in a flat tail
            return refit(objective, None, tolerance)
        existence.check_after(objective, None)
        raise
    existence.check_after(objective, x)
    return x


def design_of(objective: Objective, constraint: str = "sum") -> Design:
    """The rows whose binomial likelihood is the objective. Margins are at their fitted scale."""
    return _glm_problem(objective, constraint)[1]


def has_small_design(objective: Objective, cells: int = LEAGUE_SIZE) -> bool:
    """Whether it has a small design, which takes no fit to make."""
    features = objective.features
    if {Feature.FIRTH, Feature.MARGINS} & {*features} or refusal([*features, Feature.DESIGN]):
        return False
    observed = objective.likelihood.as_binomial(lambda: refit(objective))
    rows, columns = design_shape(observed, objective.penalties)
    return rows * columns <= cells


def _glm_problem(objective: Objective, constraint: str = "sum") -> tuple[Objective, Design, Array]:
    """The objective that a GLM maximizes, its design, and any parameters that its offsets hold."""
    check_combination(*objective.features, Feature.DESIGN)

    @cache
    def maximum() -> Array:
        existence.check(objective)
        return refit(objective)

    observed = objective.likelihood.as_binomial(maximum)
    added = objective.main.added_games(observed, maximum)
    design = build_design(observed, objective.terms, objective.penalties, constraint, added)
    if np.any(added):
        return Objective(observed.with_added_games(added), ORDINARY), design, np.zeros(0)
    own = maximum()[observed.size :] if observed.size < objective.likelihood.size else np.zeros(0)
    return objective.on(observed), design, own


def _higher_maximum(objective: Objective) -> Array:
    """Firth's objective can peak near 0 too, where a row with a far value still has some weight.

    So it is climbed from 0 and from the nearly ordinary estimate. Its curvature is only a stand-in,
    so the steps are many, and the last must be very short.
    """
    first = maximize(objective, None, max_steps=5000, next_step=1e-10)
    rows = objective.likelihood.as_binomial(lambda: first)
    nearly_ordinary = rows.with_added_games(1e-4 * (rows.wins + rows.losses))
    with suppress(ConvergenceError):
        start = maximize(Objective(nearly_ordinary, ORDINARY), first, 1e-2)
        if objective.likelihood.max_predictor_change(start - first) > _SAME_PEAK:
            second = maximize(objective, start, max_steps=5000, next_step=1e-10)
            return max([first, second], key=lambda x: objective.in_full(x).value)
    return first
