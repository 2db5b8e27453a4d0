"""A result's parameters and their tests, under statsmodels' names."""

import copy
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.regularizer import Regularizer
from augment_pc.display.text import quoted, quoted_list
from augment_pc.errors import DataError, check_dense
from augment_pc.numerics.links import Array
from augment_pc.results.fits.fit import Fit
from augment_pc.results.fits.removed import Removed
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.uncertainty import intervals
from augment_pc.results.uncertainty.base import BaseResult, Errors, noted
from augment_pc.results.uncertainty.hypotheses import Hypotheses, restrictions
from augment_pc.terms.predictor import PredictionDesign

if TYPE_CHECKING:
    from statsmodels.stats.contrast import ContrastResults, WaldTestResults


class Parameters(BaseResult):
    """The reported parameters as one vector."""

    @property
    def model(self) -> Any:
        """A copy of the model, with the `endog_names` and `exog_names` that statsmodels reads."""
        model = copy.copy(self.fitted.model)
        model.endog_names = self.fitted.response_name
        model.exog_names = [*self._names]
        return model

    @property
    def regularizer(self) -> Regularizer | dict[str, Regularizer | None] | None:
        """The regularizer with the value that was used, or a mapping if several terms had one."""
        return self.fitted.regularizers.as_given()

    @property
    def tuning(self) -> Tuning | None:
        """How the values were chosen, if they were."""
        return self.fitted.tuning

    @property
    def params(self) -> pd.Series:
        """A regression's coefficients, or else the abilities as estimated and then the rest.

        Coefficients are in your own units and coding. A phantom's abilities are relative to it.
        """
        design = PredictionDesign.of(self.fitted.likelihood.reported)
        return pd.Series(self._values(design), self._names)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`."""
        return self._by_parameter(lambda _, errors: {"se": errors.se})["se"].rename(None)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The "lower" and "upper" limits for `params` at `alpha`. See `interval_note`."""
        return self._by_parameter(lambda _, errors: errors.bounds(alpha))

    def _by_parameter(
        self, columns: Callable[[Array, Errors], Any], wanted: Array | None = None
    ) -> pd.DataFrame:
        """Some columns, made from the estimates and errors of all parameters or of some."""
        tables, notes = [], []
        for numbers, design, exact in self.fitted.parts():
            if wanted is not None:
                picked = np.flatnonzero(np.isin(numbers, wanted))
                numbers, design = numbers[picked], design.take(picked)
            if len(numbers):
                errors = self._errors_if_any(design, exact)
                tables.append(pd.DataFrame(columns(self._values(design), errors)).set_axis(numbers))
                notes.append(errors.note)
        table = pd.concat(tables).sort_index()
        return noted(table.set_axis(self._names[table.index]), notes)

    @cached_property
    def _names(self) -> pd.Index:
        return pd.Index(self.fitted.likelihood.reported_names)


class FitResult(Parameters):
    """What any `fit` returns. Its errors come from the curvature."""

    def __init__(self, fitted: Fit) -> None:
        self.fitted = fitted

    def interval_note(self, alpha: float = 0.05) -> str:
        return intervals.describe(self.fitted, alpha)

    def cov_params(self) -> pd.DataFrame:
        """The covariance of `params`."""
        names, remedy = self._names, "Use contrast() or leaderboard(errors_for=...) instead."
        check_dense(len(names), len(names), "The covariance matrix", remedy)
        rows = self._combined(scipy.sparse.eye_array(len(names), format="csc"))
        return pd.DataFrame(self.fitted.estimate.covariance.between(rows), names, names)

    @property
    def tvalues(self) -> pd.Series:
        """`params` over `bse`, which are z statistics."""
        return self.params / self.bse

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, for each of `params` against 0. Each agrees with its interval."""
        table = self._by_parameter(lambda _, one: {"p": one.p_values and one.p_values(0.0)})
        return table["p"].rename(None)

    def t_test(self, hypotheses: Hypotheses) -> "ContrastResults":
        """A test of each hypothesis on its own, whose limits and p-value are of the fit's kind.

        Parameters
        ----------
        hypotheses : str, array or tuple
            Write them as "age = 0.3", "Ana = Bo" or "ability[Ana] - ability[Bo]", with
            commas between several. A matrix over `params` works too, or a pair of one and its
            values. Over time, a bare name is the ability at the last game, and "ability[Ana at
            2020]" another.
        """
        from statsmodels.stats.contrast import ContrastResults

        rows, wanted, unseen = self._restricted(hypotheses)
        estimate = self.fitted.estimate
        design = PredictionDesign.of(scipy.sparse.csr_array(rows))
        errors = intervals.FitErrors(estimate, design, unseen.diagonal(), True)
        effect = rows @ estimate.x
        z = (effect - wanted) / errors.se
        test = ContrastResults(effect=effect, statistic=z, sd=errors.se, distribution="norm")
        if estimate.intervals != "wald":
            test.pvalue = errors.p_values(effect, wanted).squeeze()
            test.conf_int = partial(_limits, errors, effect)
        return test

    def wald_test(self, hypotheses: Hypotheses, *, scalar: bool = True) -> "ContrastResults":
        """Wald's chi-squared test of all the hypotheses together, whatever the `intervals`.

        Parameters
        ----------
        hypotheses
            As in `t_test`.
        scalar : bool
            As in statsmodels: False gives the statistic as a 1 × 1 array.
        """
        from statsmodels.stats.contrast import ContrastResults

        rows, wanted, unseen = self._restricted(hypotheses)
        estimate = self.fitted.estimate
        effect, covariance = rows @ estimate.x, estimate.covariance.between(rows) + unseen
        sd = np.sqrt(covariance.diagonal())
        inverse, df = scipy.linalg.pinvh(covariance / np.outer(sd, sd), rtol=1e-9, return_rank=True)
        z = (effect - wanted) / sd
        chi2 = float(z @ inverse @ z) if scalar else np.atleast_2d(z @ inverse @ z)
        return ContrastResults(
            chi2=chi2, statistic=chi2, df_denom=df, distribution="chi2", distargs=(df,)
        )

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Iterable[tuple[str, Hypotheses]] | None = None,
        combine_terms: Iterable[str] | None = None,
        scalar: bool = True,
    ) -> "WaldTestResults":
        """A `wald_test` for each term, that its coefficients are all 0 or its abilities all equal.

        Parameters
        ----------
        skip_single
            Leave out the terms of one column.
        extra_constraints
            Further tests, each as a name and its hypotheses.
        combine_terms
            For each of these words, test together all the terms whose names contain it.
        scalar
            It is taken for statsmodels' sake. The table always holds plain numbers.
        """
        from statsmodels.stats.contrast import WaldTestResults

        size = len(self._names)
        terms = self.fitted.term_hypotheses()
        check_dense(size, 5 * size, "The tests' workspace", "Test a few with wald_test().")
        tests: list[tuple[str, Hypotheses]] = [
            (name, rows.toarray()) for name, rows in terms.items() if rows.shape[0] > skip_single
        ]
        for word in [combine_terms] if isinstance(combine_terms, str) else combine_terms or []:
            if not (parts := [rows.toarray() for name, rows in terms.items() if word in name]):
                names = quoted_list(terms, 12)
                raise DataError(f"No term's name contains {quoted(word)}. The terms are {names}.")
            tests.append((word, np.vstack(parts)))
        tests += extra_constraints or []
        done = [self.wald_test(hypotheses) for _, hypotheses in tests]
        table = pd.DataFrame(
            [(one.statistic, float(one.pvalue), int(one.df_denom)) for one in done],
            [name for name, _ in tests],
            ["statistic", "pvalue", "df_constraint"],
        )
        return WaldTestResults(None, "chi2", None, table=table)

    def remove_data(self) -> None:
        """Forget the data's frame, so that a pickle of this result can be shared or kept small.

        It still predicts and prints. A regression keeps no row in any form. A model of competitors
        keeps the games as they were coded, with the columns that its terms use.
        """
        if not isinstance(self.fitted.model, Removed):
            vars(self).update(self._kept_answers(), fitted=self.fitted.without_rows())

    def _kept_answers(self) -> dict[str, Any]:
        """The attributes to set, so that it can do without the data."""
        return {}

    def _restricted(self, hypotheses: Hypotheses) -> tuple[Array, Array, Array]:
        """Each hypothesis's row and value, and the covariance that no parameter accounts for."""
        names, named = self.fitted.bare_names()
        weights, wanted = restrictions(hypotheses, self._names, names)
        of_parameters, of_named = np.hsplit(weights, [len(self._names)])
        rows = self._combined(of_parameters) + _rows_of(of_named, named)
        if not (np.abs(rows) > 1e-12).any(axis=1).all():
            raise DataError("A hypothesis involves nothing that the games estimate. Leave it out.")
        return rows, wanted, of_named * self.fitted.estimate.unseen_variances(named) @ of_named.T

    def _combined(self, weights: Any) -> Array:
        """Combinations of `params`, as combinations of x."""
        parts = self.fitted.parts()
        return np.asarray(sum(_rows_of(weights[:, one.numbers], one.design) for one in parts))

    def _errors(self, design: PredictionDesign, exact: bool) -> Errors:
        return intervals.errors_of(self.fitted.estimate, design, exact)

    def _chance_errors(self, design: PredictionDesign) -> Errors:
        fit = self.fitted
        return intervals.chance_errors(fit.likelihood, fit.estimate, design, fit.solves_exactly)


def _rows_of(weights: Any, design: PredictionDesign) -> Array:
    return weights @ design.matrix - np.outer(weights.sum(axis=1), design.baseline)


def _limits(errors: intervals.FitErrors, effect: Array, alpha: float = 0.05) -> Array:
    return np.column_stack([*errors.bounds(effect, alpha).values()])
