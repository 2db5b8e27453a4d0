"""A fitted regression under statsmodels' names, its draws, and several side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.pairs import INTERCEPT
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary
from augment_pc.display.tables import aligned_right, legible
from augment_pc.display.text import quoted_list
from augment_pc.errors import DataError, check_between
from augment_pc.inference.engines.separation import separating
from augment_pc.numerics.links import Array
from augment_pc.results.fits.regression import RegressionFit
from augment_pc.results.fits.removed import REMOVED, refuse
from augment_pc.results.regression.coefficients import Coefficients
from augment_pc.results.uncertainty import intervals
from augment_pc.results.uncertainty.base import Errors
from augment_pc.results.uncertainty.checks import Checks
from augment_pc.results.uncertainty.draws import BootstrapDraws, Draws
from augment_pc.results.uncertainty.posterior import PosteriorDraws

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.discrete.discrete_margins import DiscreteMargins

#: Below this many rows in each of a large category's levels, a summary warns of attenuation.
_FEW_EACH = 30


class RegressionResult(Coefficients, Checks):
    """What `Regression.fit` returns. Its statistics of fit are of the real rows alone.

    Examples
    --------
    >>> import augment_pc as apc
    >>> trial = pd.DataFrame({"treated": [0, 1], "cured": [2, 6], "not_cured": [6, 2]})
    >>> result = apc.Regression.from_formula("cured + not_cured ~ treated", trial).fit()
    >>> round(float(result.odds_ratios().loc["treated", "odds_ratio"]), 6)
    9.0
    """

    #: After `remove_data`: the `summary_frame` and the summary's notes, at the level of 95%.
    _kept: tuple[pd.DataFrame, list[str]] | None = None

    @cached_property
    def effective_parameters(self) -> float:
        """The number of parameters, less the share of each that its regularizer decides."""
        estimate = replace(self.fitted.estimate, sandwich=None, posterior=None)
        objective, x, decided = estimate.objective, estimate.x, 0.0
        for name, penalty in objective.others.items():
            each = scipy.sparse.eye_array(penalty.size, format="csr")
            rows = objective.terms[name].placed(each, len(x))
            variances = estimate.covariance.variances(rows, np.zeros(len(x)), exact=False)
            decided += variances.values @ penalty(rows @ x, estimate.expected).prior_diagonal
        return float(len(x) - decided)

    @cached_property
    def llf(self) -> float:
        """The log-likelihood, with the binomial coefficients of any counts, as in statsmodels."""
        likelihood = self.fitted.likelihood
        return likelihood.llf(self.fitted.estimate.x) + likelihood.response.log_coefficients

    @cached_property
    def llnull(self) -> float:
        """That of an intercept alone, with the same offset. Matched pairs have no intercept."""
        own = self.fitted.likelihood
        offset = np.zeros(self.nobs) if own.matrix.offset is None else own.matrix.offset

        def slope(intercept: float) -> float:
            return float(own.link.derivatives(offset + intercept, own.wins, own.losses).slope.sum())

        best = 0.0
        if not own.response.is_constant:
            best = scipy.optimize.brentq(slope, -offset.max() - 50, 50 - offset.min())
        total = own.link.log_likelihood(offset + best, own.wins, own.losses).sum()
        return float(total) + own.response.log_coefficients

    @property
    def prsquared(self) -> float:
        """McFadden's pseudo R-squared, 1 - `llf` / `llnull`."""
        return 1 - self.llf / self.llnull

    @property
    def bic(self) -> float:
        """log(`nobs`) × `effective_parameters` - 2 × `llf`, which a GLM calls ``bic_llf``."""
        return float(np.log(self.nobs)) * self.effective_parameters - 2 * self.llf

    @property
    def null_deviance(self) -> float:
        """That of an intercept alone."""
        return self.deviance + 2 * (self.llf - self.llnull)

    @cached_property
    def pearson_chi2(self) -> float:
        """The sum of the squares of `resid_pearson`."""
        return float((self.resid_pearson**2).sum())

    @property
    def resid_response(self) -> pd.Series:
        """Each row's share of successes, less `fittedvalues`."""
        own = self.fitted.likelihood
        return (own.wins / (own.wins + own.losses) - self.fittedvalues).rename("resid_response")

    def get_margeff(
        self,
        at: str = "overall",
        method: str = "dydx",
        atexog: Mapping[int | str, float] | None = None,
        dummy: bool = False,
        count: bool = False,
    ) -> "DiscreteMargins":
        """How the probability changes with each column, on average over the real rows.

        Each row counts by its weight and its trials. As in statsmodels, a column moves alone, even
        if it is part of an interaction or a spline, and the limits are Wald's.

        Parameters
        ----------
        at : {"overall", "mean", "median", "zero"}
            Average the rows' effects, or take the effect at one point.
        method : {"dydx", "eyex", "dyex", "eydx"}
            A derivative, an elasticity or a semi-elasticity.
        atexog
            Values at which to hold some columns, by their names or numbers.
        dummy
            For a column of 0 and 1, give the change from one to the other.
        count
            For a column of counts, give half the change from one fewer to one more.

        Returns
        -------
        statsmodels.discrete.discrete_margins.DiscreteMargins
            With ``margeff``, ``margeff_se``, ``summary_frame()`` and ``summary()``.

        Examples
        --------
        >>> import augment_pc as apc
        >>> trial = pd.DataFrame({"treated": [0, 1], "cured": [2, 6], "not_cured": [6, 2]})
        >>> result = apc.Regression.from_formula("cured + not_cured ~ treated", trial).fit()
        >>> result.get_margeff(dummy=True).margeff.round(6)
        array([0.5])
        """
        from augment_pc.results.regression.marginal_effects import MarginalEffects

        return MarginalEffects(self, at, method, atexog, dummy, count)

    def _kept_answers(self) -> dict[str, Any]:
        names = "nobs effective_parameters df_resid llf llnull deviance aic pearson_chi2"
        answers = {name: getattr(self, name) for name in names.split()}
        return answers | {"_kept": (self.summary_frame(), self._notes(0.05)), "_rows": REMOVED}

    def _by_parameter(
        self, columns: Callable[[Array, Errors], Any], wanted: Array | None = None
    ) -> pd.DataFrame:
        if not self._kept:
            return super()._by_parameter(columns, wanted)
        table = self._kept[0] if wanted is None else self._kept[0].iloc[wanted]
        estimate, se, p = (table[name].to_numpy(copy=True) for name in ("estimate", "se", "p"))

        def bounds(alpha: float) -> dict[str, Array]:
            if self.fitted.estimate.intervals == "wald":
                reach = se * scipy.special.ndtri(1 - check_between("alpha", alpha, 0, 1) / 2)
                return {"lower": estimate - reach, "upper": estimate + reach}
            if alpha != 0.05:
                refuse()
            return {name: table[name].to_numpy(copy=True) for name in ("lower", "upper")}

        errors = Errors(se, bounds, p_values=lambda _: p)
        return pd.DataFrame(columns(estimate, errors)).set_axis(table.index)

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {
            "Df Model": f"{round(self.df_model, 2):g}",
            "Df Residuals": f"{round(self.df_resid, 2):.10g}",
            "Log-Likelihood": f"{self.llf:.3f}",
            "LL-Null": f"{self.llnull:.3f}",
            "Pseudo R-squ.": f"{self.prsquared:z.4f}",
            "Deviance": f"{self.deviance:.3f}",
            "AIC": f"{self.aic:.3f}",
        }

    def _notes(self, alpha: float) -> list[str]:
        if self._kept:
            return self._kept[1] if alpha == 0.05 else super()._notes(alpha)
        notes = [*super()._notes(alpha), self._separation_note(alpha)]
        levels = self.fitted.likelihood.played()[: self.fitted.likelihood.matrix.sparse.size]
        if len(levels) and levels.mean() < _FEW_EACH:
            notes.append(
                "With so few rows in each level, the other coefficients are nearer 0 than a mixed "
                "model's would be, and their intervals do not allow for that. posterior() does."
            )
        return notes + (self.tuning.notes if self.tuning else [])

    def _limits(self, rows: Array, alpha: float) -> pd.DataFrame:
        return self._by_parameter(lambda _, errors: errors.bounds(alpha), rows)

    def _separation_note(self, alpha: float) -> str:
        """Profile limits for the columns that separate the outcomes, where Wald's are shown."""
        estimate, fitted = self.fitted.estimate, self.fitted
        if estimate.intervals != "wald" or not (names := separating(self.fitted.likelihood)):
            return ""
        columns = quoted_list(names)
        note = f"Wald's limits mislead, as the outcomes are separated by {columns}."
        rows = np.flatnonzero(self._names.isin(names))
        if estimate.sandwich or not len(rows):
            return note
        profiled = fitted.with_intervals("profile")
        limits = RegressionResult(profiled)._limits(rows[: intervals.MOST_NOTED], alpha)
        return f"{note} {intervals.profile_note(limits, len(rows))}"


