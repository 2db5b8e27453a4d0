"""From a regularizer to a fit: tuning, fitting and the design."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.augment.design import Design
from augment_pc.augment.no_residual import NoResidual
from augment_pc.augment.regularizer import ORDINARY, Regularizer, as_regularizer
from augment_pc.data import graph
from augment_pc.display.progress import working
from augment_pc.display.text import counted, option
from augment_pc.errors import (
    ConvergenceError,
    DataError,
    check_choice,
    warn,
)
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import PLENTY, Choice, choose
from augment_pc.inference.tuning.plans import Plan, default_plan, make_plan
from augment_pc.inference.tuning.posterior import ValuePosterior
from augment_pc.inference.tuning.search import check_grid, check_tunable
from augment_pc.inference.uncertainty.covariance import Sandwich
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.origin import RowLabels
from augment_pc.reading.example import example
from augment_pc.reading.layouts.counts import Counts
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.new_games import NewGames
from augment_pc.results.fitted import Fitted
from augment_pc.results.result import Result
from augment_pc.results.tuning import Tuning, choice_of

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResults

ERRORS = ("auto", "conditional", "robust")
#: Sandwich errors from fewer groups than this are warned of.
_FEW_CLUSTERS = 10


class Core:
    """The part of every model that fits."""

    _reading: Reading[Any]
    _likelihood: Likelihood
    _new_games: NewGames
    #: False where abilities are wholly their attributes' part.
    _has_residual = True

    @property
    def competitors(self) -> pd.Index:
        """The names, in the order of every result."""
        return self._likelihood.competitors

    @property
    def title(self) -> str:
        """The model's name, such as "Bradley-Terry"."""
        return self._likelihood.title

    def describe(self) -> str:
        """What was read: how much data, which columns were taken for what, and one result."""
        layout = self._reading.layout or "a sum of tables"
        return f"{self._likelihood.describe()}: {layout}. For example, {example(self._reading)}"

    def fit(
        self,
        regularizer: Regularizer | Tuning | None = None,
        *,
        engine: str = "auto",
        information: str = "expected",
        cluster: RowLabels = None,
        errors: str = "auto",
    ) -> Result:
        """Maximize the log-likelihood plus the regularizer's penalty.

        Parameters
        ----------
        regularizer
            None is ordinary maximum likelihood. One with no value is tuned first.
        engine : {"auto", "statsmodels", "newton"}
            "auto" gives small designs to statsmodels, and the rest to Newton's method. It
            does that too when statsmodels' answer is not the maximum.
        information : {"expected", "observed"}
            For standard errors. They differ only under the probit link.
        cluster
            A column, or a label for each row of the data, for sandwich errors. Tuning then keeps
            each cluster whole.
        errors : {"auto", "conditional", "robust"}
            Where the posterior chose the value, "auto" allows for not knowing it.
            "conditional" takes the value as known. "robust" is a sandwich with each row of the
            data on its own, for weights that are not counts.
        """
        check_choice("engine", engine, fitting.ENGINES)
        check_choice("information", information, ("expected", "observed"))
        check_choice("errors", errors, ERRORS)
        sandwich = self._sandwich(cluster, errors)
        if cluster is not None and self._needs_tuning(regularizer):
            regularizer = self._tune_by_cluster(as_regularizer(regularizer), cluster)  # type: ignore[arg-type]
        fitted, glm = self._fit(*self._with_value(regularizer), engine)
        self._warn_if_unlinked([fitted])
        estimate = replace(fitted.estimate, expected=information == "expected", sandwich=sandwich)
        if errors == "conditional":
            estimate = replace(estimate, moments=None)
        return Result(replace(fitted, estimate=estimate), glm)

    def tune(
        self,
        regularizer: Regularizer | None = None,
        *,
        method: str | None = None,
        folds: "int | RowLabels" = None,
        grid: Iterable[float] | None = None,
        groups: RowLabels = None,
        holdout: str = "games",
        seed: int | None = 0,
    ) -> Tuning:
        """Choose a regularizer's value from the data. The default regularizer is the phantom.

        Parameters
        ----------
        method : {"loo", "kfold", "evidence", "posterior"}
            By default "loo" where that is sound, and else "posterior"; or "kfold" if any option
            about folds is given. "evidence" needs Phantom or
            Ridge.
        folds
            For "kfold": their number (10), or a column or sequence that labels them.
        grid
            The values to try. By default a wide range is searched, and the peak refined.
        groups
            A column or sequence of labels. A group's results stay in one fold.
        holdout : {"games", "competitors"}
            With "competitors", a fold is all the results of some, predicted as newcomers.
        seed
            Fixes the folds, which are the same for every regularizer.
        """
        plan = make_plan(
            self._likelihood, self._groups, method, folds, groups, holdout, seed, [regularizer]
        )
        return self._announced(self._choose(regularizer, plan.on_grid(check_grid(grid))))

    def design(
        self, regularizer: Regularizer | Tuning | None = None, *, constraint: str = "sum"
    ) -> Design:
        """The augmented design, covariates included. `constraint` is "sum" or "drop"."""
        return fitting.design_of(
            Objective(self._likelihood, self._with_value(regularizer)[0]), constraint
        )

    def _sandwich(self, cluster: RowLabels, errors: str) -> Sandwich | None:
        if cluster is not None:
            sandwich = Sandwich(self._groups(cluster, "cluster"), is_clustered=True)
        elif errors != "robust":
            return None
        elif isinstance(self._reading.layout, Counts):
            sandwich = Sandwich(np.arange(self._rows().max() + 1), is_clustered=False)
        else:
            return Sandwich(None, is_clustered=False)
        assert sandwich.labels is not None
        if (count := len(np.unique(sandwich.labels[self._rows()]))) < _FEW_CLUSTERS:
            groups = counted(count, "cluster" if sandwich.is_clustered else "row")
            warn(
                f"With only {groups}, sandwich errors are unreliable and often too small. They "
                "need dozens: use finer groups, or ordinary errors."
            )
        return sandwich

    def _needs_tuning(self, given: Regularizer | Tuning | None) -> bool:
        return self._has_residual and isinstance(given, Regularizer) and given.value is None

    def _choose(self, regularizer: Regularizer | None, plan: Plan) -> Choice:
        regularizer = check_tunable(regularizer)
        self._require_residual()
        existence.check(Objective(self._likelihood, regularizer.with_value(1)))
        return choose(plan.scorer(self._likelihood), regularizer, plan)

    def _tune_by_cluster(self, regularizer: Regularizer, cluster: RowLabels) -> Tuning:
        """With whole clusters in each fold, unless there is too little data for folds to tell."""
        likelihood = self._likelihood
        is_thin = likelihood.played().mean() < PLENTY * likelihood.mean_weight()
        default = default_plan(likelihood, 0, [regularizer])
        try:
            choice = self._choose(regularizer, Plan("kfold", 10, self._groups(cluster, "cluster")))
        except DataError:  # no two folds are usable
            return self._announced(self._choose(regularizer, default))
        if choice.notes and default.is_checked and is_thin:
            choice = self._choose(regularizer, default)
        elif choice.notes and default.is_checked:
            # The value is in doubt, and errors that took it as known would be far too small.
            with suppress(ConvergenceError, DataError):
                choice = replace(choice, moments=ValuePosterior(likelihood, regularizer).moments())
        return self._announced(choice)

    def _announced(self, choice: Choice) -> Tuning:
        self._warn_of_doubts(choice.best)
        if choice.notes:
            warn(" ".join(choice.notes))
        weights = self._likelihood.sample().weight
        if (weights % 1 == 0).all() and weights.mean() >= 5 and np.ptp(weights) > 0:
            warn(
                "The weights are large whole numbers. If they say how often each result occurred, "
                f"give them as {option('counts')}: tuning holds a weighted result out whole, "
                "and so shrinks too much."
            )
        return Tuning(choice)

    def _require_residual(self) -> None:
        if not self._has_residual:
            raise DataError("With residual=False there is nothing to shrink. Use fit() alone.")

    def _groups(self, labels: RowLabels, argument: str) -> Array:
        """A group number for each row of the data."""
        return self._reading.origin.groups(labels, self._rows(), argument)

    def _rows(self) -> Array:
        """The rows of the data that the model uses."""
        return self._reading.results.rows()

    def _with_value(
        self, given: Regularizer | Tuning | None, **options: Any
    ) -> tuple[Regularizer, Tuning | None]:
        """A regularizer with its value, and the tuning that chose it."""
        if not self._has_residual:
            if given not in (None, ORDINARY, NoResidual()):
                warn(
                    "With residual=False there is nothing to shrink, so the regularizer is unused."
                )
            return NoResidual(), None
        if isinstance(given, Tuning):
            return given.best, given
        regularizer = as_regularizer(given)
        if regularizer.value is not None:
            self._warn_of_doubts(regularizer)
            return regularizer, None
        tuning = self.tune(regularizer, **options)
        return tuning.best, tuning

    def _fit(
        self, regularizer: Regularizer, tuning: Tuning | None, engine: str
    ) -> tuple[Fitted, "GLMResults | None"]:
        objective = Objective(self._likelihood, regularizer)
        with working("Fitting"):
            existence.check(objective)
            x, glm = fitting.fit(objective, engine)
        engine = "newton" if glm is None else "statsmodels"
        choice = choice_of(tuning) if tuning else None
        is_ours = choice and choice.moments and choice.likelihood.has_same_results(self._likelihood)
        estimate = Estimate(objective, x, moments=choice.moments if choice and is_ours else None)
        frame = self._reading.origin.frame
        labels = None if frame is None else frame.index
        return Fitted(estimate, self._new_games, tuning, engine, labels), glm

    def _warn_of_doubts(self, *regularizers: Regularizer) -> None:
        for regularizer in regularizers:
            for doubt in regularizer.doubts(self.competitors):
                warn(doubt)

    def _warn_if_unlinked(self, fits: Iterable[Fitted]) -> None:
        is_shrunk = any(fitted.estimate.objective.penalty.bounded for fitted in fits)
        if not (is_shrunk and self._has_residual):
            return
        likelihood = self._likelihood
        if note := graph.unlinked_note(self.competitors, likelihood.graph, likelihood.unit):
            warn(note)

    def __repr__(self) -> str:
        return f"<{self._likelihood.title} model of {self._likelihood.describe()}>"
