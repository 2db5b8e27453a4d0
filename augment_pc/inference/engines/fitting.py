"""From an objective to its maximum: the choice of engine."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from augment_pc.augment.design import Design, build_design, design_shape
from augment_pc.augment.regression_design import regression_design
from augment_pc.augment.regularizer import ORDINARY
from augment_pc.data.games import WIN
from augment_pc.errors import ConvergenceError
from augment_pc.inference.engines import existence
from augment_pc.inference.engines.glm import fit_glm
from augment_pc.inference.engines.newton import TOLERANCE, maximize
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.combinations import Feature, check_combination, refusal
from augment_pc.likelihoods.regression import Regressed
from augment_pc.numerics.links import Array

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResults

ENGINES = ("auto", "statsmodels", "newton")
#: The most cells in a design that `engine="auto"` gives to statsmodels.
LEAGUE_SIZE = 250_000


class Fit(NamedTuple):
    """An estimate, with the `GLMResults` if statsmodels made it."""

    x: Array
    glm: "GLMResults | None" = None


def fit(objective: Objective, engine: str) -> Fit:
    """Maximize an objective that has passed `existence.check`."""
    if engine == "statsmodels" or (engine == "auto" and _suits_statsmodels(objective)):
        checked, design, own = _glm_problem(objective)
        try:
            x, glm = fit_glm(checked, design)
            existence.check_after(checked, x)
            return Fit(np.append(x, own), glm)
        except ConvergenceError:
            if engine == "statsmodels":
                existence.check_after(checked, None)
                raise
    return Fit(refit(objective))


def refit(objective: Objective, start: Array | None = None, tolerance: float = TOLERANCE) -> Array:
    """Maximize by Newton's method an objective that has passed `existence.check`."""
    if objective.penalty.follows_fit:
        return maximize(*_with_added_games(objective, start))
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


def _suits_statsmodels(objective: Objective) -> bool:
    follows_fit = objective.penalty.follows_fit or Feature.MARGINS in objective.features
    if follows_fit or refusal([*objective.features, Feature.DESIGN]):
        return False
    rows, columns = design_shape(objective.likelihood.binomial(), objective.penalties)
    return rows * columns <= LEAGUE_SIZE


def _glm_problem(objective: Objective, constraint: str = "sum") -> tuple[Objective, Design, Array]:
    """The objective that a GLM maximizes, its design, and any parameters that its offsets hold."""
    check_combination(*objective.features, Feature.DESIGN)
    own = np.zeros(0)
    if Feature.MARGINS in objective.features:
        existence.check(objective)
        objective = objective.on(objective.likelihood.as_binomial(x := refit(objective)))
        own = x[objective.likelihood.size :]
    likelihood, penalties = objective.likelihood, objective.penalties
    pairs, final, added = likelihood.binomial(), objective, 0.0
    if objective.penalty.follows_fit:
        existence.check(objective)
        final, _ = _with_added_games(objective, None)
        added = final.likelihood.totals.reshape(3, -1)[WIN] - pairs.totals[WIN]
    if isinstance(likelihood, Regressed):
        return final, regression_design(likelihood, objective.terms, penalties, added), own
    return final, build_design(pairs, penalties, constraint, added), own


def _with_added_games(objective: Objective, start: Array | None) -> tuple[Objective, Array | None]:
    """The ordinary objective of the real games and of those that follow the fit, with a start."""
    likelihood, start = objective.penalty.with_added_games(
        objective.likelihood, lambda games, x: maximize(Objective(games, ORDINARY), x), start
    )
    return Objective(likelihood, ORDINARY), start
