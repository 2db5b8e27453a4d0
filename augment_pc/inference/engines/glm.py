"""statsmodels' binomial GLM, whose answer is taken only if the objective agrees."""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from augment_pc.augment.design import Design
from augment_pc.errors import ConvergenceError
from augment_pc.inference.engines.objective import Objective
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array, Link

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLM, GLMResults

#: The longest Newton step that may remain from an answer.
NEGLIGIBLE = 1e-8


def _model(design: Design, link: Link) -> "GLM":
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    # A family remembers its model's trial counts, so each model needs its own.
    family = families.Binomial(getattr(families.links, link.name.title())())
    offset = design.offset if design.offset.any() else None
    return GLM(
        design.endog, design.exog, family, offset, var_weights=design.weights, hasconst=False
    )


def fit_glm(objective: Objective, design: Design) -> tuple[Array, "GLMResults"]:
    """The estimate and its `GLMResults`. IRLS can report convergence far from the maximum."""
    model = _model(design, objective.likelihood.link)
    # Its warnings of separation fire on sound fits too; existence is settled elsewhere.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            results = model.fit(tol_criterion="params", atol=1e-10, maxiter=50)
            x = design.expand(results.params)[-objective.likelihood.size :]
            _, gradient, curvature = objective(x)
            step = objective.centred(Solver().solve(curvature, gradient))
            if results.converged and objective.likelihood.max_predictor_change(step) < NEGLIGIBLE:
                return x, results
        except (ValueError, ConvergenceError):
            pass
    raise ConvergenceError(
        "statsmodels did not reach the maximum, as happens on lopsided results with little "
        "regularization. Use engine='auto' or 'newton'."
    )


def wrap_glm(design: Design, link: Link, x: Array) -> "GLMResults":
    """`GLMResults` at a given estimate. Even one more IRLS step could move it."""
    from statsmodels.genmod.generalized_linear_model import GLMResults, GLMResultsWrapper

    params = np.delete(x, len(design.competitors) - 1) if design.constraint else x.copy()
    params = params[: design.exog.shape[1]]  # any others are in the offsets
    exog = design.exog.to_numpy()
    wins, losses = design.endog.to_numpy().T
    weight = link.derivatives(exog @ params + design.offset, wins, losses, expected=True).weight
    root = np.linalg.inv(np.linalg.qr(exog * np.sqrt(weight * design.weights)[:, None], mode="r"))
    model = _model(design, link)
    model.scaletype, model.mu, model.scale = None, model.predict(params), 1.0
    results = GLMResults(model, params, root @ root.T, 1.0)
    results.method, results.fit_history, results.converged = "Newton", {"iteration": 0}, True
    return GLMResultsWrapper(results)
