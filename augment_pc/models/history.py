"""A model whose abilities change over time."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.augment.design import Design
from augment_pc.augment.drift import Drift, Memory
from augment_pc.data.clock import Length
from augment_pc.data.graph import unlinked_note
from augment_pc.display.progress import progress
from augment_pc.display.text import counted, distinct, quoted
from augment_pc.errors import DataError, NoFiniteEstimateError, check_choice, check_whole, warn
from augment_pc.inference.drift.course import Course
from augment_pc.inference.drift.cuts import Cut, Scores, latest_cuts, usual_horizon
from augment_pc.inference.drift.record import TimedGames
from augment_pc.inference.drift.search import choose_constant, choose_drift
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.reading.columns.dates import read_moments
from augment_pc.reading.new_games import NewGames
from augment_pc.results.drift import DriftResult
from augment_pc.results.drift_tuning import DriftTuning, drift_choice_of
from augment_pc.results.forecasts import FittedHistory, Moment


class History:
    """What ``model.over_time()`` returns: each competitor has an ability in each period.

    Examples
    --------
    >>> import augment_pc as apc
    >>> games = pd.DataFrame({"year": [2020, 2021], "winner": ["A", "B"], "loser": ["B", "A"]})
    >>> history = apc.PairedComparison(apc.WinTable.from_games(games)).over_time()
    >>> history.design(apc.Drift(rho=1, half_life=2))
    <Design: 2 observed rows, 2 memory rows and 4 phantom rows, 4 columns>
    """

    def __init__(self, record: TimedGames, new_games: NewGames, column: Hashable) -> None:
        self._record, self._new_games, self._column = record, new_games, column

    @property
    def period(self) -> str:
        """The stretch of time within which an ability is constant, in words."""
        return self._record.periods.name

    @property
    def years(self) -> float | None:
        """From the first game to the last, unless the times are plain numbers."""
        record = self._record
        return (record.last - record.first) / record.clock.year if record.clock.year else None

    def describe(self) -> str:
        """How the times were read, in a line."""
        record = self._record
        first, last = record.clock.texts(np.array([record.first, record.last]))
        periods = counted(len(record.by_period[0]), "period")
        return f"times {quoted(self._column)}, {first} to {last}, in {periods} of {self.period}"

    def fit(
        self, regularizer: Drift | DriftTuning | None = None, *, engine: str = "auto"
    ) -> DriftResult:
        """Fit all periods at once. A `Drift` that lacks a value, as by default, is tuned first."""
        check_choice("engine", engine, fitting.ENGINES)
        drift, tuning = self._with_values(regularizer)
        record, (rho, half_life) = self._record, self._values(drift)
        assert rho is not None
        assert half_life is not None
        timeline, likelihood = record.panel(constant=(rate := record.rate(half_life)) == 0)
        objective = Objective(likelihood, Memory(timeline, rho, rate))
        existence.check(objective)
        x, glm = fitting.fit(objective, engine)
        constant = drift_choice_of(tuning).constant if tuning else None
        is_ours = constant is not None and constant.likelihood.has_same_results(likelihood)
        estimate = Estimate(
            objective, x, moments=constant.moments if constant and is_ours else None
        )
        whole = record.likelihood
        if note := unlinked_note(whole.competitors, whole.graph, whole.unit):
            warn(note)
        fitted = FittedHistory(
            record,
            Course(timeline, estimate, rho, rate),
            drift=drift,
            half_life=half_life,
            tuning=tuning,
            engine="newton" if glm is None else "statsmodels",
            new_games=self._new_games,
            column=self._column,
        )
        return DriftResult(fitted)

    def tune(
        self, regularizer: Drift | None = None, *, horizon: Length | None = None
    ) -> DriftTuning:
        """Choose ρ and the half-life, or the one that is absent, by forecasting from earlier cuts.

        `horizon` is how far ahead each cut forecasts. By default it is a sixteenth of the history
        or a year, if that is less.
        """
        rho, half_life = self._values(regularizer)
        if rho is not None and half_life is not None:
            raise DataError("This Drift has both its values. Leave one out to have it chosen.")
        tuning = DriftTuning(choose_drift(self._record, rho, half_life, self._horizon(horizon)))
        if tuning.notes:
            warn(" ".join(tuning.notes))
        return tuning

    def design(self, regularizer: Drift | DriftTuning | None = None) -> Design:
        """The real rows, the memory rows and the phantom's. Columns are in trajectories' order."""
        record, (rho, half_life) = self._record, self._values(self._with_values(regularizer)[0])
        assert rho is not None
        assert half_life is not None
        timeline, likelihood = record.panel(constant=(rate := record.rate(half_life)) == 0)
        names = record.likelihood.competitors[timeline.competitor]
        if rate:
            both = zip(names, record.clock.texts(timeline.times), strict=True)
            names = pd.Index(distinct(f"{name} at {time}" for name, time in both), name=names.name)
        results = likelihood.results
        named = likelihood.remade(
            names, np.ones(len(results), bool), results.sides(), np.arange(len(names))
        )
        design = fitting.design_of(Objective(named, Memory(timeline, rho, rate)))
        return replace(design, is_centred=False)

    def backtest(
        self,
        regularizer: Drift | DriftTuning | None = None,
        *,
        cuts: int | Iterable[Moment] = 5,
        horizon: Length | None = None,
    ) -> pd.DataFrame:
        """Fit before each cut, and score the next horizon's games between competitors seen.

        A value that is absent is chosen at each cut from the games before it.

        Parameters
        ----------
        cuts
            How many of the latest, or a list of their times.

        Returns
        -------
        pandas.DataFrame
            "games", "log_loss", "brier" and "accuracy", by cut and model: "drift", "constant"
            (the default fit with no time) and "coin".
        """
        drift = regularizer.best if isinstance(regularizer, DriftTuning) else regularizer
        (rho, half_life), ahead = self._values(drift), self._horizon(horizon)
        listed, rows = self._cuts(cuts, ahead), list[list[float]]()
        with progress(len(listed), "cut") as bar:
            for cut in listed:
                past = self._record.only(cut.is_past)
                if rho is None or half_life is None:
                    choice = choose_drift(past, rho, half_life, ahead)
                    course = cut.fit(choice.rho, past.rate(choice.half_life), exact=True)
                else:
                    course = cut.fit(rho, past.rate(half_life), exact=True)
                steady = cut.fit(choose_constant(past).best.value or 0.0, 0.0, exact=True)
                scores = cut.scores(course), cut.scores(steady, averaged=False), cut.coin()
                rows += map(_means, scores)
                bar.update()
        starts = self._record.clock.labels(np.array([cut.start for cut in listed]))
        models = ["drift", "constant", "coin"]
        index = pd.MultiIndex.from_product([starts, models], names=["cut", "model"])
        return pd.DataFrame(rows, index, ["games", *Scores._fields[1:]])

    def _cuts(self, given: int | Iterable[Moment], horizon: float) -> list[Cut]:
        record = self._record
        if not pd.api.types.is_list_like(given):
            cuts = latest_cuts(
                record, horizon, check_whole("cuts, unless a list of times,", given, 1)
            )
            if not cuts:
                raise DataError("There is too little history for a cut. Use a shorter period.")
            return cuts
        cuts = []
        for start in np.unique(read_moments(given, "cuts", record.clock)):
            try:
                cuts.append(Cut(record, start, record.periods.after(start, horizon)))
            except (DataError, NoFiniteEstimateError) as error:
                (when,) = record.clock.texts(np.array([start]))
                raise DataError(f"Cannot cut at {when}. {error}") from None
        return cuts

    def _horizon(self, given: Length | None) -> float:
        if given is None:
            return usual_horizon(self._record)
        if math.isinf(horizon := self._record.clock.length("horizon", given)):
            raise DataError("horizon must be finite. Give how far ahead you mean to forecast.")
        return horizon

    def _values(self, drift: Drift | None) -> tuple[float | None, float | None]:
        """ρ, and the half-life on our clock."""
        drift = Drift() if drift is None else drift
        if not isinstance(drift, Drift):
            raise DataError(
                f"A model over time takes Drift() or Drift(2, half_life='1 year'); got {drift!r}."
            )
        if drift.half_life is None:
            return drift.rho, None
        return drift.rho, self._record.clock.length("half_life", drift.half_life)

    def _with_values(self, given: Drift | DriftTuning | None) -> tuple[Drift, DriftTuning | None]:
        if isinstance(given, DriftTuning):
            return given.best, given
        if given is not None and None not in self._values(given):
            return given, None
        tuning = self.tune(given)
        return tuning.best, tuning

    def __repr__(self) -> str:
        likelihood = self._record.likelihood
        return f"<{likelihood.title} model of {likelihood.describe()}: {self.describe()}>"


def _means(scores: Scores) -> list[float]:
    amount, *columns = scores
    return [amount.sum(), *(float(np.average(column, weights=amount)) for column in columns)]
