"""What a fit, a bootstrap and a posterior all say of abilities and effects."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.data.names import label_text, locate
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.display import plots
from augment_pc.display.summary import Summary, ends
from augment_pc.display.text import counted, option
from augment_pc.errors import DataError, check_amount, check_choice, check_dense, check_whole
from augment_pc.numerics.columns import picker
from augment_pc.numerics.links import Array
from augment_pc.reading.new_games import is_one_name
from augment_pc.results.fits.calendar import Moment
from augment_pc.results.leaderboards import scales
from augment_pc.results.leaderboards.pairwise import ADJUSTMENTS, adjusted
from augment_pc.results.leaderboards.scales import on_scale, scale_notes
from augment_pc.results.seasons.questions import Simulations
from augment_pc.results.uncertainty.base import noted, tested
from augment_pc.terms.predictor import PredictionDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class CompetitorResult(Simulations):
    """Base of `Result`, `Bootstrap` and `Posterior`.

    Constant abilities are centred. Over time they are measured from the phantom, as the field
    changes, and one at a past date uses later games too.
    """

    def leaderboard(
        self,
        at: Moment = None,
        *,
        include_idle: bool = False,
        reference: Hashable | None = None,
        scale: str = "log-odds",
        alpha: float = 0.05,
        errors_for: Iterable[Hashable] | None = None,
        top: int | None = None,
        anchor: float | None = None,
        context: Hashable | None = None,
        min_games: float = 0,
        ranks: bool = False,
    ) -> pd.DataFrame:
        """The competitors' abilities with their intervals and records, best first.

        Parameters
        ----------
        at : date or number, optional
            Over time: when, by default at the last game. It is read as the games' times were.
        include_idle : bool
            Over time: keep those who had long been idle.
        reference : name, optional
            Measure from this competitor.
        scale : {"log-odds", "elo"}
            The link's own scale, or Elo points with the ability 0 at 1500.
        alpha : float
            The intervals' level is 1 - alpha.
        errors_for : list of names, optional
            Work out standard errors for these competitors only, and leave the rest NaN.
        top : int, optional
            Give only this many of the best.
        anchor : float, optional
            On the Elo scale, the rating of the ability 0, in place of 1500.
        context : str, optional
            Use the abilities in this level of the model's context, and not the overall ones.
        min_games : float
            Hide those with fewer games, and rank the rest. Their games stay in the fit.
        ranks : bool
            Add intervals for the ranks from `Result.sample`. Draws give them in any case.

        Returns
        -------
        pandas.DataFrame
            By competitor: "ability", "se", "lower", "upper", "rank", "wins", "losses" and "ties".
            Equal abilities share a rank. Rankings of three or more add the "events" entered, and a
            fit over time "last_played". Draws add "rank_lower" and "rank_upper", and a posterior
            each one's chance of being "best". Anything that a reader of the table should know is in
            its ``attrs["note"]``. Where some never met the rest, each has its "group", from 1 for
            the largest.
        """
        fitted = self.fitted
        names, records, notes = fitted.standings(at, include_idle, context)
        shown = _with_games(records, min_games, fitted.constant.unit, notes)
        design = overall = fitted.shown_abilities(names, at, None, context).take(shown)
        if reference is not None:
            design = fitted.shown_abilities(names, at, reference, context).take(shown)
        names = names[shown]
        records = {name: own[shown] for name, own in records.items()}
        groups = fitted.groups
        if groups is not None and np.ptp(groups := groups[fitted.competitors.get_indexer(names)]):
            records["group"] = groups
            notes.append("Those in different groups never met, so ranks compare only within each.")
        ability = self._values(design)
        is_reference = np.zeros(len(names), bool)
        if reference is not None:
            is_reference = names.isin(fitted.known([reference]))
        rank = scales.ranks(ability := np.where(is_reference, 0, ability))
        most = None if top is None else check_whole("top", top, 1)
        order = np.argsort(rank, kind="stable")[:most]
        wanted, exact = order, top is not None and fitted.solves_exactly
        if errors_for is not None:
            wanted, exact = np.flatnonzero(names.isin(self._named(errors_for))), True
        errors, note = self._error_columns(design.take(wanted), alpha, exact)
        columns = {"ability": ability}
        for name, values in errors.items():
            columns[name] = np.full(len(names), np.nan)
            columns[name][wanted] = np.where(is_reference[wanted], 0, values)
        columns = on_scale(columns, fitted.constant.link, scale, anchor) | {"rank": rank} | records
        more = (self._as_draws() if ranks else self)._rank_columns(overall, alpha)
        table = pd.DataFrame(columns | more, names).iloc[order]
        notes += [fitted.order_note, *fitted.board_notes]
        notes += scale_notes(fitted.constant, scale, anchor, reference)
        return noted(table, [*notes, note])

    def trajectories(
        self,
        names: Iterable[Hashable] | None = None,
        *,
        scale: str = "log-odds",
        alpha: float = 0.05,
        anchor: float | None = None,
    ) -> pd.DataFrame:
        """Over time: each competitor's ability in each period in which it played.

        Parameters
        ----------
        names : list of names, optional
            Whose to give, by default everyone's.
        scale, alpha, anchor
            As in `leaderboard`.

        Returns
        -------
        pandas.DataFrame
            "competitor", "time" (the period's start), "ability", "se", "lower" and "upper".
        """
        fitted, calendar = self.fitted, self.fitted.over_time("A trajectory")
        picked = fitted.competitors if names is None else self._named(names)
        played = calendar.periods_played(fitted.competitors.get_indexer(picked))
        competitors = fitted.competitors[played.competitor]
        design = fitted.abilities(competitors, played.times)
        errors, note = self._error_columns(design, alpha, exact=False)
        columns = {"ability": self._values(design)} | errors
        labels = {"competitor": competitors, "time": calendar.games.clock.labels(played.times)}
        columns = on_scale(columns, fitted.constant.link, scale, anchor)
        return noted(pd.DataFrame(labels | columns), [note])

    def contrast(
        self,
        first: Hashable,
        second: Hashable,
        *,
        at: Moment = None,
        alpha: float = 0.05,
        context: Hashable | None = None,
    ) -> pd.Series:
        """The `first` ability less the `second`, as its "estimate", "se", "lower" and "upper".

        `at`, `alpha` and `context` are as in `leaderboard`.
        """
        design = self.fitted.difference([first, second], self.fitted.periods(at, 2), context)
        return self._table(design, alpha).iloc[0].rename(f"{first} - {second}")

    def pairwise(
        self,
        adjust: str | None = "holm",
        *,
        top: int | None = None,
        alpha: float = 0.05,
        at: Moment = None,
        context: Hashable | None = None,
        include_idle: bool = False,
        min_games: float = 0,
    ) -> pd.DataFrame:
        """Test the gap between every two on the leaderboard.

        Parameters
        ----------
        adjust : str or None
            A method of statsmodels' ``multipletests``, such as "holm" or "fdr_bh".
        top : int, optional
            Compare only this many of the best. The adjustment then counts their pairs alone.
        alpha, at, context, include_idle, min_games
            As in `leaderboard`.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, in the leaderboard's order: "first", "second", and the columns of
            `contrast`; "p", which agrees with that interval; "p_adjusted"; and whether the pair
            "differs" by that. Draws give twice their smaller tail as p, and a normal's tail where
            no draw lies beyond 0.

        Examples
        --------
        >>> import augment_pc as apc
        >>> table = apc.WinTable.from_games(apc.datasets.load("icehockey_2010"))
        >>> pairs = apc.PairedComparison(table).fit(apc.Phantom()).pairwise(top=5)
        >>> len(pairs), int(pairs["differs"].sum())
        (10, 0)
        """
        if adjust is not None:
            check_choice("adjust, unless it is None,", adjust, ADJUSTMENTS)
        view: dict[str, Any] = {"include_idle": include_idle, "min_games": min_games}
        names = self.leaderboard(at, errors_for=[], top=top, context=context, **view).index
        if len(names) < 2:
            raise DataError("There is only one on this leaderboard, and so no pair. Show more.")
        count = len(names) * (len(names) - 1) // 2
        check_dense(count, 100, "The pairs' workspace", "Compare the best with top=.")
        first, second = np.triu_indices(len(names), 1)
        abilities = self.fitted.abilities(names, self.fitted.periods(at, len(names)), context)
        rows = picker(first, len(names)) - picker(second, len(names))
        design = abilities.combined(rows, abilities.baseline)
        gaps = self._values(design)
        errors = self._errors(design, exact=True)
        is_tested = errors.se > 1e-12
        p = errors.p_values(0.0) if errors.p_values else self._tails(design)
        p = np.where(is_tested, p, 1.0 * (gaps == 0))
        columns = {"first": names[first], "second": names[second], "estimate": gaps}
        table = pd.DataFrame(columns | {"se": errors.se} | errors.bounds(alpha) | {"p": p})
        table["p_adjusted"] = adjusted(p, is_tested, adjust, alpha)
        table["differs"] = table["p_adjusted"] < alpha
        adjustment = "Only the p-values are adjusted." if adjust else ""
        return noted(table, [self.interval_note(alpha), adjustment])

    def change(
        self, name: Hashable, start: Moment, end: Moment = None, *, alpha: float = 0.05
    ) -> pd.Series:
        """Over time: how far one competitor's ability rose between two times, as a `contrast`.

        Parameters
        ----------
        name : name
        start, end : date or number
            The end is by default the time of the last game.
        alpha
            As in `leaderboard`.
        """
        calendar = self.fitted.over_time("A change in ability")
        periods = np.concatenate([calendar.periods(end, 1), calendar.periods(start, 1)])
        design = self.fitted.difference([name, name], periods)
        return self._table(design, alpha).iloc[0].rename(name)

    def effects_table(self, *, alpha: float = 0.05, term: str = EFFECTS) -> pd.DataFrame:
        """The effects, such as the home advantage, with their intervals.

        Parameters
        ----------
        alpha
            As in `leaderboard`.
        term : str
            The name of a further term, whose parameters are wanted in place of the effects.

        Returns
        -------
        pandas.DataFrame
            "estimate", "se", "lower" and "upper", by parameter. A fit also gives "z", which is the
            estimate over its error, and the two-sided "p", which agrees with the interval.
        """
        likelihood = self.fitted.likelihood
        where, labels = likelihood.effects, pd.Index(likelihood.names, name="effect")
        if term != EFFECTS:
            check_choice("term", term, sorted({*likelihood.terms, EFFECTS} - {ABILITIES}))
            where, labels, *_ = likelihood.terms[term]
        design = self.fitted.parameters(where)
        return tested(self._values(design), self._errors(design, True), alpha).set_axis(labels)

    def departures(self, *, top: int | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """How far each competitor is from its overall ability in each context, the largest first.

        Parameters
        ----------
        top : int, optional
            Give only this many.
        alpha
            As in `leaderboard`.

        Returns
        -------
        pandas.DataFrame
            "estimate", "se", "lower" and "upper", by competitor and level.
        """
        term = self.fitted.by_context("A departure")
        design = self.fitted.parameters(self.fitted.likelihood.terms[term.name].where)
        most = None if top is None else check_whole("top", top, 1)
        order = np.argsort(-np.abs(values := self._values(design)), kind="stable")[:most]
        errors, note = self._error_columns(design.take(order), alpha, exact=top is not None)
        index = pd.MultiIndex.from_tuples(term.labels[order], names=["competitor", term.name])
        return noted(pd.DataFrame({"estimate": values[order]} | errors, index), [note])

    def summary(self, *, alpha: float = 0.05, board: pd.DataFrame | None = None) -> Summary:
        """A table in statsmodels' manner. Of over 100 competitors it shows the top and bottom.

        Parameters
        ----------
        alpha
            As in `leaderboard`.
        board : pandas.DataFrame, optional
            A `leaderboard` of your own, to show in place of the usual one.
        """
        fitted, notes = self.fitted, list[str]()
        if board is None:
            shown, notes = ends(self.leaderboard(errors_for=[]), 100, "leaderboard()")
            board = self.leaderboard(alpha=alpha, errors_for=shown.index).loc[shown.index]
        notes += [board.attrs.get("note", ""), fitted.context_note(), fitted.margin_note()]
        notes += [fitted.advantage_note(), self.interval_note(alpha), *fitted.prior_notes()]
        tables = [board, self._printed(self.effects_table(alpha=alpha))]
        return Summary(fitted.title, fitted.facts(), tables, [*filter(None, notes)])

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw a `leaderboard` with any of its `options`, on an `ax` or else in a new figure."""
        board = self.leaderboard(**options)
        return plots.leaderboard(board, self.fitted.constant.link, options, ax)

    def plot_trajectories(
        self,
        names: Iterable[Hashable] | None = None,
        *,
        scale: str = "log-odds",
        alpha: float = 0.05,
        anchor: float | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Over time: draw some `trajectories` with their intervals.

        Parameters
        ----------
        names : list of names, optional
            Whose to draw, by default those of the best five at the last game.
        scale, alpha, anchor, ax
            As in `leaderboard` and `plot`.
        """
        picked = (
            self.leaderboard(errors_for=[], top=5).index if names is None else self._named(names)
        )
        table = self.trajectories(picked, scale=scale, alpha=alpha, anchor=anchor)
        options = {"scale": scale, "alpha": alpha}
        return plots.trajectories(table, picked, self.fitted.constant.link, options, ax)

    def plot_departures(
        self, *, top: int = 15, alpha: float = 0.05, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw on any `ax` the `top` `departures`, with intervals of level 1 - `alpha`."""
        table = self.departures(top=top, alpha=alpha).sort_values("estimate", ascending=False)
        table = table.set_axis([*map(label_text, table.index)])
        return plots.estimates(table, "departure", self.fitted.constant.link, alpha, ax)

    def _as_draws(self) -> "CompetitorResult":
        """What can say how well the ranks are known."""
        return self

    def _tails(self, design: PredictionDesign) -> Array:
        """Two-sided p-values against 0, where the errors give none."""
        raise NotImplementedError

    def _rank_columns(self, design: PredictionDesign, alpha: float) -> dict[str, Array]:
        """What a leaderboard can say of how well the ranks are known."""
        return {}

    def _error_columns(
        self, design: PredictionDesign, alpha: float, exact: bool
    ) -> tuple[dict[str, Array], str]:
        """The columns "se", "lower" and "upper", and a note. They are NaN if there are too many."""
        errors = self._errors_if_any(design, exact)
        return {"se": errors.se} | errors.bounds(alpha), errors.note

    def _table(self, design: PredictionDesign, alpha: float) -> pd.DataFrame:
        se, bounds, *_ = self._errors(design, exact=True)
        return pd.DataFrame({"estimate": self._values(design), "se": se} | bounds(alpha))

    def _named(self, names: Any) -> pd.Index:
        """One competitor or several."""
        known = self.fitted.competitors
        return known[locate(known, [names] if is_one_name(known, names) else names)]


def _with_games(records: dict[str, Array], least: float, unit: str, notes: list[str]) -> Array:
    """The numbers of those who played enough. The rest are counted in the `notes`."""
    games = records.get("events", records["wins"] + records["losses"] + records["ties"])
    shown = np.flatnonzero(games >= check_amount("min_games", least))
    if not len(shown):
        raise DataError(
            f"No one has over {counted(games.max(), unit)}. Lower {option('min_games')}."
        )
    if hidden := len(games) - len(shown):
        notes.append(
            f"Not shown: {counted(hidden, 'competitor')} with under {counted(least, unit)}. "
            f"Those {unit}s are still in the fit."
        )
    return shown
