"""What the layouts of two-sided games share: names, repeats, weights and venues."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from augment_pc.data.games import REVERSED, Games
from augment_pc.data.names import header_key
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.layouts import cells
from augment_pc.layouts.header import TIES, Header, find_neutral
from augment_pc.layouts.labels import UNPLAYED
from augment_pc.layouts.layout import Layout, Reading, left_out_note
from augment_pc.layouts.origin import Origin
from augment_pc.layouts.request import Labels, Pair, Request
from augment_pc.links import Array

_REPEATS = ["count", "counts", "frequency", "freq", "times"]
#: Columns that may change what a row means, but are too vague to act on.
_WEIGHTS, _TALLIES = ["weight", "weights"], ["n", "games", "wins", *TIES]


class Sides(NamedTuple):
    """Each row's two competitors, as numbers into `names`. -1 is an empty cell."""

    names: pd.Index
    first: Array
    second: Array


class RowResults(NamedTuple):
    """Each row's outcome and, where a row holds many games, its wins, losses and ties."""

    outcome: Array
    tallies: Array | None = None


@dataclass(frozen=True)
class GameLayout(Layout):
    """Two columns of names, and in `result` the columns that say who won."""

    #: What the result's columns are, in a word.
    kind: ClassVar[str]

    first: Hashable
    second: Hashable
    result: tuple[Hashable, ...] = ()
    repeats: Hashable | None = None
    weights: Hashable | None = None
    neutral: Hashable | None = None
    labels: Labels | None = None
    #: Whether the order of the two sides came from the header and not from the user.
    guessed: bool = False
    #: Whether the user said that no column marks neutral venues.
    ignores_neutral: bool = False

    @classmethod
    @abstractmethod
    def usual_results(cls, header: Header, sides: Pair) -> Iterator[tuple[Hashable, ...]]:
        """The columns whose names say that they hold the result of these sides."""

    @abstractmethod
    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        """What happened in each row."""

    @classmethod
    def usual_sides(cls, header: Header) -> list[Pair]:
        """The pairs of columns whose names say that they hold the two sides."""
        return header.sides()

    @classmethod
    def recognizes(cls, header: Header) -> bool:
        return any(list(cls.usual_results(header, sides)) for sides in cls.usual_sides(header))

    @classmethod
    def find(cls, frame: pd.DataFrame, header: Header, request: Request) -> list[Self]:
        sides, kind, result = _said(frame, request)
        if kind not in (None, cls.kind) or (sides and not kind and cls.kind == "winner"):
            return []
        found = [
            cls(*pair, columns, guessed=not sides)
            for pair in ([sides] if sides else cls.usual_sides(header))
            for columns in ([result] if kind else cls.usual_results(header, pair))
            if not set(columns) & set(pair)
        ]
        return [layout._completed(frame, header, request, said=bool(kind)) for layout in found]

    def _completed(self, frame: pd.DataFrame, header: Header, request: Request, said: bool) -> Self:
        """With the columns of repeats, weights and venues. `said`: the user named the result."""
        weights, repeats = request.column(frame, "weights"), request.columns(frame, "counts", 3)
        if not (said or repeats):
            repeats = tuple(column for column in header.named(_REPEATS) if column != weights)
        if self.guessed and not said:  # refuse two columns that spell one usual name
            for column in (self.first, self.second, *self.result, *repeats[:1]):
                cells.find_column(frame, header_key(column))
        return replace(
            self,
            repeats=repeats[0] if repeats and self.kind != "counts" else None,
            weights=weights,
            neutral=None if self.kind == "winner" else find_neutral(frame, request.neutral),
            labels=request.labels,
            ignores_neutral=request.neutral is False,
        )

    def name_columns(self) -> list[Hashable]:
        return [self.first, self.second]

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Games]:
        if self.labels is not None and self.kind != "outcome":
            raise DataError(
                f"{option('labels')} explains an outcome column. Name one with outcome=."
            )
        names, (first, second) = cells.encode(frame, self.name_columns())
        outcome, tallies = self.results(frame, Sides(names, first, second))
        played = outcome != UNPLAYED
        for column, codes in ((self.first, first), (self.second, second)):
            require_cells(frame, column, (codes < 0) & played, "is not a name. Fill it in")
        count = _amounts(frame, self.repeats, "a count", played)
        weight = _amounts(frame, self.weights, "a weight", played)
        worthless = np.zeros(len(frame), bool)
        for amount in (count, weight, None if tallies is None else tallies.sum(axis=1)):
            if amount is not None:
                worthless |= (amount == 0) & played & (first != second)
        reasons = {
            "with no result": ~played,
            "with a competitor against itself": (first == second) & played,
            "with a count or weight of 0": worthless,
        }
        games = Games(first, second, outcome, self.at_home(frame), count, weight)
        if left_out := cells.describe_rows(frame, reasons):
            games = games.take(~np.logical_or.reduce(list(reasons.values())))
        if tallies is not None:
            games = _one_entry_an_outcome(games, tallies)
        if not len(games):
            found = f"only {listing(left_out)}" if left_out else "no rows"
            raise cells.fault(
                frame,
                f"There are no games to use ({self}): found {found}. "
                "A result between at least two competitors is needed.",
            )
        notes = left_out_note(left_out) + (self._doubts(frame, games) if self.guessed else [])
        return Reading(names, games, self, Origin.of(frame), notes)

    def at_home(self, frame: pd.DataFrame) -> Array:
        """Whether each row's first side had the advantage of the venue."""
        if self.neutral is None:
            return np.full(len(frame), self.kind != "winner")
        return ~cells.read_flags(frame, self.neutral)

    def _doubts(self, frame: pd.DataFrame, games: Games) -> list[str]:
        """What a layout found from the header alone may have missed."""
        used = {self.first, self.second, *self.result, self.weights, self.repeats}
        vague = Header(frame.columns).named(_WEIGHTS + ([] if self.kind == "counts" else _TALLIES))
        notes = []
        if ignored := [quoted(column) for column in vague if column not in used]:
            notes.append(
                f"Did not use {listing(ignored)}. If the results depend on it, name the columns "
                f"yourself; see {option('weights', 'counts')}."
            )
        if header_key(self.second).startswith("opp"):
            listed = np.array([games.first, games.second, games.outcome])
            turned = np.array([games.second, games.first, REVERSED[games.outcome]])
            if np.array_equal(listed[:, np.lexsort(listed)], turned[:, np.lexsort(turned)]):
                notes.append(
                    "Every game seems to be listed twice, once for each side, and is counted "
                    "twice. If so, keep one row for each game."
                )
        return notes

    def __str__(self) -> str:
        first, second = quoted(self.first), quoted(self.second)
        parts = [f"winner {first}, loser {second}"]
        if self.result:
            result = listing([quoted(column) for column in self.result])
            parts = [f"sides {first} and {second}", f"{self.kind} {result}"]
        extras = {"repeats": self.repeats, "weights": self.weights, "neutral venues": self.neutral}
        parts += [f"{role} {quoted(name)}" for role, name in extras.items() if name is not None]
        return "; ".join(parts)


