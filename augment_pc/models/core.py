"""From a regularizer to a fit: tuning, fitting and the design."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from augment_pc.augment.design import Design
from augment_pc.augment.regularizer import Regularizer, as_regularizer
from augment_pc.data import graph
from augment_pc.engines import existence, fitting
from augment_pc.engines.objective import Objective
from augment_pc.errors import (
    check_choice,
    warn,
)
from augment_pc.layouts.layout import Reading
from augment_pc.layouts.new_games import NewGames
from augment_pc.layouts.origin import RowLabels
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array
from augment_pc.results.fitted import Fitted
from augment_pc.results.result import Result
from augment_pc.results.tuning import Tuning, choice_of
from augment_pc.tuning.choice import choose
from augment_pc.tuning.plans import make_plan
from augment_pc.tuning.search import check_grid, check_tunable
from augment_pc.uncertainty.estimate import Estimate

if TYPE_CHECKING:
    from statsmodels.genmod.generalized_linear_model import GLMResults

ERRORS = ("auto", "conditional")


class Core:
    """The part of every model that fits."""

    _reading: Reading[Any]
    _likelihood: Likelihood
    _new_games: NewGames

    @property
    def competitors(self) -> pd.Index:
        """The names, in the order of every result."""
        return self._likelihood.competitors

    @property
    def title(self) -> str:
        """The model's name, such as "Bradley-Terry"."""
        return self._likelihood.title

    def describe(self) -> str:
        """What was read, in a line: how much data, and which columns were taken for what."""
        return f"{self._likelihood.describe()}: {self._reading.layout or 'a sum of tables'}"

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
            A column, or a label for each row of the data, for sandwich errors.
        errors : {"auto", "conditional"}
            Where the posterior chose the value, "auto" allows for not knowing it.
            "conditional" takes the value as known.
        """
        check_choice("engine", engine, fitting.ENGINES)
        check_choice("information", information, ("expected", "observed"))
        check_choice("errors", errors, ERRORS)
        clusters = None if cluster is None else self._groups(cluster, "cluster")
        fitted, glm = self._fit(*self._with_value(regularizer), engine)
        self._warn_if_unlinked([fitted])
        estimate = replace(fitted.estimate, expected=information == "expected", clusters=clusters)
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
            about folds is given or there are over 2,000 competitors. "evidence" needs Phantom or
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
        regularizer = check_tunable(regularizer)
        plan = make_plan(self._likelihood, self._groups, method, folds, groups, holdout, seed)
        self._warn_of_doubts(regularizer)
        plan = plan.on_grid(check_grid(grid))
        existence.check(Objective(self._likelihood, regularizer.with_value(1)))
        tuning = Tuning(choose(plan.scorer(self._likelihood), regularizer, plan))
        if tuning.notes:
            warn(" ".join(tuning.notes))
        return tuning

    def design(
        self, regularizer: Regularizer | Tuning | None = None, *, constraint: str = "sum"
    ) -> Design:
        """The augmented design, covariates included. `constraint` is "sum" or "drop"."""
        return fitting.design_of(
            Objective(self._likelihood, self._with_value(regularizer)[0]), constraint
        )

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
        existence.check(objective)
        x, glm = fitting.fit(objective, engine)
        engine = "newton" if glm is None else "statsmodels"
        choice = choice_of(tuning) if tuning else None
        is_ours = choice and choice.moments and choice.likelihood.has_same_results(self._likelihood)
        estimate = Estimate(objective, x, moments=choice.moments if choice and is_ours else None)
        return Fitted(estimate, self._new_games, tuning, engine), glm

    def _warn_of_doubts(self, *regularizers: Regularizer) -> None:
        for regularizer in regularizers:
            for doubt in regularizer.doubts(self.competitors):
                warn(doubt)

    def _warn_if_unlinked(self, fits: Iterable[Fitted]) -> None:
        if not any(fitted.estimate.objective.penalty.bounded for fitted in fits):
            return
        likelihood = self._likelihood
        if note := graph.unlinked_note(self.competitors, likelihood.graph, likelihood.unit):
            warn(note)

    def __repr__(self) -> str:
        return f"<{self._likelihood.title} model of {self._likelihood.describe()}>"
