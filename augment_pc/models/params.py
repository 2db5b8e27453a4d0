"""From the parameters as users know them, a fit's `params`, to those that a likelihood takes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import singledispatch
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from augment_pc.data.names import check_unique
from augment_pc.display.text import counted, listing, quoted, quoted_list, suggestion
from augment_pc.errors import DataError
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.numerics.links import Array

Params = ArrayLike | Mapping[str, float]


class Point(NamedTuple):
    """An x that has the user's parameters, and as `free` rows the moves that change none of them.

    There is such a move for each large category, since `params` omit where its phantom stands.
    """

    x: Array
    free: Array

    def penalty(self, objective: Objective) -> float:
        """With each such phantom at its best place, as in a fit."""

        def loss(moves: Array) -> tuple[float, Array]:
            x = self.x + moves @ self.free
            real = objective.likelihood.evaluate(x)
            whole = objective.in_full(x)
            value = objective.likelihood.llf(x) - whole.value  # `real.value` has any pseudo-ties
            return value, self.free @ (real.gradient - whole.gradient)

        moves = np.zeros(len(self.free))
        if len(moves):
            moves = scipy.optimize.minimize(loss, moves, jac=True, tol=1e-10).x
        value = 0.0 - float(loss(moves)[0])
        if objective.main.depends_on_fit:  # Firth's information is then of the user's parameters
            value -= np.linalg.slogdet(objective.likelihood.reported[-len(self.x) :].toarray())[1]
        return float(value)


def matching(likelihoods: Sequence[Likelihood], params: Params) -> Likelihood:
    """The first likelihood that has such parameters, or else the last."""
    for likelihood in likelihoods[:-1]:
        with suppress(DataError):
            _checked(params, likelihood.reported_names)
            return likelihood
    return likelihoods[-1]


@singledispatch
def located(likelihood: Likelihood, params: Params) -> Point:
    """The point at which a fit would report these parameters."""
    values, reported = _checked(params, likelihood.reported_names), likelihood.reported
    # Abilities that are wholly their attributes' part come first, and follow from the rest.
    start = len(values) - likelihood.size
    x = scipy.sparse.linalg.spsolve(reported[start:].tocsc(), values[start:])
    if not np.allclose(reported[:start] @ x, values[:start]):
        raise DataError(
            "With residual=False, the abilities in params must be those that the attributes' "
            "effects give. Change the two together."
        )
    if not likelihood.allows(x):
        raise DataError(
            "At these params some margins would have a negative chance. Keep the parameters of "
            "the scores nearer to a fit's."
        )
    return Point(x, np.zeros((0, len(x))))


@located.register
def _located_coefficients(likelihood: RegressionLikelihood, params: Params) -> Point:
    values, regressors = _checked(params, likelihood.reported_names), likelihood.regressors
    sides = scipy.linalg.block_diag(values[:, None], np.eye(likelihood.size - len(values)))
    recoded = scipy.sparse.linalg.splu(regressors.recoding.tocsc()).solve(sides)
    centred = (regressors.beside_levels(regressors.contrasts.centring) @ recoded).T
    return Point(centred[0], centred[1:])


@singledispatch
def constant_of(likelihood: Likelihood) -> float:
    """What a fit's `llf` has beyond the likelihood's own."""
    return 0.0


@constant_of.register
def _binomial_coefficients(likelihood: RegressionLikelihood) -> float:
    return float(likelihood.response.log_coefficients)


def _checked(params: Params, names: list[str]) -> Array:
    """A finite number for each name, in their order."""
    wanted = f"params must hold {counted(len(names), 'number')}, for {quoted_list(names)}"
    if isinstance(params, pd.Series) and not params.index.equals(pd.RangeIndex(len(params))):
        check_unique(params.index, "params")
        params = params.to_dict()
    if isinstance(params, Mapping):
        known = set(names)
        if strays := [name for name in params if name not in known]:
            raise DataError(f"{wanted}, and not {quoted(strays[0])}.{suggestion(strays[0], names)}")
        if absent := [quoted(name) for name in names if name not in params]:
            raise DataError(f"{wanted}, but it lacks {listing(absent)}.")
        params = [params[name] for name in names]
    try:
        values = np.atleast_1d(np.asarray(params, float))
    except (TypeError, ValueError):
        raise DataError(f"{wanted}; got {quoted(params)}.") from None
    if values.shape != (len(names),):
        raise DataError(f"{wanted}; got shape {values.shape}.")
    if not np.isfinite(values).all():
        at = int(np.argmin(np.isfinite(values)))
        raise DataError(f"{wanted}, but {quoted(names[at])} is {values[at]}. Give a finite number.")
    return values
