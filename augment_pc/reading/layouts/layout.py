"""What a layout is, and what it gives."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, NamedTuple, Self, TypeVar

import pandas as pd

from augment_pc.data.games import Games
from augment_pc.data.origin import Origin
from augment_pc.data.pairs import Pairs
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import listing
from augment_pc.reading.columns.request import Request

Results = TypeVar("Results", Games, Rankings)


class Layout(ABC):
    """One way to read a frame. As text, it says which columns are read as what."""

    @abstractmethod
    def read(self, frame: pd.DataFrame, request: Request) -> "Reading[Games] | Reading[Rankings]":
        """The results, or a `DataError` about the first cell that does not fit."""

    def name_columns(self) -> list[Hashable]:
        """The columns that hold competitors' names."""
        return []

    def player_columns(self) -> list[Hashable]:
        """Those that hold one competitor each, where sides are line-ups."""
        return self.name_columns()

    def roles(self) -> dict[Hashable, str]:
        """What each column that is used is read as."""
        return {}


class Unplayed(NamedTuple):
    """The rows that name two sides and no result, as numbers into `names`."""

    names: pd.Index
    games: Games


@dataclass(frozen=True, eq=False)
class Reading(Generic[Results]):
    """Results among numbered `competitors`, with where they came from.

    `notes` become warnings if this reading is the one chosen, and `venue_notes` if a home advantage
    is then fitted. A sum of tables has no layout.
    """

    competitors: pd.Index
    results: Results
    layout: Layout | None = None
    origin: Origin = field(default_factory=Origin)
    notes: list[str] = field(default_factory=list)
    unplayed: Unplayed | None = None
    venue_notes: Sequence[str] = ()

    def with_notes(self, notes: list[str]) -> Self:
        """With these notes too, each once."""
        return replace(self, notes=list(dict.fromkeys([*notes, *self.notes])))

    @cached_property
    def pairs(self: "Reading[Games]") -> Pairs:
        """The games, added up by pair."""
        return Pairs(self.competitors, self.results)


class LeftOut(str):
    """A note that also keeps `what` was left out, for a paragraph of methods."""

    what: str


def left_out_note(left_out: list[str], advice: str = "") -> list[str]:
    """One note that counts all that was left out for carrying no information."""
    note = LeftOut(f"Left out {listing(left_out)}. {advice}".rstrip())
    note.what = listing(left_out)
    return [note] if left_out else []
