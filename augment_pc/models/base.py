"""What every model does with its likelihood: the fit, the design and the draws."""

import inspect
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Generic, Self, TypeVar

import numpy as np

from augment_pc.augment.by_term import Regularization, Regularizers
from augment_pc.augment.design import Design
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.data.origin import Origin, RowLabels
from augment_pc.display.progress import working
from augment_pc.display.text import counted, option, quoted_list
from augment_pc.errors import DataError, check_choice, check_whole, warn
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import (
    Choice,
    by_posterior,
    choose_by_cluster,
    choose_by_plan,
)
from augment_pc.inference.tuning.forecasting import ConstantRule
from augment_pc.inference.tuning.plans import Plan, make_plan
from augment_pc.inference.tuning.posterior import ValuePosterior
from augment_pc.inference.uncertainty import bootstrap, sampler
from augment_pc.inference.uncertainty.covariance import Sandwich
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.models.params import Params, constant_of, located, matching
from augment_pc.numerics.links import Array
from augment_pc.results.fits.fit import Fit
from augment_pc.results.fits.tuning import Tuning

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResults

INTERVALS = ("auto", "wald", "profile")
ERRORS = ("auto", "conditional", "robust")
#: Sandwich errors from fewer groups than this are warned of.
_FEW_CLUSTERS = 20

FitT = TypeVar("FitT", bound=Fit)


