"""What `simulate` returns."""

from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import LOSS, REVERSED, SHARE_OF_A_WIN, TIE, WIN, Games
from augment_pc.data.names import check_unique, checked, positions, union
from augment_pc.display import plots
from augment_pc.display.text import counted, quoted, quoted_list, suggestion
from augment_pc.errors import DataError, check_between, check_dense, is_number, warn
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array
from augment_pc.results.seasons.scenarios import Scenarios
from augment_pc.results.uncertainty.base import noted
from augment_pc.terms.term import Matchups

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ByName: TypeAlias = "Mapping[Hashable, Any] | pd.Series"
#: A table works on about this many arrays of runs x competitors at once.
WORKSPACE = 6


class Season:
    """Many runs of some fixtures, each with abilities of its own.

    Every player of a team gets its points.

    Attributes
    ----------
    fixtures : pandas.DataFrame
        The games, with their "first" and "second" sides.
    """

    def __init__(self, scenarios: Scenarios, games: Matchups, fixtures: pd.DataFrame) -> None:
        self._scenarios, self.fixtures = scenarios, fixtures
        played = scenarios.fitted.played
        self._so_far = played if isinstance(played, Games) else None  # rankings give no points
        self._names, first, second = _line_ups(games)
        self._games = (first + second).sum(axis=1)
        self._wins, self._ties = np.zeros((2, scenarios.runs, len(self._names)), np.int32)
        for runs, outcomes in self._played():
            self._wins[runs] = (first @ (outcomes == WIN) + second @ (outcomes == LOSS)).T
            self._ties[runs] = ((first + second) @ (outcomes == TIE)).T

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """Runs by `fixtures`: 1 if the first side won, 0 if it lost, and 0.5 for a tie."""
        shape = self._scenarios.runs, len(self.fixtures)
        check_dense(*shape, "The outcomes", "Use fewer runs, or points().")
        shares = np.empty(shape)
        for runs, outcomes in self._played():
            shares[runs] = SHARE_OF_A_WIN[outcomes.T]
        return pd.DataFrame(
            shares, pd.RangeIndex(shape[0], name="run"), self.fixtures.index, copy=False
        )

    def points(self, win: float = 1, tie: float = 0.5, loss: float = 0) -> pd.DataFrame:
        """Runs by competitors: the points from the fixtures alone.

        Parameters
        ----------
        win, tie, loss : float
            The points for each.
        """
        if not all(map(is_number, (win, tie, loss))) or win <= loss:
            raise DataError(
                "Give a number of points each for a win, a tie and a loss, with more for a win "
                f"than for a loss; got {win!r}, {tie!r} and {loss!r}."
            )
        self._check_ties(is_neutral=tie in (loss, (win + loss) / 2))
        points = float(win - loss) * self._wins + (tie - loss) * self._ties + loss * self._games
        return pd.DataFrame(points, pd.RangeIndex(len(points), name="run"), self._names, copy=False)

    def table(
        self,
        win: float = 1,
        tie: float = 0.5,
        loss: float = 0,
        *,
        start: "ByName | float | None" = None,
        divisions: "ByName | None" = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """The final table as it is expected, with the chance of each place.

        Parameters
        ----------
        win, tie, loss
            As in `points`.
        start : mapping, Series or float, optional
            The points so far, by name, or 0 for a season that has not begun. By default they are
            those of all the games that were fitted.
        divisions : mapping or Series, optional
            Each competitor's division, within which it is then placed.
        alpha : float
            The intervals' level is 1 - alpha.

        Returns
        -------
        pandas.DataFrame
            By competitor: any "division", the "points" so far, the games "left", and the
            "expected" final points with their "lower" and "upper" bounds. The columns 1, 2, ...
            have the chance of each place. Level points are parted by lot.
        """
        alpha = check_between("alpha", alpha, 0, 1)
        gained = self.points(win, tie, loss)
        so_far = self._start(start, win, tie, loss)
        names = union([self._names, so_far.index])[0]
        shape = max(len(gained), len(names)), WORKSPACE * len(names)
        check_dense(*shape, "The table's workspace", "Use fewer runs, or a start= of fewer names.")
        so_far = so_far.reindex(names, fill_value=0.0)
        final = gained.reindex(columns=names, fill_value=0.0).to_numpy() + so_far.to_numpy()
        final = final.round(9)  # so that equal sums of fractions are level
        left = pd.Series(self._games, self._names).reindex(names, fill_value=0)
        columns = {"points": so_far, "left": left, "expected": final.mean(axis=0)}
        table = pd.DataFrame(columns | _bounds(final, alpha), names)
        labels = np.zeros(len(names), int)
        if divisions is not None:
            table.insert(0, "division", _divisions(divisions, names))
            labels = union([pd.Index(table["division"])])[1][0]
        table = table.join(
            pd.DataFrame(_places(final, labels), names).rename(columns=lambda at: at + 1)
        )
        notes = [
            f"From {counted(len(final), 'run')} of {counted(len(self.fixtures), 'game')}, with "
            f"{win:g} for a win, {tie:g} for a tie and {loss:g} for a loss.",
            "The points so far are from all the fitted games."
            if start is None and so_far.any()
            else "",
            f"Lower and upper hold about {100 * (1 - alpha):g}% of the final points.",
            "Level points are parted by lot.",
        ]
        return noted(table.iloc[np.lexsort((-table["expected"], labels))], notes)

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw on any `ax` a heat map of the chances in `table`, with that one's `options`."""
        return plots.chances(self.table(**options), "final place", ax)

    def _played(self) -> Iterator[tuple[slice, Array]]:
        """Some runs at a time, with their outcomes as games x runs."""
        for runs, x, gaps, rng in self._scenarios:
            win, loss, tie = self._scenarios.fitted.likelihood.probabilities(x, gaps)
            luck = rng.random(gaps.shape) * (win + loss + tie)
            yield runs, np.select([luck < win, luck < win + loss], [WIN, LOSS], TIE)

    def _check_ties(self, is_neutral: bool) -> None:
        """Where a tie is worth half a win or nothing, doing without ties matters little."""
        fitted = self._scenarios.fitted
        if fitted.constant.has_ties or (played := self._so_far) is None:
            return
        if ties := played.counts()[played.outcome == TIE].sum():
            reason = f"The results have {counted(ties, 'tie')}, but this model plays none"
            remedy = "Add ties='davidson' (--ties davidson)."
            if not is_neutral:
                raise DataError(f"{reason}, so their points cannot be given out. {remedy}")
            warn(f"{reason}, so the final points vary too much. {remedy}")

    def _start(self, start: "ByName | float | None", *worth: float) -> pd.Series:
        fitted = self._scenarios.fitted
        if start is None and self._so_far is not None:
            return points_so_far(self._so_far, fitted.competitors, *worth)
        if start is None or is_number(start):
            return pd.Series(start or 0, self._names, float)
        given = _by_name(start, "start=")
        known = union([self._names, fitted.competitors])[0]
        found = positions(given.index, known)
        for at, (name, points) in enumerate(given.items()):
            if at not in found:
                raise DataError(
                    f"start= lists {quoted(name)}, who is no competitor.{suggestion(name, known)}"
                )
            if not is_number(points):
                raise DataError(
                    f"start= gives {quoted(name)} {quoted(points)}. Give a number of points."
                )
        return pd.Series(given.to_numpy(float)[found[found >= 0]], known[found >= 0])

    def __repr__(self) -> str:
        runs, games = counted(self._scenarios.runs, "run"), counted(len(self.fixtures), "game")
        return f"<Season: {runs} of {games}; see table() and plot()>"


def points_so_far(
    games: Games, competitors: pd.Index, win: float, tie: float, loss: float
) -> pd.Series:
    """Of those who played in these games. A game's weight has no bearing."""
    shares = np.array([[1, -1]]) if games.shares is None else games.shares
    worth = np.array([win, loss, tie])
    points, played = np.zeros((2, len(competitors)))
    for side, share in zip(games.sides(), shares.T, strict=True):
        counts = games.counts() * (share != 0)
        outcomes = np.where(share > 0, games.outcome, REVERSED[games.outcome])
        points += np.bincount(side, counts * worth[outcomes], len(competitors))
        played += np.bincount(side, counts, len(competitors))
    return pd.Series(points, competitors)[played > 0]


def _line_ups(games: Matchups) -> tuple[pd.Index, Sparse, Sparse]:
    """The players, and as players x games who is on the first side and who on the second."""
    names, numbers = union([names for names, _ in games.players])
    places = np.concatenate(numbers), np.tile(np.arange(len(games)), len(numbers))
    shares = np.concatenate([shares for _, shares in games.players])
    first, second = (
        scipy.sparse.csr_array((is_on.astype(np.int32), places), (len(names), len(games)))
        for is_on in (shares > 0, shares < 0)
    )
    return names, first, second


def _by_name(given: object, argument: str) -> pd.Series:
    if not isinstance(given, Mapping | pd.Series):
        raise DataError(f"{argument} must be a mapping or a Series by name; got {quoted(given)}.")
    names = check_unique(checked(given.keys(), argument), argument)
    return pd.Series([value for _, value in given.items()], names, object)


def _divisions(divisions: ByName, names: pd.Index) -> Array:
    given = _by_name(divisions, "divisions=").dropna()
    if ((found := positions(given.index, names)) < 0).any():
        lacking = names[found < 0]
        raise DataError(
            f"No division is given for {quoted_list(lacking)}. Give everyone in the "
            f"table one.{suggestion(lacking[0], given.index.difference(names))}"
        )
    return given.to_numpy()[found]


def _bounds(final: Array, alpha: float) -> dict[str, Array]:
    """Points come in steps, so each tail is cut where it is nearest to alpha/2, and not below."""
    bounds = np.empty((2, final.shape[1]))
    for at, own in enumerate(final.T):
        points, counts = np.unique(own, return_counts=True)
        middles = (np.cumsum(counts) - counts / 2) / len(own)
        ends = np.searchsorted(middles, [alpha / 2, 1 - alpha / 2]) - np.array([0, 1])
        bounds[:, at] = np.sort(points.take(ends, mode="clip"))
    return {"lower": bounds[0], "upper": bounds[1]}


def _places(final: Array, divisions: Array) -> Array:
    """Competitors x places: the share of the runs in which each took each, within its division."""
    rng = np.random.default_rng(0)
    chances = np.zeros((len(divisions), np.bincount(divisions).max()))
    for division in np.unique(divisions):
        own = final[:, members := np.flatnonzero(divisions == division)]
        order = np.lexsort((rng.random(own.shape), -own))
        for place, takers in enumerate(order.T):
            chances[members, place] = np.bincount(takers, minlength=len(members)) / len(final)
    return chances