class RegressionDraws(Coefficients, Draws):
    """What a regression's `bootstrap` and `posterior` return. Intervals are between quantiles.

    A bootstrap's `params` are the fit's. A posterior's are its means, and its predictions are
    averaged over it.

    Attributes
    ----------
    result : RegressionResult
        The fit to the real data.
    values : pandas.Series
        The tuning value in each draw.
    failures : pandas.Series
        Why each replicate that failed did so.
    method : {"bayesian", "nonparametric", "parametric", "posterior"}
    """

    @cached_property
    def result(self) -> RegressionResult:
        """The fit to the real data."""
        return RegressionResult(self.fitted)

    @cached_property
    def draws(self) -> pd.DataFrame:
        """The coefficients, with a row for each draw."""
        return pd.DataFrame(self.fitted.reported(self._x.T), self.values.index, self._names)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """For a posterior: "r_hat" and the effective size "ess" of each coefficient."""
        raise DataError("A bootstrap's replicates are independent, and need no diagnostics.")


class RegressionBootstrap(RegressionDraws, BootstrapDraws):
    """The `RegressionDraws` of a bootstrap."""


class RegressionPosterior(PosteriorDraws, RegressionDraws):
    """The `RegressionDraws` of a posterior."""

    fitted: RegressionFit


