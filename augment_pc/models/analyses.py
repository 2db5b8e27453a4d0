"""What both models build on a fit: comparisons, draws, time and diagnoses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import Regularizer, as_regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data import graph
from augment_pc.data.clock import Length, Periods
from augment_pc.display import plots
from augment_pc.display.text import distinct
from augment_pc.errors import (
    AugmentError,
    DataError,
    NoFiniteEstimateError,
    check_dense,
    check_whole,
)
from augment_pc.inference.drift.record import TimedGames
from augment_pc.inference.engines import existence
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import by_posterior, choose
from augment_pc.inference.tuning.plans import Plan, make_plan
from augment_pc.inference.tuning.posterior import ValuePosterior
from augment_pc.inference.tuning.scoring import Path
from augment_pc.inference.tuning.search import check_grid, check_tunable, default_range
from augment_pc.inference.uncertainty import bootstrap, sampler
from augment_pc.models.core import Core
from augment_pc.models.history import History
from augment_pc.reading.columns.origin import RowLabels
from augment_pc.results.bootstrap import Bootstrap
from augment_pc.results.comparison import Comparison
from augment_pc.results.posterior import Posterior
from augment_pc.results.result import Result, fitted_of
from augment_pc.results.tuning import Tuning, choice_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Analyses(Core):
    """The part of every model that goes beyond one fit."""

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
        plan = make_plan(
            self._likelihood, self._groups, method, folds, groups, holdout, seed, listed
        )
        comparison = self._compare(listed, plan)
        self._warn_if_unlinked(map(fitted_of, comparison.results.values()))
        return comparison

    def _compare(self, listed: list[Regularizer], plan: Plan) -> Comparison:
        self._require_residual()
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
        if not self._has_residual:
            regularizer = self._with_value(regularizer)[0]
        one = regularizer.best if isinstance(regularizer, Tuning) else as_regularizer(regularizer)
        is_unknown = isinstance(regularizer, Tuning) or one.value is None
        self._warn_of_doubts(one)
        sampler.check(Objective(self._likelihood, one.with_value(1) if is_unknown else one), count)
        if is_unknown:
            values = ValuePosterior(self._likelihood, one, drop=12, points=10, as_repeats=True)
            tuning = Tuning(by_posterior(values))
            fitted, _ = self._fit(tuning.best, tuning, "newton")
            levels = sampler.Targets.integrated(values)
        else:
            fitted, _ = self._fit(one, None, "newton")
            levels = sampler.Targets.fixed(fitted.estimate)
        self._warn_if_unlinked([fitted])
        posterior = Posterior(fitted, sampler.sample(levels, count, seed, n_jobs), count)
        posterior.warn_if_unmixed()
        return posterior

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
        if self._likelihood.loadings is not None:
            raise DataError(
                "Attributes are fixed, and cannot be used over time. Give their differences as "
                "terms of a formula."
            )
        rows = self._likelihood.results.rows()
        column, (times, clock) = self._reading.origin.times(time, rows, dayfirst)
        periods = Periods.of(clock, times[rows], period)
        return History(
            TimedGames(self._likelihood, times[rows], clock, periods), self._new_games, column
        )

    def diagnose(self) -> graph.Diagnosis:
        """Whether the ordinary estimate exists, and who stands in its way. Print the result."""
        likelihood = self._likelihood
        diagnosis = graph.diagnose(self.competitors, likelihood.beat(), likelihood.played())
        if not self._has_residual:  # then only the effects can be at fault
            diagnosis = replace(diagnosis, causes=[])
        if diagnosis.mle_exists and likelihood.names:
            try:
                self._fit(*self._with_value(None), "newton")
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
        self._require_residual()
        path, count = Path(), len(self.competitors)
        fits = [
            likelihood.reported(path.fit(Objective(likelihood, one.with_value(value))))[:count]
            for value in values[::-1]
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
