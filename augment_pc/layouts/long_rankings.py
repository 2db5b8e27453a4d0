"""Rankings with one row for each competitor in each event."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from augment_pc.data.names import warn_of_twins
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import counted, listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.layouts import cells
from augment_pc.layouts.cleaning import clean_names
from augment_pc.layouts.header import Header
from augment_pc.layouts.layout import Layout, Reading, left_out_note
from augment_pc.layouts.origin import Origin
from augment_pc.layouts.request import RANKING_COLUMNS, Request

_USUAL = {
    "event": "event race ranking ballot voter heat round game match judge respondent",
    "competitor": "competitor driver name player team item athlete horse model candidate",
    "position": "position pos rank place placing finish",
}


@dataclass(frozen=True)
class LongRankings(Layout):
    """A low position is good."""

    event: Hashable
    competitor: Hashable
    position: Hashable

    @classmethod
    def recognizes(cls, header: Header) -> bool:
        return all(usual_columns(header, role) for role in RANKING_COLUMNS)

    @classmethod
    def find(cls, frame: pd.DataFrame, header: Header, request: Request) -> list[Self]:
        if not (request.asks_for_rankings or cls.recognizes(header)):
            return []
        columns = [_column(frame, header, request, role) for role in RANKING_COLUMNS]
        if len(set(columns)) < len(columns):
            raise DataError(f"{option(*RANKING_COLUMNS)} must name three different columns.")
        return [cls(*columns)]

    def name_columns(self) -> list[Hashable]:
        return [self.competitor]

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Rankings]:
        if request.merge_case is not None:
            clean_names(frame, [self.event], merge_case=False)
        events, (event,) = cells.encode(frame, [self.event])
        warn_of_twins(events, "events")
        names, (member,) = cells.encode(frame, [self.competitor])
        position = cells.read_numbers(frame, self.position)
        cells.require(
            frame, self.event, event < 0, "is not an event. Fill it in, or remove the row."
        )
        cells.require(
            frame, self.competitor, member < 0, "is not a name. Fill it in, or remove the row."
        )
        unplaced = np.isnan(position)
        cells.require(
            frame,
            self.position,
            np.isinf(position) | (unplaced & (not request.top_k)),
            f"is not a position. If it means 'behind all who were placed', pass {option('top_k')}.",
        )
        keys = pd.DataFrame({"event": event, "member": member, "position": position})
        cells.require(
            frame,
            self.competitor,
            keys.duplicated(["event", "member"]).to_numpy(),
            "appears twice in one ranking. Keep one of the two.",
        )
        cells.require(
            frame,
            self.position,
            keys.duplicated(["event", "position"]).to_numpy() & ~unplaced,
            "is a tied position, which Plackett-Luce cannot fit. Break the tie, or drop the event.",
        )
        order = np.lexsort((member, position, event))
        _, starts, lengths = np.unique(event[order], return_index=True, return_counts=True)
        ranking = np.empty(len(frame), np.intp)
        ranking[order] = np.repeat(np.arange(len(starts)), lengths)
        row, weight = order[starts], np.ones(len(frame))
        if (column := request.column(frame, "weights")) is not None:
            weight = cells.read_amounts(frame, column, "a weight")
            cells.require(
                frame,
                column,
                weight != weight[row][ranking],
                "is not its ranking's one weight. Mend it.",
            )
        placed = np.bincount(ranking[~unplaced], minlength=len(starts))
        keep = (lengths > 1) & (placed > 0) & (weight[row] > 0)
        if not keep.any():
            raise cells.fault(
                frame, "There are no rankings of at least two competitors. One is needed."
            )
        unused = f"{counted((~keep).sum(), 'ranking')} with no comparison or no weight"
        rankings = Rankings(
            members=member[order[keep[ranking[order]]]],
            lengths=lengths[keep],
            placed=placed[keep],
            weight=weight[row[keep]],
            row=row[keep],
        )
        notes = left_out_note([] if keep.all() else [unused])
        return Reading(names, rankings, self, Origin(frame.copy(deep=False), ranking), notes)

    def __str__(self) -> str:
        return "; ".join(f"{role} {quoted(getattr(self, role))}" for role in RANKING_COLUMNS)


def usual_columns(header: Header, role: str) -> list[Hashable]:
    """The columns that could be the event, the competitor or the position."""
    return header.named(key + end for key in _USUAL[role].split() for end in ("", "name", "id"))


def _column(frame: pd.DataFrame, header: Header, request: Request, role: str) -> Hashable:
    """The column that was given for a role, or else the only one that fits."""
    names = [request.column(frame, role)] if request.given(role) else usual_columns(header, role)
    if len(names) != 1:
        among = listing([quoted(name) for name in names]) or cells.column_list(frame)
        raise cells.fault(
            frame, f"Cannot tell which of {among} is the {role}. Name it with {option(role)}."
        )
    return cells.find_column(frame, names[0])