@dataclass(frozen=True, eq=False, repr=False)
class RegressionComparison(Summarized):
    """What `Regression.compare` returns.

    Attributes
    ----------
    results : dict of RegressionResult
        By method. One that has no estimate is absent.
    scores : pandas.Series
        Each method's held-out log-likelihood, of which the highest is the best. A tuned value was
        chosen on all the rows, so its score is slightly flattered.
    notes : list of str
        Why a fit or a score is absent, and any doubts about the tuning.
    how : str
        How the rows were held out.
    """

    results: dict[str, RegressionResult]
    scores: pd.Series
    notes: list[str]
    how: str

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, with a column for each method."""
        return pd.DataFrame({name: result.params for name, result in self.results.items()})

    @property
    def methods(self) -> pd.DataFrame:
        """Each method's "regularizer" in words, its "effective_parameters" and its "score"."""
        results = self.results.values()
        rows = [(one.fitted.regularizers.label(), one.effective_parameters) for one in results]
        table = pd.DataFrame(rows, self.scores.index, ["regularizer", "effective_parameters"])
        return table.assign(score=self.scores)

    def summary(self) -> Summary:
        """The methods, and the first 100 of their coefficients."""
        tables = [self.methods, aligned_right(legible(self.params.head(100)))]
        more = [f"{rest:,} more are in params."] if (rest := len(self.params) - 100) > 0 else []
        return Summary("Comparison", {"Scored by": self.how}, tables, more + self.notes)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw on any `ax` each method's coefficients, less the intercept, against the last's."""
        table = self.params.drop(index=[INTERCEPT, "const"], errors="ignore")
        return plots.agreement(table.iloc[:, -1], table.iloc[:, :-1], ax, "coefficient")
