"""From an objective to its maximum: the checks, the choice of engine, and Firth's iteration."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from augment_pc.augment.design import Design, build_design, design_shape
from augment_pc.augment.firth import Firth
from augment_pc.augment.regularizer import Ordinary
from augment_pc.engines import existence
from augment_pc.engines.glm import fit_glm
from augment_pc.engines.newton import TOLERANCE, maximize
from augment_pc.engines.objective import Objective
from augment_pc.errors import ConvergenceError, DataError, TooLargeError
from augment_pc.likelihoods.binary import Binary
from augment_pc.linear import Cholesky
from augment_pc.links import Array

ENGINES = ("auto", "statsmodels", "newton")
#: The most cells in a design that `engine="auto"` gives to statsmodels.
LEAGUE_SIZE = 250_000
#: The most parameters for Firth's adjustment, each of whose rounds inverts the curvature.
MAX_FIRTH = 2000


class Fit(NamedTuple):
    """An estimate, with the `GLMResults` if statsmodels made it."""

    x: Array
    glm: Any = None


def fit(objective: Objective, engine: str) -> Fit:
    """Maximize an objective that has passed `check`."""
    if engine == "statsmodels" or (engine == "auto" and _suits_statsmodels(objective)):
        checked, design = _glm_problem(objective)
        try:
            x, glm = fit_glm(checked, design)
            existence.check_after(checked, x)
            return Fit(x, glm)
        except ConvergenceError:
            if engine == "statsmodels":
                existence.check_after(checked, None)
                raise
    return Fit(refit(objective))


def check(objective: Objective) -> None:
    """Refuse a pairing that makes no sense, or data for which it has no finite estimate."""
    likelihood = objective.likelihood
    if isinstance(objective.regularizer, Firth):
        likelihood.binomial("Firth's adjustment")
        if likelihood.link.name != "logit":
            raise DataError(
                "Firth's adjustment amounts to extra games only under the logit link. "
                "Use link='logit', or another regularizer."
            )
        if likelihood.size > MAX_FIRTH:
            raise TooLargeError(
                f"Firth's adjustment inverts a dense matrix in every round, and is limited to "
                f"{MAX_FIRTH:,} parameters; got {likelihood.size:,}. Use Phantom."
            )
    existence.check_before(objective)


def refit(objective: Objective, start: Array | None = None, tolerance: float = TOLERANCE) -> Array:
    """Maximize by Newton's method an objective that has passed `check`."""
    if isinstance(objective.regularizer, Firth):
        return _firth(objective, start)[0]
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
    """The rows whose binomial likelihood is the objective."""
    return _glm_problem(objective, constraint)[1]


def _suits_statsmodels(objective: Objective) -> bool:
    with suppress(DataError):  # there are no rows
        pairs = objective.likelihood.binomial("")
        rows, columns = design_shape(pairs, objective.regularizer)
        return rows * columns <= LEAGUE_SIZE and not isinstance(objective.regularizer, Firth)
    return False


def _glm_problem(objective: Objective, constraint: str = "sum") -> tuple[Objective, Design]:
    """A design, and the objective that a GLM of it maximizes."""
    pairs, regularizer = objective.likelihood.binomial("A binomial GLM"), objective.regularizer
    if not isinstance(regularizer, Firth):
        return objective, build_design(pairs, regularizer, constraint)
    check(objective)
    _, added, final = _firth(objective, None)
    return final, build_design(pairs, regularizer, constraint, added)


def _firth(objective: Objective, start: Array | None) -> tuple[Array, Array, Objective]:
    """The estimate, what was added to each row, and the ordinary objective of the final rows."""
    real = objective.likelihood
    if not isinstance(real, Binary):
        real = Binary(real.binomial("Firth's adjustment"), real.link)
    x = np.zeros(real.size) if start is None else start
    for _ in range(5000):
        curvature = real.evaluate(x).curvature
        added = curvature.weights * real.gap_variances(Cholesky(curvature).relative_inverse()) / 2
        totals = real.outcomes() + np.outer([1, 1, 0], added)
        final = Objective(real.with_totals(totals.ravel()), Ordinary())
        previous, x = x, maximize(final, x)
        if real.reach(x - previous) < 1e-10:
            return x, added, final
    raise ConvergenceError("Firth's pseudo-data did not settle. Use Phantom or PseudoGames.")
