"""What a model gives to those who read and do not fit: the fixtures, and a report."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from augment_pc.augment.by_term import Regularization
from augment_pc.augment.drift import Drift
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.regularizer import ORDINARY
from augment_pc.data.clock import Length
from augment_pc.data.games import Games
from augment_pc.data.names import keep_used, union
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import ABILITIES
from augment_pc.display.progress import working
from augment_pc.display.text import option, plain, quoted
from augment_pc.errors import (
    AugmentError,
    AugmentWarning,
    DataError,
    check_between,
    check_whole,
    recorded,
)
from augment_pc.inference.tuning.plans import default_plan
from augment_pc.inference.tuning.replay import Rounds
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.models.constant import ConstantModel, comparison_of
from augment_pc.models.contest import Variant, contest
from augment_pc.models.history import Timing
from augment_pc.reading.columns.dates import find_time
from augment_pc.reading.example import example
from augment_pc.reading.fixtures import unplayed_rows
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.layouts.layout import Reading, Unplayed, left_out_note
from augment_pc.reading.reader import AliasTable, Reader, read_fixtures
from augment_pc.results.fits.calendar import Moment, side_of_date
from augment_pc.results.fits.competitors import CompetitorFit
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.judging.reliability import TARGET
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.leaderboards.backtest import Backtest
from augment_pc.results.leaderboards.comparison import Comparison
from augment_pc.results.report.findings import Findings
from augment_pc.results.report.report import Report


class Model(ConstantModel):
    """The base of `PairedComparison` and `PlackettLuce`."""

    def describe(self) -> str:
        """Say how much data was read, and which columns were taken for what, with one result."""
        layout = self._reading.layout or "a sum of tables"
        return f"{self._likelihood.describe()}: {layout}. For example, {example(self._reading)}"

    def until(
        self,
        date: Moment,
        time: RowLabels = None,
        *,
        dayfirst: bool | None = None,
        skip_bad: bool = False,
    ) -> Self:
        """The same model, as it stood at the end of a day. Later games join its `fixtures`.

        Parameters
        ----------
        date : date or number
            It is read as the games' times are. Those who had not yet played are left out.
        time, dayfirst, skip_bad
            As for `over_time`.

        Examples
        --------
        >>> import augment_pc as apc
        >>> games = pd.DataFrame({"year": [2020, 2021], "winner": ["A", "C"], "loser": ["B", "A"]})
        >>> apc.PairedComparison(apc.WinTable.from_games(games)).until(2020)
        <Bradley-Terry model of 1 game among 2 competitors>
        """
        reading = self._whole_reading()
        results = reading.results
        side = side_of_date(reading.origin, results.rows(), "until", date, time, dayfirst, skip_bad)
        is_past, is_later = side <= 0, side > 0
        if not is_past.any():
            raise DataError(
                f"No result is as early as {quoted(date)}. Give {option('until')} a later time."
            )
        past = results.take(is_past)
        names, sides = keep_used(reading.competitors, past.sides(), None)
        later = results.take(is_later)
        unplayed = _with_later(reading, later) if isinstance(later, Games) else None
        left_out = [f"the {self._likelihood.unit}s after {plain(date)}"] if is_later.any() else []
        earlier = replace(
            reading, competitors=names, results=past.with_sides(sides), unplayed=unplayed
        )
        return self._rebuilt(earlier.with_notes(left_out_note(left_out)))

    def _whole_reading(self) -> Reading[Any]:
        """Before the model left anything out."""
        return self._reading

    def _rebuilt(self, reading: Reading[Any]) -> Self:
        """The same model of other results."""
        raise NotImplementedError

    def fixtures(
        self,
        source: "File | pd.DataFrame | Iterable[tuple[Hashable, Hashable]] | None" = None,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        merge_case: bool = True,
        aliases: AliasTable = None,
    ) -> pd.DataFrame:
        """Games for `Result.predict_fixtures`: by default, the data's rows that have no result.

        Parameters
        ----------
        source : path, DataFrame or list of pairs of names, optional
            Other games. Their names are matched to the competitors' as `read_table` would.
        sheet, encoding, decimal, merge_case, aliases
            As in `read_table`.

        Examples
        --------
        >>> import io, augment_pc as apc
        >>> model = apc.read_model(io.StringIO("first,second,wins,losses\\nAna,Bo,6,2"))
        >>> model.fit().predict_fixtures(model.fixtures([("bo", "Ana")])).round(2)
          first second  probability  lower  upper  newcomer
        0    Bo    Ana         0.25   0.06   0.62     False
        """
        if source is None:
            return unplayed_rows(self._reading)
        reader = Reader.of(
            FileOptions(sheet, encoding, None, decimal), merge_case, {"aliases": aliases}
        )
        return read_fixtures(source, reader, self._reader, self.competitors)

    def report(
        self,
        fit: CompetitorResult | Regularization | Tuning = None,
        *,
        title: str | None = None,
        command: str | None = None,
        notes: Iterable[str] = (),
        follow: Iterable[Hashable] | None = None,
        judge: RowLabels = None,
        target: float = TARGET,
        **view: Any,
    ) -> Report:
        """The whole analysis as one page of HTML. Write it with ``.save("page.html")``.

        Parameters
        ----------
        fit : Result, Bootstrap, Posterior or Regularizer, optional
            A fit of this model, constant or over time. A regularizer is fitted first, and the
            default is a tuned phantom.
        title : str, optional
            The page's heading.
        command : str, optional
            What repeats the analysis, to be shown after the methods.
        notes : list of str
            Remarks to show beside the warnings.
        follow : list of names, optional
            Over time: whose trajectories to draw, in place of the best five.
        judge : str or sequence, optional
            The judges' column, or their labels, for a table of their `Result.misfit`.
        target : float
            As in `Result.reliability`.
        **view
            Options of `Result.leaderboard`, such as ``scale="elo"``.

        Examples
        --------
        >>> import augment_pc as apc
        >>> table = apc.WinTable.from_matrix([[0, 5], [1, 0]], competitors=["Ana", "Bo"])
        >>> apc.PairedComparison(table).report(apc.Phantom(rho=1)).methods[:66]
        'We fitted a Bradley-Terry model to 6 games among 2 competitors. Wi'
        """
        with recorded() as said:
            estimates = self._estimates(fit)
        result = estimates.fitted
        said += filter(None, [result.span_note()])
        of_tuning = " ".join(result.tuning.notes) if result.tuning else ""  # which has its section
        remarks = [notes] if isinstance(notes, str) else [*notes]
        findings = Findings(
            self._reading,
            result.constant,
            self.diagnose(),
            estimates,
            self._beside_others(result),
            view={name: value for name, value in view.items() if value is not None},
            follow=follow,
            notes=[note for note in remarks + said if note != of_tuning],
            title=title,
            command=command,
            judge=judge,
            target=check_between("target", target, 0, 1),
        )
        with working("Writing the report"):
            return Report(findings)

    def backtest(
        self,
        time: RowLabels = None,
        period: Length | None = None,
        *,
        horizon: Length | None = None,
        rounds: int = 100,
        dayfirst: bool | None = None,
        skip_bad: bool = False,
    ) -> Backtest:
        """Replay the history, and forecast each round from the earlier ones alone.

        The forecasts are a coin's, Elo's, and this model's with constant abilities and with drift.
        Where the data have scores or contexts, the model is tried with those and without. All
        values are tuned on the past alone, and again whenever the past has grown by half.

        Parameters
        ----------
        time, period, dayfirst, skip_bad
            As for `over_time`. Data with no times are taken in their own order.
        horizon
            The length of a round, such as "week". By default it is the shortest at which the rounds
            hold 5,000 games, or half of all the games if that is less.
        rounds
            The most rounds to forecast. They are the latest, and none is in the first third.
        """
        frame, notes = self._reading.origin.frame, []
        has_no_times = time is None and frame is not None and find_time(frame) is None
        if frame is not None and has_no_times:
            event = self._reading.origin.event
            time = np.arange(len(frame)) if event is None else pd.factorize(event)[0]
            notes.append(
                "No column holds times, so the rows are taken to be in order. Drift needs one."
            )
        timing = Timing(time, period, None, dayfirst, skip_bad)
        games = timing.calendar(self._reading, self._likelihood).games
        cuts = Rounds.of(games.clock, games.times, horizon, check_whole("rounds", rounds, 1))
        timing, variants = timing._replace(horizon=(ahead := cuts.periods.given)), {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AugmentWarning)  # those of the times were just given
            for name, (likelihood, flags) in self._variants().items():
                variants[name] = Variant(timing.calendar(self._reading, likelihood).games, flags)
        drift = ["--drift", "--horizon", f"{ahead:g}" if isinstance(ahead, float) else str(ahead)]
        return contest(variants, cuts, drift, notes)

    def _variants(self) -> dict[str, tuple[CompetitorLikelihood, list[str]]]:
        """The models that a backtest tries, by what they add to the plainest, with their flags."""
        return {"": (self._likelihood, [])}

    def _estimates(self, given: CompetitorResult | Regularization | Tuning) -> CompetitorResult:
        if not isinstance(given, CompetitorResult):
            named = given.best if isinstance(given, Tuning) else given
            if isinstance(named.get(ABILITIES) if isinstance(named, Mapping) else named, Drift):
                return self.over_time().fit(given)
            return self.fit(Phantom() if given is None and self._has_residual else given)
        if not given.fitted.source.has_same_results(self._likelihood):
            raise DataError(
                "That fit is of another model. Call report() on the model that made it."
            )
        return given

    def _beside_others(self, fit: CompetitorFit) -> Comparison | str:
        """The fit's own regularizer among the four methods, which are tuned as it was."""
        own, own_plan = fit.own_method()
        methods = {one.name: one for one in [*self._usual_methods, *own]}
        try:
            self._require_residual()
            listed = [
                self._regularizers(fit.regularizers.by_term | {ABILITIES: one})
                for one in methods.values()
            ]
            plan = default_plan(self._likelihood, 0, listed)
            if own_plan and own_plan.method == "kfold":
                plan = replace(self._plans_to_repeat(fit.tuning)[ABILITIES], grid=None)
            compared = self._compare(listed, plan)
        except AugmentError as error:
            return str(error)
        failure = compared.failures.get(ORDINARY.name)
        absent = "The ordinary fit does not exist: see the diagnosis."
        notes = [absent if note == failure else note for note in compared.notes]
        return comparison_of(replace(compared, notes=notes))


def _with_later(reading: Reading[Games], later: Games) -> Unplayed:
    """The unplayed games, with a row for each of some later ones too."""
    each = later.take(np.repeat(np.arange(len(later)), later.counts().astype(int)))
    parts = [Unplayed(reading.competitors, each), *filter(None, [reading.unplayed])]
    names, numbers = union([one.names for one in parts])
    columns = [
        [games.rows(), own[games.first], own[games.second]]
        for own, (_, games) in zip(numbers, parts, strict=True)
    ]
    rows, first, second = np.hstack(columns)
    games = Games(first, second, np.zeros_like(rows), np.zeros_like(rows), row=rows)
    return Unplayed(names, games.take(np.argsort(rows, kind="stable")))
