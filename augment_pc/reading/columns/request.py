"""What the user said about how to read a frame."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd

from augment_pc.data.cells import find_column
from augment_pc.data.names import header_key
from augment_pc.display.text import option, quoted
from augment_pc.errors import DataError

Labels: TypeAlias = Mapping[Any, float | None] | Literal["names"]
Pair: TypeAlias = tuple[Hashable, Hashable]
#: The column of one side, or a column for each of its players.
Side: TypeAlias = Hashable | Sequence[Hashable] | None

#: The keywords that say which columns hold games, and which hold rankings.
GAME_COLUMNS = ("winner", "loser", "first", "second", "outcome", "scores", "counts")
RANKING_COLUMNS = ("event", "competitor", "position")
TEAM_KEYWORDS = ("partners", "team", "shares")
SIDES = GAME_COLUMNS[:4]


@dataclass(frozen=True)
class Request:
    """The keywords of `WinTable.from_games` and of `PlackettLuce.from_frame`."""

    winner: Side = None
    loser: Side = None
    first: Side = None
    second: Side = None
    outcome: Hashable | Sequence[Hashable] | None = None
    scores: Sequence[Hashable] | str | None = None
    counts: Sequence[Hashable] | str | None = None
    labels: Labels | None = None
    neutral: Hashable | None = None
    event: Hashable | None = None
    competitor: Hashable | None = None
    position: Hashable | None = None
    places: Sequence[Hashable] | str | None = None
    top_k: bool = False
    weights: Hashable | None = None
    competitors: Iterable[Hashable] | None = None
    #: What the caller can use, if not both.
    kind: Literal["games", "rankings"] | None = None
    #: For a file's names, which are tidied. None takes the names exactly as they are.
    merge_case: bool | None = None
    venue: Hashable | None = None
    tied: Hashable | None = None
    partners: str | None = None
    team: Hashable | None = None
    shares: Side = None
    once: bool = False
    aliases: Mapping[str, str] | None = None
    skip_bad: bool = False
    #: For one chunk of a log, which need not hold a game.
    may_be_empty: bool = False
    #: Whether the games with no result are to be predicted, so that they are not left out.
    predicts_unplayed: bool = False
    #: Whether a formula named the sides and the result, so that no keyword can.
    is_formula: bool = False

    def given(self, *roles: str) -> list[str]:
        """Those of the keywords that were given."""
        values = ((role, getattr(self, role)) for role in roles)
        return [role for role, value in values if value is not None and value is not False]

    @property
    def asks_for_rankings(self) -> bool:
        """Whether the data must be rankings."""
        is_games = self.given("outcome", "scores", "team")
        names_them = self.given(*RANKING_COLUMNS, "top_k") and not is_games
        return self.kind == "rankings" or bool(names_them or self.given("places"))

    @property
    def asks_for_games(self) -> list[str]:
        """The keywords that only games can have. One column of counts suits rankings too."""
        given = self.given(*GAME_COLUMNS, *TEAM_KEYWORDS)
        return [role for role in given if role != "counts" or len(self._listed(role)) > 1]

    def named_headers(self) -> list[str]:
        """The columns that were named, which help to find a file's header."""
        others = ("places", "weights", "neutral", "venue", "tied", "team")
        roles = self.given(*GAME_COLUMNS, *RANKING_COLUMNS, *others)
        names = (name for role in roles for name in self._listed(role))
        return [name for name in names if isinstance(name, str) and not name.isdecimal()]

    def column(self, frame: pd.DataFrame, role: str) -> Hashable | None:
        """The column that one keyword names."""
        return find_column(frame, getattr(self, role)) if self.given(role) else None

    def columns(self, frame: pd.DataFrame, role: str, most: int) -> tuple[Hashable, ...]:
        """The columns that one keyword lists."""
        if not self.given(role):
            return ()
        names = self._listed(role)
        if isinstance(names, tuple) and names in frame.columns:
            names = [names]
        elif len(names) == 1 and "," in str(names[0]) and role in (*SIDES, "outcome", "places"):
            is_one = header_key(names[0]) in map(header_key, frame.columns)
            names = names if is_one else [part.strip() for part in str(names[0]).split(",")]
        columns = tuple(find_column(frame, name) for name in names)
        if not 1 <= len(set(columns)) == len(columns) <= most:
            raise DataError(f"{option(role)} takes at most {most} distinct columns; got {names!r}.")
        return columns

    def pair(self, frame: pd.DataFrame, *roles: str) -> Pair | None:
        """The columns of two sides. The first of a side's columns stands for them all."""
        one, other = ([*self.columns(frame, role, frame.shape[1]), None][0] for role in roles)
        if (one is None) != (other is None):
            raise DataError(f"{option(*roles)} go together. Give both, or neither.")
        if one is not None and one == other:
            text = f"{option(*roles)} both name {quoted(one)}. Give two different columns."
            raise DataError(text)
        return None if one is None else (one, other)

    def line_ups(self, frame: pd.DataFrame) -> dict[Hashable, tuple[Hashable, ...]]:
        """The columns of each side that was named, by the first of them."""
        listed = (self.columns(frame, role, frame.shape[1]) for role in self.given(*SIDES))
        return {columns[0]: columns for columns in listed}

    def _listed(self, role: str) -> Sequence[Hashable]:
        names = getattr(self, role)
        names = list(names) if isinstance(names, pd.Index) else names
        return names if isinstance(names, list | tuple) else [names]


def named_columns(
    frame: pd.DataFrame, request: Request
) -> tuple[Pair | None, str | None, tuple[Hashable, ...]]:
    """The sides, the kind of result and its columns, as far as the user named them."""
    winners = request.pair(frame, "winner", "loser")
    sides = request.pair(frame, "first", "second")
    scores = request.columns(frame, "scores", frame.shape[1])
    counts = request.columns(frame, "counts", 3)
    ways = [
        ("outcome", request.columns(frame, "outcome", 9)),
        ("scores" if len(scores) > 1 else "outcome", scores),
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
