"""A fit over time: trajectories, and a leaderboard at any date."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.data.names import locate
from augment_pc.data.timeline import Timeline
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary, ends
from augment_pc.display.text import counted, option
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import read_moments
from augment_pc.reading.new_games import is_one_name
from augment_pc.results.drift_tuning import drift_in_words
from augment_pc.results.effects import Effects
from augment_pc.results.forecasts import FittedHistory, Forecaster, Moment
from augment_pc.results.leaderboard import elo_notes, on_scale, ranked, wald

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DriftResult(Forecaster, Effects, Summarized):
    """What `History.fit` returns.

    Abilities are measured from the phantom and are not centred, as the field changes. An ability
    at a past date uses later games too, so it is no forecast: `History.backtest` makes those.

    Attributes
    ----------
    regularizer : Drift
        With the values that were used.
    tuning : DriftTuning or None
    engine : {"statsmodels", "newton"}
    period : str
        The stretch of time within which an ability is constant.
    """

    def __init__(self, fitted: FittedHistory) -> None:
        super().__init__(fitted)
        self.regularizer, self.tuning, self.engine = fitted.drift, fitted.tuning, fitted.engine
        self.period = fitted.record.periods.name

    @property
    def llf(self) -> float:
        """The log-likelihood of the real games alone."""
        return self._estimate.likelihood.llf(self._estimate.x)

    @property
    def abilities(self) -> pd.Series:
        """Everyone's ability at the time of the last game."""
        starts = self._starts(None, len(self._names))
        blend = self._course.blend(np.arange(len(self._names)), starts)
        return pd.Series(blend.of(self._estimate.abilities), self._names, name="ability")

    def trajectories(
        self,
        names: Iterable[Hashable] | None = None,
        *,
        scale: str = "log-odds",
        alpha: float = 0.05,
        anchor: float | None = None,
    ) -> pd.DataFrame:
        """Competitor, time, ability, se, lower and upper, for each period in which one played.

        The time is the period's start. `names` picks some competitors.
        """
        (competitors, times), periods = self._record.appearances, self._record.periods
        if names is not None:
            keep = np.isin(competitors, self._locate(names))
            competitors, times = competitors[keep], times[keep]
        starts = self._record.by_period[0]
        played, _ = Timeline.of(competitors, np.searchsorted(starts, periods.start(times)), starts)
        labels = {
            "competitor": self._names[played.competitor],
            "time": self._record.clock.labels(played.times),
        }
        columns = self._columns(played.competitor, played.times, None, alpha)
        return pd.DataFrame(
            labels | on_scale(columns, self._estimate.likelihood.link, scale, anchor)
        )

    def leaderboard(
        self,
        at: Moment = None,
        *,
        include_idle: bool = False,
        reference: Hashable | None = None,
        scale: str = "log-odds",
        alpha: float = 0.05,
        top: int | None = None,
        anchor: float | None = None,
    ) -> pd.DataFrame:
        """Ability, se, lower, upper, rank, the record so far and "last_played", best first.

        Parameters
        ----------
        at
            A date or a time. By default it is that of the last game.
        include_idle
            Keep those who had long been idle. ``attrs["note"]`` says how many were left out.
        """
        record, moment = self._record, self._moment(at)
        last = record.last_played(moment)
        if np.isnan(last).all():
            (first,) = record.clock.texts(np.array([record.first]))
            raise DataError(f"No one had played by {at!r}. Give a time from {first} on.")
        is_idle = np.nanmax(last) - last > record.long_idle
        shown = np.flatnonzero(~np.isnan(last) & (include_idle | ~is_idle))
        columns = self._columns(shown, self._starts(at, len(shown)), reference, alpha)
        table = ranked(
            on_scale(columns, self._estimate.likelihood.link, scale, anchor),
            self._names[shown],
            record.only(record.times <= moment).likelihood.records()[:, shown],
            top,
        )
        labels = record.clock.labels(last[self._names.get_indexer(table.index)])
        table["last_played"] = labels.normalize() if self._hides_hours else labels
        note = self._board_note(moment, 0 if include_idle else int(is_idle.sum()))
        table.attrs["note"] = " ".join([note, *elo_notes(record.likelihood, scale)])
        return table

    def change(
        self, name: Hashable, start: Moment, end: Moment = None, *, alpha: float = 0.05
    ) -> pd.Series:
        """How far an ability rose from one time to another: estimate, se, lower and upper."""
        starts = np.concatenate([self._starts(end, 1), self._starts(start, 1)])
        return self._difference([name, name], starts, alpha).rename(name)

    def contrast(
        self, first: Hashable, second: Hashable, *, at: Moment = None, alpha: float = 0.05
    ) -> pd.Series:
        """The first's ability less the second's, at one time."""
        row = self._difference([first, second], self._starts(at, 2), alpha)
        return row.rename(f"{first} - {second}")

    def interval_note(self, alpha: float = 0.05) -> str:
        """A sentence that says what the intervals are."""
        note = f"Intervals are {100 * (1 - alpha):g}% Wald intervals"
        if self._estimate.moments is None:
            note += ", conditional on rho and the half-life"
        if not self._course.is_exact:
            note += ", from errors that are simulated to within a few percent"
        return f"{note}. Abilities are measured from the phantom."

    def summary(self, *, alpha: float = 0.05, board: pd.DataFrame | None = None) -> Summary:
        """The latest leaderboard, or a `board` of your own, and the effects."""
        notes: list[str] = []
        if board is None:
            board, notes = ends(self.leaderboard(alpha=alpha), 100, "leaderboard()")
        notes += [board.attrs.get("note", ""), self.interval_note(alpha)]
        if self.tuning:
            notes += [self.tuning.why, *self.tuning.notes]
        record, likelihood = self._record, self._record.likelihood
        first, last = record.clock.texts(self._shown(np.array([record.first, record.last])))
        facts = {
            "Data": f"{likelihood.describe()}, from {first} to {last}",
            "Link": likelihood.link.name,
            "Period": record.periods.name,
            "Regularizer": drift_in_words(record.clock, self._course.rho, self._fitted.half_life),
            "Log-likelihood": f"{self.llf:.3f}",
            "Engine": self.engine,
        }
        tables = [board, self.effects_table(alpha=alpha)]
        return Summary(f"{likelihood.title} model over time", facts, tables, [*filter(None, notes)])

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the leaderboard with its intervals. The options are those of `leaderboard`."""
        link = self._estimate.likelihood.link
        return plots.leaderboard(self.leaderboard(**options), link, options, ax)

    def plot_trajectories(
        self,
        names: Iterable[Hashable] | None = None,
        *,
        scale: str = "log-odds",
        alpha: float = 0.05,
        anchor: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw some trajectories with their intervals: by default, those of the best five now."""
        picked = (
            self.leaderboard(top=5).index if names is None else self._names[self._locate(names)]
        )
        table = self.trajectories(picked, scale=scale, alpha=alpha, anchor=anchor)
        options = {"scale": scale, "alpha": alpha}
        return plots.trajectories(table, picked, self._estimate.likelihood.link, options, ax)

    def _locate(self, names: Any) -> Array:
        found = locate(self._names, [names] if is_one_name(self._names, names) else names)
        if not np.isin(found, self._course.timeline.competitor).any():
            raise DataError("Name at least one competitor who has played.")
        return found

    def _moment(self, at: Moment) -> float:
        if at is None:
            return self._record.last
        (moment,) = read_moments([at], "at", self._record.clock)
        is_whole_day = self._hides_hours and moment % 1 == 0
        return float(moment) + (1 - 1e-6 if is_whole_day else 0)

    @property
    def _hides_hours(self) -> bool:
        return self._record.clock.is_dates and self._record.periods.length >= 1

    def _shown(self, times: Array) -> Array:
        return np.floor(times) if self._hides_hours else times

    def _columns(
        self, competitors: Array, starts: Array, reference: Hashable | None, alpha: float
    ) -> dict[str, Array]:
        course, size = self._course, len(self._course.timeline)
        blend, baseline = course.blend(competitors, starts), np.zeros(size)
        fresh, is_reference = blend.fresh, np.zeros(len(competitors), bool)
        if reference is not None:
            own = course.blend(number := locate(self._names, [reference]), starts[:1])
            baseline, fresh = own.lines(size).toarray()[0], fresh + own.fresh
            is_reference = competitors == number
        abilities = self._estimate.abilities
        ability = blend.of(abilities) - baseline @ abilities
        variances = course.variances(blend.lines(size), baseline) + fresh * course.prior_variance
        se = np.where(is_reference, 0, np.sqrt(variances))
        return {"ability": ability, "se": se} | wald(ability, se, alpha)

    def _difference(self, names: list[Hashable], starts: Array, alpha: float) -> pd.Series:
        estimate, variance = self._course.difference(locate(self._names, names), starts)
        point, se = np.array([estimate]), np.sqrt([variance])
        return pd.DataFrame({"estimate": point, "se": se} | wald(point, se, alpha)).iloc[0]

    def _board_note(self, moment: float, idle: int) -> str:
        record = self._record
        note = f"Abilities are at {record.clock.texts(self._shown(np.array([moment])))[0]}"
        note += ", in hindsight: they use later games too." if moment < record.last else "."
        if idle:
            note += (
                f" Left out {counted(idle, 'competitor')} idle for over "
                f"{record.clock.in_words(record.long_idle)}; {option('include_idle')} shows them."
            )
        return note
