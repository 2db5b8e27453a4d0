"""A model whose abilities change over time."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from augment_pc.augment.by_term import Regularization, Regularizers
from augment_pc.augment.design import Design
from augment_pc.augment.drift import Drift
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.data.clock import Length, Periods
from augment_pc.data.games import Games
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import ABILITIES
from augment_pc.data.rankings import Rankings
from augment_pc.display.progress import progress
from augment_pc.display.text import counted, quoted
from augment_pc.errors import DataError, NoFiniteEstimateError, check_whole
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import Choice, choose_by_plan
from augment_pc.inference.tuning.cuts import Cut, Scores, half_life, latest_cuts, usual_horizon
from augment_pc.inference.tuning.forecasting import ConstantRule, choose_constant, choose_drift
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.combinations import Feature
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.over_time import Panel, TimedGames
from augment_pc.models.competitors import CompetitorModel
from augment_pc.reading.columns.dates import read_moments, times_of
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.new_games import NewGames
from augment_pc.results.fits.calendar import Calendar, Moment
from augment_pc.results.fits.drift import DriftFit
from augment_pc.results.fits.tuning import DriftTuning, Tuning
from augment_pc.terms.abilities import AbilitiesByPeriod
from augment_pc.terms.predictor import LinearPredictor


class Timing(NamedTuple):
    """The options of `over_time`."""

    time: RowLabels
    period: Length | None
    horizon: Length | None
    dayfirst: bool | None
    skip_bad: bool

    def calendar(self, reading: Reading[Any], likelihood: CompetitorLikelihood) -> Calendar:
        """A likelihood's results, with their times and periods."""
        rows = likelihood.data.rows()
        column, (times, clock) = times_of(
            reading.origin, self.time, rows, self.dayfirst, self.skip_bad
        )
        is_timed = ~np.isnan(times := times[rows])
        periods = Periods.of(clock, times[is_timed], self.period, self.horizon)
        games = TimedGames(likelihood, times, clock, periods)
        return Calendar(games if is_timed.all() else games.only(is_timed), column, likelihood)


