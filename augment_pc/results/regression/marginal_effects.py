"""Marginal effects over the real rows, in statsmodels' class for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.discrete.discrete_margins import DiscreteMargins

from augment_pc.display.text import quoted_list
from augment_pc.errors import DataError, check_choice, check_dense, is_number
from augment_pc.numerics.links import Array, Link
from augment_pc.numerics.spread import quantiles


class MarginalEffects(DiscreteMargins):  # type: ignore[misc]
    """statsmodels' tables, of effects that allow for the rows' weights, trials and offsets.

    The `model` has the `exog` of the columns that vary, from which the tables take their names.
    """

    def __init__(
        self,
        result: Any,
        at: str,
        method: str,
        atexog: Mapping[int | str, float] | None,
        dummy: bool,
        count: bool,
    ) -> None:
        check_choice("at", at, ("overall", "mean", "median", "zero"))
        check_choice("method", method, ("dydx", "eyex", "dyex", "eydx"))
        if (dummy or count) and (method.endswith("ex") or at in ("median", "zero")):
            raise DataError(
                "dummy= and count= need the method 'dydx' or 'eydx', at 'overall' or 'mean'."
            )
        likelihood, names = result.fitted.likelihood, result.params.index
        response, size = likelihood.response, len(names)
        check_dense(len(response.positions), size, "The columns", "Compare predictions instead.")
        exog = likelihood.regressors.exog()
        varies = np.ptp(exog, axis=0) > 0
        if not varies.any():
            raise DataError("No column varies, so none has a marginal effect.")
        is_whole = varies & (exog % 1 == 0).all(axis=0) & (exog >= 0).all(axis=0)
        is_dummy = is_whole & (exog.max(axis=0) == 1)
        self.model = type(likelihood.title, (), {})()  # whose class gives the tables their title
        self.model.endog_names = response.name
        self.model.exog, self.model.exog_names = exog[:, varies], [*names[varies]]
        self.results, self._cache = self, dict[str, Any]()
        self.margeff_options = {"method": method, "at": at}

        offset = np.zeros(len(exog)) if response.offset is None else response.offset
        rows = np.column_stack([_with_values(exog, names, atexog), offset])
        rows, shares = _rows_at(at, rows, response.shares, np.append(varies, False))
        mean = _Mean(likelihood.link, np.append(result.params, 1), shares, method.startswith("ey"))
        effects, jacobian = mean.slopes(rows, by_share=method.endswith("ex"))
        for column in np.flatnonzero(is_dummy & dummy).tolist():
            effects[column], jacobian[column] = mean.change(rows, column, 0, 1)
        for column in np.flatnonzero(is_whole & ~is_dummy & count).tolist():
            change, gradient = mean.change(rows, column, rows[:, column] - 1, rows[:, column] + 1)
            effects[column], jacobian[column] = change / 2, gradient / 2
        jacobian = jacobian[:size, :size][varies]
        self.margeff = effects[:size][varies]
        self.margeff_cov = jacobian @ result.cov_params().to_numpy() @ jacobian.T
        self.margeff_se = np.sqrt(self.margeff_cov.diagonal())


class _Mean:
    """The mean probability, or log-probability, of some rows that have these shares."""

    def __init__(self, link: Link, params: Array, shares: Array, is_log: bool) -> None:
        self._link, self._params, self._shares, self._is_log = link, params, shares, is_log

    def slopes(self, rows: Array, by_share: bool) -> tuple[Array, Array]:
        """Along each column or else its log, and their derivatives by the coefficients."""
        _, slope, bend = self._terms(rows)
        units = rows if by_share else np.ones_like(rows)
        jacobian = np.diag(slope @ units) + self._params[:, None] * (units.T * bend @ rows)
        return self._params * (slope @ units), jacobian

    def change(self, rows: Array, column: int, start: Any, end: Any) -> tuple[float, Array]:
        """Between two values of a column, and its derivatives by the coefficients."""
        before, after = rows.copy(), rows.copy()
        before[:, column], after[:, column] = start, end
        (low, low_slope, _), (high, high_slope, _) = self._terms(before), self._terms(after)
        return float((high - low).sum()), high_slope @ after - low_slope @ before

    def _terms(self, rows: Array) -> Array:
        """Each row's part of the mean, and two derivatives of that by its linear predictor."""
        gaps = rows @ self._params
        value, slope, weight = self._link.derivatives(gaps, 1, 0)  # of the log-probability
        if self._is_log:
            return self._shares * np.array([value, slope, -weight])
        return self._shares * np.exp(value) * np.array([gaps**0, slope, slope**2 - weight])


def _with_values(exog: Array, names: pd.Index, atexog: Mapping[int | str, float] | None) -> Array:
    """With some columns, given by name or number, set to one value each."""
    numbers = {key: at for at, name in enumerate(names) for key in (at, name)}
    given = {} if atexog is None else atexog
    if not isinstance(given, Mapping) or not all(
        key in numbers and is_number(value) for key, value in given.items()
    ):
        raise DataError(
            "atexog must map the names or the numbers of columns to one number each. The columns "
            f"are {quoted_list(names, 12)}."
        )
    for key, value in given.items():
        exog[:, numbers[key]] = value
    return exog


def _rows_at(at: str, rows: Array, shares: Array, varies: Array) -> tuple[Array, Array]:
    """The rows to average over, and their shares."""
    if at == "overall":
        return rows, shares
    point = shares @ rows
    if at == "median":
        point = np.array([quantiles(column, shares, [0.5])[0] for column in rows.T])
    if at == "zero":
        point[varies] = 0
    return point[None], np.ones(1)