def _said(
    frame: pd.DataFrame, request: Request
) -> tuple[Pair | None, str | None, tuple[Hashable, ...]]:
    """The sides, the kind of result and its columns, as far as the user named them."""
    winners, sides = request.pair(frame, "winner", "loser"), request.pair(frame, "first", "second")
    scores, counts = request.columns(frame, "scores", 2), request.columns(frame, "counts", 3)
    ways = [
        ("outcome", request.columns(frame, "outcome", 1)),
        ("scores" if len(scores) == 2 else "outcome", scores),
        ("counts", counts if len(counts) > 1 else ()),
    ]
    results = [(kind, columns) for kind, columns in ways if columns]
    if len(results) > 1 or (winners and (sides or results)):
        raise DataError(
            "Give the result in one way: winner= and loser=, or first= and second= with one of "
            "outcome=, scores= and counts=."
        )
    if winners:
        return winners, "winner", ()
    return (sides, *results[0]) if results else (sides, None, ())


def _one_entry_an_outcome(games: Games, tallies: Array) -> Games:
    entries, outcomes = np.nonzero(tallies[games.rows()])
    games = games.take(entries)
    return replace(games, outcome=outcomes.astype(np.int8), count=tallies[games.row, outcomes])


def _amounts(frame: pd.DataFrame, column: Hashable, noun: str, played: Array) -> Array | None:
    if column is None:
        return None
    amounts = cells.read_amounts(frame, column, noun)
    require_cells(frame, column, np.isnan(amounts) & played, f"is not {noun}. Fill it in")
    return amounts.copy()


def require_cells(frame: pd.DataFrame, column: Hashable, bad: Array, problem: str) -> None:
    """Refuse the marked cells, whose rows could also be removed."""
    cells.require(frame, column, bad, f"{problem}, or remove the row.")
