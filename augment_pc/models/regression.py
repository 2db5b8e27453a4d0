"""Logistic and probit regression, with a win and a loss for each coefficient."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from augment_pc.augment.by_term import Regularization, Regularizers
from augment_pc.augment.design import Design
from augment_pc.augment.firth import Firth
from augment_pc.augment.phantom import Phantom, StatedPrior
from augment_pc.augment.regularizer import ORDINARY, Regularizer, as_regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data.cells import as_frame
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import EFFECTS, INTERCEPT
from augment_pc.data.regression_diagnosis import RegressionDiagnosis
from augment_pc.data.responses import Response, as_response, read_response, warn_of_matched_sets
from augment_pc.display import plots
from augment_pc.display.text import quoted, quoted_list
from augment_pc.errors import DataError, NoFiniteEstimateError, warn
from augment_pc.inference.engines import separation
from augment_pc.inference.tuning.plans import Plan, make_plan
from augment_pc.inference.uncertainty.cov_type import read_cov_type
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.models.base import callers_variables
from augment_pc.models.tunable import TunableModel, check_list
from augment_pc.numerics.columns import picker
from augment_pc.numerics.links import Array, Link, get_link
from augment_pc.results.fits.regression import RegressionFit
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.regression.result import (
    RegressionBootstrap,
    RegressionComparison,
    RegressionDraws,
    RegressionPosterior,
    RegressionResult,
)
from augment_pc.terms.regressors import GivenColumns, Regressors, as_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Regression(TunableModel[RegressionFit]):
    """P(success) = F(Xβ + offset), in which each coefficient can have a phantom row.

    A number's row stands for a change of two standard deviations, or less after a long tail, or
    from one of its two values to the other. Each level of a category has a row against their
    average. The intercept has none.

    Parameters
    ----------
    endog
        Outcomes of 0 and 1, proportions, or two columns of successes and failures. For the
        differences within matched pairs, which have no intercept, all are 1.
    exog
        A frame or an array of numbers. As in statsmodels, no constant is added.
    link : {"logit", "probit"}
    weights
        How many times each row counts: for a proportion, its number of trials. Give a value for
        each row, or with a formula a column's name.
    offset
        A known part of each row's linear predictor, given in the same way.
    missing : {"raise", "drop"}
        Refuse a missing value by its row, or leave such rows out.

    Examples
    --------
    >>> import augment_pc as apc
    >>> data = pd.DataFrame({"dose": [1, 2, 3, 4], "died": [0, 0, 1, 1]})
    >>> model = apc.Regression.from_formula("died ~ dose", data)
    >>> model.diagnose().separating
    ['dose']
    >>> model.design(apc.Phantom(rho=1))
    <Design: 4 observed rows and 1 phantom row, 2 columns>
    """

    _likelihood: RegressionLikelihood
    _has_rows_of_counts = True

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        link: str = "logit",
        weights: RowLabels = None,
        offset: RowLabels = None,
        missing: str = "raise",
    ) -> None:
        columns, frame = as_response(endog, as_columns(exog))
        response = read_response(frame, [columns, frame], columns.take, weights, offset, missing)
        regressors = GivenColumns(
            frame.take(response.positions), response.shares, response.is_constant
        )
        self._build(response, regressors, link)

    def _build(self, response: Response, regressors: Regressors, link: str) -> None:
        kind = MatchedPairs if response.is_constant else RegressionLikelihood
        self._likelihood = kind(response, regressors, get_link(link))
        self._origin = response.origin
        #: By the large categories that are sparse terms in it. At first, all are.
        self._likelihoods = {tuple(regressors.categories): self._likelihood}

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        *,
        link: str = "logit",
        weights: RowLabels = None,
        offset: RowLabels = None,
        missing: str = "raise",
    ) -> "Regression":
        """Build a model from a patsy formula.

        Parameters
        ----------
        formula
            Such as ``"y ~ x + C(g)"`` or ``"successes + failures ~ x"``. It is run as Python code,
            so never take one from a source that you do not trust.
        data
            A frame with its columns. The formula may use your variables and ``np`` too.
        link, weights, offset, missing
            As in the class.
        """
        namespace = callers_variables()
        return FormulaRegression(formula, data, namespace, link, weights, offset, missing)

    @property
    def terms(self) -> list[str]:
        """The names of the terms, by which a mapping gives one its own regularizer."""
        return list(self._likelihood.regressors.terms)

    @cached_property
    def exog_names(self) -> list[str]:
        """The names of the coefficients."""
        return [*self._likelihood.reported_names]

    def describe(self) -> str:
        """How much data there is, in a line."""
        return self._likelihood.describe()

    def fit(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        information: str = "expected",
        cluster: RowLabels = None,
        errors: str = "auto",
        intervals: str = "auto",
        cov_type: str | None = None,
        cov_kwds: Mapping[str, Any] | None = None,
    ) -> RegressionResult:
        """Maximize the log-likelihood plus the regularizer's penalty.

        Parameters
        ----------
        regularizer
            None for ordinary maximum likelihood, or `Phantom`, `Ridge` or `Firth`. One with no
            value is tuned first. A mapping gives some `terms` their own, or None for no penalty.
            In it, "effects" stands for all the others, which by default share a tuned phantom.
        information, cluster, errors, intervals
            As in `PairedComparison.fit`. Robust errors are statsmodels' HC0.
        cov_type, cov_kwds
            statsmodels' words for the same: "nonrobust", "HC0", or "cluster" with
            ``cov_kwds={"groups": ...}``.
        """
        cluster, errors = read_cov_type(cov_type, cov_kwds, cluster, errors)
        model = self._under(regularizer)
        fitted, _ = model._fitted(regularizer, "newton", information, cluster, errors, intervals)
        estimate = fitted.estimate
        is_sandwich = estimate.sandwich and estimate.intervals == "wald" and regularizer
        if is_sandwich and (names := separation.separating(fitted.likelihood)):
            warn(
                f"The outcomes are separated by {quoted_list(names)}, so the residuals "
                "show no spread, and sandwich errors are far too small. Use intervals='profile' "
                "(--intervals profile) in their place."
            )
        return RegressionResult(fitted)

    def design(self, regularizer: Regularization | Tuning = None) -> Design:
        """The real rows and the regularizer's, which a binomial GLM fits to the same `params`.

        Parameters
        ----------
        regularizer
            As in `fit`. Ridge has no rows, and is refused.

        Returns
        -------
        Design
            Its columns are the coefficients'. A shrunken category of over 100 levels adds one at
            the end, for where its phantom stands.
        """
        return self._under(regularizer)._design(regularizer)

    def tune(
        self,
        regularizer: Regularization = None,
        *,
        method: str | None = None,
        folds: "int | RowLabels" = None,
        grid: Iterable[float] | None = None,
        groups: RowLabels = None,
        seed: int | None = 0,
    ) -> Tuning:
        """Choose a regularizer's value from the data.

        Parameters
        ----------
        regularizer
            As in `fit`, and by default the phantom.
        method, folds, grid, groups, seed
            As in `PairedComparison.tune`. The default is the median of the value's posterior, or
            above 2,000 coefficients 5-fold cross-validation.
        """
        model = self._under(regularizer or Phantom())
        return model._tune(regularizer, method, folds, grid, groups, "games", seed)

    def compare(
        self,
        regularizers: Sequence[Regularization] | None = None,
        *,
        method: str | None = None,
        folds: "int | RowLabels" = None,
        groups: RowLabels = None,
        seed: int | None = 0,
    ) -> RegressionComparison:
        """Fit under several regularizers, and score each on the same held-out rows.

        Parameters
        ----------
        regularizers
            By default none, Firth under the logit link, ridge and the phantom.
        method, folds, groups, seed
            As in `tune`. By default values are chosen as `fit` does, and scored on 10 folds.
        """
        given = self._usual_methods() if regularizers is None else check_list(regularizers)
        model = self._under(*given)
        listed = [model._regularizers(one) for one in given]
        plan = make_plan(
            model._likelihood, self._groups, method, folds, groups, "games", seed, listed
        )
        scoring = Plan("kfold", 10, seed=seed) if plan.is_checked else None  # folds suit Firth too
        compared = model._compare(listed, plan, scoring)
        results = {name: RegressionResult(fitted) for name, fitted in compared.fits.items()}
        return RegressionComparison(results, compared.scores, compared.notes, compared.how)

    def _usual_methods(self) -> list[Regularization]:
        if self._likelihood.regressors.categories:
            return [Ridge(), Phantom()]
        if self._likelihood.link.name == "logit":
            return [None, Firth(), Ridge(), Phantom()]
        return [None, Ridge(), Phantom()]

    def bootstrap(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        replicates: int = 1000,
        method: str = "bayesian",
        groups: RowLabels = None,
        seed: int | None = 0,
        n_jobs: int | None = None,
    ) -> RegressionDraws:
        """Refit to many perturbed copies of the data, tuning each unless the values are fixed.

        Parameters
        ----------
        regularizer
            As in `fit`.
        replicates, method, groups, seed, n_jobs
            As in `PairedComparison.bootstrap`.
        """
        model = self._under(regularizer)
        fitted, draws = model._replicates(regularizer, replicates, method, groups, seed, n_jobs)
        return RegressionBootstrap(fitted, draws, method)

    def posterior(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        draws: int = 4000,
        seed: int | None = 0,
        n_jobs: int | None = None,
    ) -> RegressionDraws:
        """Draw from the posterior whose prior is the regularizer.

        Parameters
        ----------
        regularizer
            As in `fit`, but not Firth. An absent value is integrated out. Whatever has no
            regularizer has a flat prior.
        draws, seed, n_jobs
            As in `PairedComparison.posterior`.
        """
        model = self._under(regularizer)
        return RegressionPosterior(*model._chains(regularizer, draws, seed, n_jobs))

    def diagnose(self) -> RegressionDiagnosis:
        """Whether the ordinary estimate exists, and which columns stand in its way."""
        diagnosis = separation.diagnose_all(self._likelihood)
        if self._likelihood.regressors.categories and diagnosis.mle_exists:
            return separation.diagnose_all(self._under(None)._likelihood)
        return diagnosis

    def plot_paths(
        self,
        regularizer: Regularization = None,
        *,
        grid: Iterable[float] | None = None,
        standardized: bool = False,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw how the coefficients, but for the intercept, shrink as the regularizer grows.

        Parameters
        ----------
        regularizer, grid
            As in `tune`.
        standardized
            Draw what each phantom row compares, on which scale all the lines are comparable.
        ax
            The axes to draw on, by default new ones.
        """
        model = self._under(regularizer or Phantom())
        regressors = model._likelihood.regressors
        rows, names = regressors.reported, regressors.names
        if standardized:
            rows = regressors.beside_levels(regressors.contrasts.rows)
            names = [*regressors.level_names, *regressors.contrasts.labels]
        kept = [at for at, name in enumerate(names) if name not in (INTERCEPT, "const")] or [0]
        table = model._paths(regularizer, grid, picker(np.array(kept), len(names)) @ rows)
        ax = plots.paths(table.set_axis([names[at] for at in kept], axis=1), ax)
        ax.set_ylabel("standardized coefficient" if standardized else "coefficient")
        return ax

    def _under(self, *listed: Regularization | Tuning) -> Self:
        """The model in which a large category is a sparse term only if all of these shrink it."""
        own = next(iter(self._likelihoods.values()))
        regressors = own.regressors
        sparse = tuple(
            category
            for category in regressors.categories
            if all(_shrinks(given, category.name) for given in listed)
        )
        if sparse not in self._likelihoods:
            if listed == (None,) and not (diagnosis := separation.diagnose_all(own)).mle_exists:
                raise NoFiniteEstimateError(repr(diagnosis))
            recoded = regressors.with_sparse(sparse)
            self._likelihoods[sparse] = RegressionLikelihood(own.response, recoded, own.link)
        model = copy.copy(self)
        model._likelihood = self._likelihoods[sparse]
        return model

    def _regularizers(
        self, given: Regularization | Tuning, default: Regularizer = ORDINARY
    ) -> Regularizers:
        regressors = self._likelihood.regressors
        terms, large = regressors.terms, [one.name for one in regressors.categories]
        if not isinstance(given, Tuning):
            return Regularizers.of_regression(default if given is None else given, terms, large)
        best = given.choice.best
        return replace(Regularizers.of_regression(best.by_term, terms, large), tuned=best.tuned)

    def _tunable(self, given: Regularization) -> Regularizers:
        found = self._regularizers(given, Phantom())
        if not (found.tuned or found.main.parameter):
            raise DataError("There is no amount to vary. Give Phantom or Ridge a term to shrink.")
        return found if found.tuned else found.tuning(found.term)

    def _fit_of(
        self, estimate: Estimate, regularizers: Regularizers, tuning: Tuning | None, engine: str
    ) -> RegressionFit:
        return RegressionFit(estimate, regularizers, tuning, engine, self._origin, model=self)

    @property
    def _rows(self) -> Array:
        return self._likelihood.response.positions

    def __repr__(self) -> str:
        likelihood = self._likelihood
        return f"<{likelihood.title} of {likelihood.response.name}: {likelihood.describe()}>"