class BaseModel(ABC, Generic[FitT]):
    """A likelihood, and the user's frame. Each kind of model wraps these steps in its results."""

    _likelihood: Likelihood
    _origin: Origin
    #: Whether robust errors take the results in one row of the frame together.
    _has_rows_of_counts: bool

    @property
    @abstractmethod
    def _rows(self) -> Array:
        """The row of the frame that each result came from."""

    @abstractmethod
    def _regularizers(
        self, given: Regularization | Tuning, default: Regularizer = ORDINARY
    ) -> Regularizers:
        """One for each term that has any, from what the user passed."""

    @abstractmethod
    def _fit_of(
        self, estimate: Estimate, regularizers: Regularizers, tuning: Tuning | None, engine: str
    ) -> FitT:
        """An estimate, with all that this kind of model knows of it."""

    def loglike(self, params: Params) -> float:
        """The real results' log-likelihood at a fit's `params`, in their order or by name.

        Examples
        --------
        >>> import augment_pc as apc
        >>> model = apc.PairedComparison(apc.WinTable.from_matrix([[0, 5], [0, 0]]))
        >>> round(model.loglike([0, 0]), 4)  # 5 log(1/2)
        -3.4657
        """
        likelihood = matching(self._possible_likelihoods(), params)
        return likelihood.llf(located(likelihood, params).x) + constant_of(likelihood)

    def penalty(self, params: Params, regularizer: Regularization | Tuning) -> float:
        """What a regularizer adds to `loglike`. `fit` maximizes the sum of the two.

        It is the log-likelihood of the extra rows, or -λΣθ² for ridge, or log|I|/2 for Firth.
        A model's `pseudo_ties` are among the extra rows.

        Parameters
        ----------
        params
            As in `loglike`.
        regularizer
            As in `fit`, but with all its values. A fit's own `regularizer` has them.

        Examples
        --------
        >>> import augment_pc as apc
        >>> model = apc.PairedComparison(apc.WinTable.from_matrix([[0, 5], [0, 0]]))
        >>> round(model.penalty([0, 0], apc.Phantom(rho=0.5)), 4)  # 2 log(1/2)
        -1.3863
        """
        model = self._under(regularizer)
        regularizers = model._regularizers(regularizer)
        if unknown := [term for term, one in regularizers.by_term.items() if not one.is_fixed]:
            raise DataError(
                f"The regularizer of {quoted_list(unknown)} lacks a value. Give it "
                "one, as in Phantom(rho=1), or pass a fit's own: result.regularizer."
            )
        objective = model._objective(regularizers)
        return located(objective.likelihood, params).penalty(objective)

    def _possible_likelihoods(self) -> list[Likelihood]:
        """Those that a fit may have, where they differ in their parameters."""
        return [self._likelihood]

    def _under(self, *listed: Regularization | Tuning) -> Self:
        """The model as it is coded for these regularizers."""
        return self

    def _fitted(
        self,
        regularizer: Regularization | Tuning,
        engine: str,
        information: str,
        cluster: RowLabels,
        errors: str,
        intervals: str,
    ) -> tuple[FitT, "GLMResults | None"]:
        """The work of `fit`: tune, maximize, and note how errors are to be found."""
        check_choice("engine", engine, fitting.ENGINES)
        check_choice("information", information, ("expected", "observed"))
        check_choice("errors", errors, ERRORS)
        check_choice("intervals", intervals, INTERVALS)
        sandwich = self._sandwich(cluster, errors)
        if sandwich and intervals == "profile":
            check_combination(Feature.SANDWICH, Feature.PROFILE)
        rule: ConstantRule = choose_by_plan
        if cluster is not None:
            rule = partial(choose_by_cluster, labels=self._groups(cluster, "cluster"))
        fitted, glm = self._maximized(*self._with_values(regularizer, rule), engine)
        estimate = replace(fitted.estimate, expected=information == "expected", sandwich=sandwich)
        if errors == "conditional" or intervals == "profile":
            estimate = replace(estimate, posterior=None, intervals="wald")
        if intervals != "auto":
            estimate = replace(estimate, intervals=intervals)
        return replace(fitted, estimate=estimate), glm

    def _maximized(
        self, regularizers: Regularizers, tuning: Tuning | None, engine: str
    ) -> tuple[FitT, "GLMResults | None"]:
        """The fit at known values."""
        objective = self._objective(regularizers)
        with working("Fitting"):
            existence.check(objective)
            x, glm = fitting.fit(objective, engine)
        objective = objective.on(objective.likelihood.calibrated(x))
        estimate = Estimate(objective, x)
        choice = tuning.choice if tuning else None
        if choice and choice.posterior and choice.likelihood.has_same_results(objective.likelihood):
            estimate = replace(estimate, posterior=choice.posterior, intervals="posterior")
        engine = "newton" if glm is None else "statsmodels"
        return self._fit_of(estimate, regularizers, tuning, engine), glm

    def _design(self, regularizer: Regularization | Tuning, constraint: str = "sum") -> Design:
        regularizers, _ = self._with_values(regularizer)
        return fitting.design_of(self._objective(regularizers), constraint)

    def _replicates(
        self,
        regularizer: Regularization | Tuning,
        replicates: int,
        method: str,
        groups: RowLabels,
        seed: int | None,
        n_jobs: int | None,
    ) -> tuple[FitT, bootstrap.Replicates]:
        def rule(likelihood: Likelihood, tuned: Regularizers) -> Choice:
            plan = make_plan(likelihood, self._groups, None, None, groups, "games", seed, [tuned])
            return choose_by_plan(likelihood, tuned, plan)

        bootstrap.check_options(replicates, method, groups is not None, seed, n_jobs)
        labels = None if groups is None else self._groups(groups, "groups")
        fitted, _ = self._maximized(*self._with_values(regularizer, rule), "newton")
        return fitted, bootstrap.bootstrap(
            fitted.estimate,
            self._plans_to_repeat(fitted.tuning),
            replicates=replicates,
            method=method,
            labels=labels,
            seed=seed,
            n_jobs=n_jobs,
        )

    def _chains(
        self, regularizer: Regularization | Tuning, draws: int, seed: int | None, n_jobs: int | None
    ) -> tuple[FitT, Array, int]:
        count = check_whole("draws", draws, 4 * sampler.CHAINS)
        regularizers, tuning = self._regularizers(regularizer), None
        if self._integrates(regularizers):
            self._warn_of_doubts(regularizers)
        else:
            regularizers, tuning = self._with_values(regularizer)
        objective = self._objective(regularizers.at_one())
        sampler.check(objective, count, is_integrated=bool(regularizers.tuned))
        if regularizers.tuned:
            values = ValuePosterior(
                objective.likelihood, regularizers, drop=12, points=10, as_repeats=True
            )
            choice = by_posterior(values)
            fitted, _ = self._maximized(choice.best, self._tuning(choice), "newton")
            targets = sampler.Targets.integrated(values)
        else:
            fitted, _ = self._maximized(regularizers, tuning, "newton")
            targets = sampler.Targets.fixed(fitted.estimate)
        return fitted, sampler.sample(targets, count, seed, n_jobs), count

    def _integrates(self, regularizers: Regularizers) -> bool:
        """Whether a posterior can do without tuning first."""
        return len(regularizers.tuned) <= 1

    def _objective(self, regularizers: Regularizers) -> Objective:
        """The function to maximize."""
        return Objective(self._likelihood, regularizers)

    def _choose(self, regularizers: Regularizers, rule: ConstantRule) -> Choice:
        """The values that are absent, given the rule for a constant model."""
        return rule(self._likelihood, regularizers)

    def _tuning(self, choice: Choice) -> Tuning:
        return Tuning(choice)

    def _with_values(
        self, given: Regularization | Tuning, rule: ConstantRule = choose_by_plan
    ) -> tuple[Regularizers, Tuning | None]:
        """Regularizers with their values, and the tuning that chose those."""
        regularizers = self._regularizers(given)
        if isinstance(given, Tuning):
            return regularizers, given if regularizers == given.choice.best else None
        if not regularizers.tuned:
            self._warn_of_doubts(regularizers)
            return regularizers, None
        tuning = self._announced(self._choose(regularizers, rule))
        return tuning.choice.best, tuning

    def _sandwich(self, cluster: RowLabels, errors: str) -> Sandwich | None:
        if cluster is not None:
            sandwich = Sandwich(self._groups(cluster, "cluster"), is_clustered=True)
        elif errors != "robust":
            return None
        elif self._has_rows_of_counts:
            sandwich = Sandwich(np.arange(self._rows.max() + 1), is_clustered=False)
        else:
            return Sandwich(None, is_clustered=False)
        assert sandwich.labels is not None
        if (count := len(np.unique(sandwich.labels[self._rows]))) < _FEW_CLUSTERS:
            groups = counted(count, "cluster" if sandwich.is_clustered else "row")
            warn(
                f"With only {groups}, sandwich errors are unreliable and often too small. They "
                "need dozens: use finer groups, or ordinary errors."
            )
        return sandwich

    def _groups(self, labels: RowLabels, argument: str) -> Array:
        """A group number for each row of the data."""
        return self._origin.groups(labels, self._rows, argument)

    def _plans_to_repeat(self, tuning: Tuning | None) -> dict[str, Plan]:
        plans = tuning.choice.plans if tuning else {}
        try:
            for plan in plans.values():
                if plan.labels is not None:
                    self._groups(plan.labels, "groups")
        except DataError:
            raise DataError(
                "The tuning's folds or groups label the rows of other data, so it cannot be "
                "repeated here. Tune this model, or fix the value by passing tuning.best."
            ) from None
        return plans

    def _announced(self, choice: Choice) -> Tuning:
        self._warn_of_doubts(choice.best)
        if choice.notes:
            warn(" ".join(choice.notes))
        weights = self._likelihood.sample().weight if choice.plans else np.ones(1)
        if (weights % 1 == 0).all() and weights.mean() >= 5 and np.ptp(weights) > 0:
            warn(
                "The weights are large whole numbers. If they say how often each result occurred, "
                f"give them as {option('counts')}: tuning holds a weighted result out whole, "
                "and so shrinks too much."
            )
        return self._tuning(choice)

    def _warn_of_doubts(self, regularizers: Regularizers) -> None:
        terms = self._likelihood.terms_among(regularizers.by_term)
        for term, regularizer in regularizers.by_term.items():
            for doubt in regularizer.doubts(terms[term].labels):
                warn(doubt)


def callers_variables() -> Mapping[str, object]:
    """Those of the code that called the function that calls this."""
    frame = inspect.currentframe()
    caller = frame.f_back.f_back if frame and frame.f_back else None
    return ChainMap(caller.f_locals, caller.f_globals) if caller else {}
