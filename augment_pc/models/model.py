"""What both models can do: fit, tune, compare, bootstrap and diagnose."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.augment.design import Design
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import ORDINARY, Regularizer, as_regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data import graph
from augment_pc.data.clock import Length, Periods
from augment_pc.display import plots
from augment_pc.display.text import distinct
from augment_pc.drift.record import Record
from augment_pc.engines import existence, fitting
from augment_pc.engines.objective import Objective
from augment_pc.errors import (
    AugmentError,
    DataError,
    NoFiniteEstimateError,
    check_choice,
    check_dense,
    check_whole,
    warn,
)
from augment_pc.layouts.layout import Reading
from augment_pc.layouts.new_games import NewGames
from augment_pc.layouts.origin import RowLabels
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array
from augment_pc.models.history import History
from augment_pc.results.bootstrap import Bootstrap
from augment_pc.results.comparison import Comparison
from augment_pc.results.fitted import Fitted
from augment_pc.results.posterior import Posterior
from augment_pc.results.result import Result
from augment_pc.results.tuning import Tuning, choice_of
from augment_pc.tuning.choice import by_posterior, choose
from augment_pc.tuning.plans import Plan, make_plan
from augment_pc.tuning.posterior import ValuePosterior
from augment_pc.tuning.scoring import Path
from augment_pc.tuning.search import check_grid, check_tunable, default_range
from augment_pc.uncertainty import bootstrap, sampler
from augment_pc.uncertainty.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from statsmodels.genmod.generalized_linear_model import GLMResults


ERRORS = ("auto", "conditional")


class Model:
    """Base of `PairedComparison` and `PlackettLuce`."""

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

    def compare(
        self,
        regularizers: Sequence[Regularizer | None] | None = None,
        *,
        method: str | None = None,
        folds: "int | RowLabels" = None,
        groups: RowLabels = None,
        holdout: str = "games",
        seed: int | None = 0,
    ) -> Comparison:
        """Fit with no regularizer, ridge, pseudo-games and a phantom, or with those given.

        Any that has no value is tuned, and all are scored on the same held-out results. The
        options are `tune`'s.
        """
        given = [None, Ridge(), PseudoGames(), Phantom()] if regularizers is None else regularizers
        if not isinstance(given, Sequence) or not given:
            raise DataError("Give a list of regularizers, such as [None, Phantom(), Ridge(lam=1)].")
        listed = [as_regularizer(one) for one in given]
        self._warn_of_doubts(*listed)
        plan = make_plan(self._likelihood, self._groups, method, folds, groups, holdout, seed)
        existence.check(Objective(self._likelihood, Phantom(1)))
        scorer, fits, scores, notes = plan.scorer(self._likelihood), {}, {}, []
        for name, one in zip(distinct(one.name for one in listed), listed, strict=True):
            try:
                tuning = Tuning(choose(scorer, one, plan)) if one.value is None else None
                fits[name], _ = self._fit(tuning.best if tuning else one, tuning, "newton")
                scores[name] = np.nan
                if tuning and tuning.method == "posterior":
                    notes.append(tuning.why)
                notes += [f"{name}: {note}" for note in (tuning.notes if tuning else [])]
                scores[name] = scorer(fits[name].estimate.objective.regularizer).total
            except (DataError, NoFiniteEstimateError) as error:
                notes.append(f"{name} has no {'score' if name in fits else 'fit'}. {error}")
        if not fits:
            raise NoFiniteEstimateError(" ".join(notes))
        self._warn_if_unlinked(fits.values())
        results = {name: Result(fitted) for name, fitted in fits.items()}
        held_out = pd.Series(scores, name="score").rename_axis("method")
        return Comparison(results, held_out, scorer.notes + notes, scorer.how)

    def bootstrap(
        self,
        regularizer: Regularizer | Tuning | None = None,
        *,
        replicates: int = 1000,
        method: str = "bayesian",
        groups: RowLabels = None,
        seed: int | None = 0,
        n_jobs: int | None = None,
    ) -> Bootstrap:
        """Refit to many perturbed copies of the data, tuning each unless the value is fixed.

        Parameters
        ----------
        method : {"bayesian", "nonparametric", "parametric"}
            "bayesian" gives each game a random weight and draws the penalty's centre from the
            prior. The others resample the games, or play them again under the fit. They show how
            the estimate varies, but miss shrinkage's bias, so their intervals can cover badly.
        groups
            A column or sequence of labels. Whole groups are drawn, and tuning keeps them whole.
        n_jobs
            joblib's number of workers, by default one or what ``parallel_config`` says. The
            numbers do not depend on it.
        """
        size = self._likelihood.size
        bootstrap.check_options(size, replicates, method, groups is not None, seed, n_jobs)
        labels = None if groups is None else self._groups(groups, "groups")
        fitted, _ = self._fit(*self._with_value(regularizer, groups=groups, seed=seed), "newton")
        self._warn_if_unlinked([fitted])
        draws = bootstrap.bootstrap(
            fitted.estimate,
            self._plan_to_repeat(fitted.tuning),
            replicates=replicates,
            method=method,
            labels=labels,
            seed=seed,
            n_jobs=n_jobs,
        )
        return Bootstrap(fitted, draws, method)

    def posterior(
        self,
        regularizer: Regularizer | Tuning | None = None,
        *,
        draws: int = 4000,
        seed: int | None = 0,
        n_jobs: int | None = None,
    ) -> Posterior:
        """Draw from the posterior whose prior is the regularizer, exactly but for simulation error.

        A regularizer with no value has it integrated out, and so has a `Tuning`. Effects have a
        flat prior, and so have abilities with no regularizer. The limit is 1,000 parameters.

        Parameters
        ----------
        n_jobs
            joblib's number of workers for the four chains. The numbers do not depend on it.
        """
        count = check_whole("draws", draws, 4 * sampler.CHAINS)
        one = regularizer.best if isinstance(regularizer, Tuning) else as_regularizer(regularizer)
        is_unknown = isinstance(regularizer, Tuning) or one.value is None
        self._warn_of_doubts(one)
        sampler.check(Objective(self._likelihood, one.with_value(1) if is_unknown else one), count)
        if is_unknown:
            values = ValuePosterior(self._likelihood, one, drop=12, points=10, as_repeats=True)
            tuning = Tuning(by_posterior(values))
            fitted, _ = self._fit(tuning.best, tuning, "newton")
            levels = sampler.Levels.integrated(values)
        else:
            fitted, _ = self._fit(one, None, "newton")
            levels = sampler.Levels.fixed(fitted.estimate)
        self._warn_if_unlinked([fitted])
        posterior = Posterior(fitted, sampler.sample(levels, count, seed, n_jobs), count)
        posterior.warn_if_unmixed()
        return posterior

    def design(
        self, regularizer: Regularizer | Tuning | None = None, *, constraint: str = "sum"
    ) -> Design:
        """The augmented design, covariates included. `constraint` is "sum" or "drop"."""
        return fitting.design_of(
            Objective(self._likelihood, self._with_value(regularizer)[0]), constraint
        )

    def over_time(
        self,
        time: RowLabels = None,
        period: Length | None = None,
        *,
        dayfirst: bool | None = None,
    ) -> History:
        """The same model, with an ability for each competitor in each period. Fit it with `Drift`.

        Parameters
        ----------
        time
            A column of dates, seasons or numbers, or one for each row. By default it is found.
        period
            Such as "year", "month", "14D", or a number in the column's own units. By default it
            is the longest calendar unit, up to a year, that gives 20 periods.
        dayfirst
            For dates such as 03/04/2021, where the column allows both readings.
        """
        rows = self._likelihood.results.rows()
        column, (times, clock) = self._reading.origin.times(time, rows, dayfirst)
        periods = Periods.of(clock, times[rows], period)
        return History(
            Record(self._likelihood, times[rows], clock, periods), self._new_games, column
        )

    def diagnose(self) -> graph.Diagnosis:
        """Whether the ordinary estimate exists, and who stands in its way. Print the result."""
        likelihood = self._likelihood
        diagnosis = graph.diagnose(self.competitors, likelihood.beat(), likelihood.played())
        if diagnosis.mle_exists and likelihood.names:
            try:
                self._fit(ORDINARY, None, "newton")
            except AugmentError as error:
                return replace(diagnosis, causes=[str(error)])
        return diagnosis

    def plot_paths(
        self,
        regularizer: Regularizer | None = None,
        *,
        grid: Iterable[float] | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw how the abilities shrink as the regularizer (by default the phantom) grows."""
        likelihood, one, values = self._likelihood, check_tunable(regularizer), check_grid(grid)
        if values is None:
            wide = default_range(likelihood, likelihood.sample(), one)
            values = np.geomspace(wide.usual / 100, wide.values[-1], 41)
        existence.check(Objective(likelihood, one.with_value(1)))
        path, count = Path(), len(self.competitors)
        fits = [
            path.fit(Objective(likelihood, one.with_value(value)))[:count] for value in values[::-1]
        ]
        table = pd.DataFrame(fits[::-1], pd.Index(values, name=one.parameter), self.competitors)
        return plots.paths(table.sub(table.mean(axis=1), axis=0), ax)

    def plot_matrix(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw who beat whom, with a box round each strongly connected group."""
        count, beat = len(self.competitors), self._likelihood.beat()
        check_dense(count, 5 * count, "The picture's workspace", "Use diagnose() instead.")
        order, group = graph.order_by_group(beat)
        names = self.competitors[order]
        return plots.win_matrix(
            pd.DataFrame(beat[order][:, order].toarray(), names, names), group, ax
        )

    def _groups(self, labels: RowLabels, argument: str) -> Array:
        """A group number for each row of the data."""
        return self._reading.origin.groups(labels, self._rows(), argument)

    def _rows(self) -> Array:
        """The rows of the data that the model uses."""
        return self._reading.results.rows()

    def _plan_to_repeat(self, tuning: Tuning | None) -> Plan | None:
        plan = choice_of(tuning).plan if tuning else None
        try:
            if plan and plan.labels is not None:
                self._groups(plan.labels, "groups")
        except DataError:
            raise DataError(
                "The tuning's folds or groups label the rows of other data, so it cannot be "
                "repeated here. Tune this model, or fix the value by passing tuning.best."
            ) from None
        return plan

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