class FormulaRegression(Regression):
    """What `Regression.from_formula` returns. `namespace` has the variables that it may use."""

    def __init__(
        self,
        formula: str,
        data: pd.DataFrame,
        namespace: Mapping[str, Any],
        link: str,
        weights: RowLabels,
        offset: RowLabels,
        missing: str,
    ) -> None:
        from augment_pc.terms.formulas.regression import FormulaColumns, RegressionFormula

        parts = RegressionFormula(formula)
        frame, scope = parts.bound(as_frame(data), namespace)
        inputs = [frame[parts.columns_in(frame)]]

        def responses(rows: Array) -> pd.DataFrame:
            return parts.responses(frame.take(rows), scope)

        response = read_response(frame, inputs, responses, weights, offset, missing)
        used = frame.take(response.positions)
        large = parts.categories(used, scope)
        columns = FormulaColumns(parts, used, scope, response.shares, large, response.is_constant)
        self._build(response, columns, link)
        for name, levels in columns.levels_by_row():
            warn_of_matched_sets(name, levels, response)


class MatchedPairs(RegressionLikelihood):
    """Each row is a case less its control, so the case always wins."""

    def __init__(self, response: Response, regressors: Regressors, link: Link) -> None:
        if regressors.contrasts.intercept is not None or regressors.categories:
            raise DataError(
                f"The response {quoted(response.name)} is constant: every row is a "
                f"{'success' if response.outcomes[0].any() else 'failure'}, so no column can "
                "explain it. Use data that have both outcomes. If each row is the difference "
                "within a matched pair, leave out the intercept and any other constant, as in "
                "'y ~ 0 + x'."
            )
        super().__init__(response, regressors, link)
        self.title += " of matched pairs"

    def played(self) -> Array:
        """Neither outcome is rare, since any row could be turned round."""
        return np.full(len(self.names), self.totals.sum() / len(self.names))


def _shrinks(given: Regularization | Tuning, term: str) -> bool:
    named = given.best if isinstance(given, Tuning) else given
    one = named.get(term, named.get(EFFECTS, Phantom())) if isinstance(named, Mapping) else named
    regularizer = as_regularizer(one)
    return not (regularizer.is_idle or isinstance(regularizer, Firth | StatedPrior))