class History(CompetitorModel):
    """What ``model.over_time()`` returns: each competitor has an ability in each period.

    It has the `fit`, `design`, `bootstrap` and `posterior` of any model, under a `Drift`.

    Examples
    --------
    >>> import augment_pc as apc
    >>> games = pd.DataFrame({"year": [2020, 2021], "winner": ["A", "B"], "loser": ["B", "A"]})
    >>> history = apc.PairedComparison(apc.WinTable.from_games(games)).over_time()
    >>> history.design(apc.Drift(rho=1, half_life=2))
    <Design: 2 observed rows, 2 memory rows and 4 phantom rows, 4 columns>
    """

    _time = Feature.OVER_TIME

    def __init__(
        self,
        reading: Reading[Any],
        predictor: LinearPredictor,
        reader: NewGames,
        played: Games | Rankings,
        calendar: Calendar,
        horizon: Length | None,
    ) -> None:
        super().__init__(reading, calendar.games.likelihood, predictor, reader, played)
        self._calendar, self._games, self._column = calendar, calendar.games, calendar.column
        self._usual_horizon = horizon

    @property
    def period(self) -> str:
        """The stretch of time within which an ability is constant, in words."""
        return self._games.periods.name

    @property
    def years(self) -> float | None:
        """From the first game to the last, unless the times are plain numbers."""
        games = self._games
        return (games.last - games.first) / games.clock.year if games.clock.year else None

    def describe(self) -> str:
        """Say how the times were read."""
        games = self._games
        first, last = games.clock.texts(np.array([games.first, games.last]))
        periods = counted(len(games.by_period[0]), "period")
        return f"times {quoted(self._column)}, {first} to {last}, in {periods} of {self.period}"

    def tune(self, regularizer: Regularization = None, *, horizon: Length | None = None) -> Tuning:
        """Choose ρ, the half-life and any other absent value, by how well they forecast.

        Parameters
        ----------
        regularizer : Drift or dict, optional
            As in `fit`, with some value left out. The default is ``Drift()``.
        horizon : str or number, optional
            How far ahead to forecast. By default it is the one given to ``over_time``, or else a
            sixteenth of the history or a year, if that is less.
        """
        regularizers = self._on_clock(self._regularizers(regularizer))
        if not regularizers.tuned:
            raise DataError("This Drift has both its values. Leave one out to have it chosen.")
        ahead = self._horizon(horizon)
        return self._announced(choose_drift(self._games, regularizers, ahead, choose_by_plan))

    def backtest(
        self,
        regularizer: Regularization | Tuning = None,
        *,
        cuts: int | Iterable[Moment] = 5,
        horizon: Length | None = None,
    ) -> pd.DataFrame:
        """Fit before each cut in time, and score the next games between competitors seen.

        To compare several models and Elo, round by round, use `PairedComparison.backtest`.

        Parameters
        ----------
        regularizer
            As in `fit`. A value that is absent is chosen at each cut from the games before it.
        cuts : int or list of times
            How many of the latest cuts, or their times.
        horizon
            As in `tune`.

        Returns
        -------
        pandas.DataFrame
            "games", "log_loss", "brier" and "accuracy", by cut and model: "drift", "constant"
            (the default fit with no time) and "coin".
        """
        given = regularizer.best if isinstance(regularizer, Tuning) else regularizer
        regularizers = self._on_clock(self._regularizers(given))
        ahead = self._horizon(horizon)
        constant = regularizers.with_term(ABILITIES, Drift()).tuning(ABILITIES)
        listed, rows = self._cuts(cuts, ahead, regularizers), list[list[float]]()
        with progress(len(listed), "cut") as bar:
            for cut in listed:
                past, drifting = self._games.only(cut.is_past), regularizers
                if regularizers.tuned:
                    drifting = choose_drift(past, regularizers, ahead, choose_by_plan).best
                steady = choose_constant(past, constant, choose_by_plan).best
                scores = (
                    cut.scores(drifting, exact=True),
                    cut.scores(steady, exact=True, averaged=False),
                    cut.coin(),
                )
                rows += map(_means, scores)
                bar.update()
        starts = self._games.clock.labels(np.array([cut.start for cut in listed]))
        models = ["drift", "constant", "coin"]
        index = pd.MultiIndex.from_product([starts, models], names=["cut", "model"])
        return pd.DataFrame(rows, index, ["games", *Scores._fields[1:]])

    def _cuts(
        self, given: int | Iterable[Moment], horizon: float, regularizers: Regularizers
    ) -> list[Cut]:
        games = self._games
        if not pd.api.types.is_list_like(given):
            count = check_whole("cuts, unless a list of times,", given, 1)
            cuts = latest_cuts(games, horizon, regularizers.by_term, count)
            if not cuts:
                raise DataError("There is too little history for a cut. Use a shorter period.")
            return cuts
        cuts = []
        for start in np.unique(read_moments(given, "cuts", games.clock)):
            try:
                end = games.periods.after(start, horizon)
                cuts.append(Cut(games, start, end, regularizers.by_term))
            except (DataError, NoFiniteEstimateError) as error:
                (when,) = games.clock.texts(np.array([start]))
                raise DataError(f"Cannot cut at {when}. {error}") from None
        return cuts

    def _horizon(self, given: Length | None) -> float:
        if (given := self._usual_horizon if given is None else given) is None:
            return usual_horizon(self._games)
        if math.isinf(horizon := self._games.clock.length("horizon", given)):
            raise DataError("horizon must be finite. Give how far ahead you mean to forecast.")
        return horizon

    def _on_clock(self, regularizers: Regularizers) -> Regularizers:
        """With the half-life as a number in the clock's units."""
        if (drift := regularizers.drift).half_life is None:
            return regularizers
        length = self._games.clock.length("half_life", drift.half_life)
        return regularizers.with_term(ABILITIES, Drift(drift.rho, length))

    def _possible_likelihoods(self) -> list[Likelihood]:
        return [self._games.whole(constant=constant).likelihood for constant in (True, False)]

    def _panel(self, regularizers: Regularizers) -> Panel:
        return self._games.whole(constant=self._games.rate(half_life(regularizers)) == 0)

    def _objective(self, regularizers: Regularizers) -> Objective:
        regularizers = self._on_clock(regularizers)
        return Objective(self._panel(regularizers).likelihood, regularizers)

    def _fit_of(
        self, estimate: Estimate, regularizers: Regularizers, tuning: Tuning | None, engine: str
    ) -> DriftFit:
        on_clock = estimate.objective.regularizers
        timeline, likelihood = self._panel(on_clock)
        rate = self._games.rate(half_life(on_clock))
        term = AbilitiesByPeriod(self.competitors, likelihood.competitors, timeline, rate)
        games = self._origin, replace(self._predictor, abilities=term), self._reader, self._played
        return DriftFit(estimate, regularizers, tuning, engine, *games, self._calendar, model=self)

    def _regularizers(
        self, given: Regularization | Tuning, default: Regularizer = ORDINARY
    ) -> Regularizers:
        return super()._regularizers(given, Drift())

    def _design(self, regularizer: Regularization | Tuning, constraint: str = "sum") -> Design:
        return replace(super()._design(regularizer, constraint), is_centred=False)

    def _integrates(self, regularizers: Regularizers) -> bool:
        return False

    def _tuning(self, choice: Choice) -> Tuning:
        return DriftTuning(choice, self._games.clock)

    def _choose(self, regularizers: Regularizers, rule: ConstantRule) -> Choice:
        return choose_drift(self._games, self._on_clock(regularizers), self._horizon(None), rule)

    def __repr__(self) -> str:
        return f"<{self.title} model of {self._likelihood.describe()}: {self.describe()}>"


def _means(scores: Scores) -> list[float]:
    amount, *columns = scores
    return [amount.sum(), *(float(np.average(column, weights=amount)) for column in columns)]
