"""Rankings with one row for each competitor in each event."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import near_twins, warn_of_twins
from augment_pc.data.origin import Origin
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import counted, option, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.cleaning import clean_names
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import RANKING_COLUMNS, Request
from augment_pc.reading.columns.sample import MOST_COLUMNS
from augment_pc.reading.columns.scores import read_places
from augment_pc.reading.columns.vocabulary import COMPETITORS, ENTRANTS, EVENTS, POSITIONS
from augment_pc.reading.layouts.layout import Layout, Reading, left_out_note

_USUAL = {"event": [EVENTS], "competitor": [ENTRANTS, COMPETITORS], "position": [POSITIONS]}


@dataclass(frozen=True)
class LongRankings(Layout):
    """A low position is good."""

    event: Hashable
    competitor: Hashable
    position: Hashable
    counts: Hashable | None = None

    @classmethod
    def recognizes(cls, header: Header) -> bool:
        return all(usual_columns(header, role) for role in RANKING_COLUMNS)

    @classmethod
    def find(cls, frame: pd.DataFrame, header: Header, request: Request) -> list[Self]:
        fits = request.given(*RANKING_COLUMNS) or cls.recognizes(header)
        return cls.named(frame, header, request) if fits else []

    @classmethod
    def named(cls, frame: pd.DataFrame, header: Header, request: Request) -> list[Self]:
        """The one layout that the user or the header names, or else a refusal."""
        columns = [_column(frame, header, request, role) for role in RANKING_COLUMNS]
        if len(set(columns)) < len(columns):
            raise DataError(f"{option(*RANKING_COLUMNS)} must name three different columns.")
        usual = header.repeats(*columns, request.column(frame, "weights"))
        counts = [*request.columns(frame, "counts", 1), *usual, None][0]
        event, competitor, position = columns
        return [cls(event, competitor, position, counts)]

    def name_columns(self) -> list[Hashable]:
        return [self.competitor]

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Rankings]:
        if request.merge_case is not None:
            clean_names(frame, [self.event], merge_case=False)
        events, (event,) = cells.encode(frame, [self.event])
        warn_of_twins(near_twins(events), "events")
        names, (member,) = cells.encode(frame, [self.competitor])
        cells.require(frame, self.event, event < 0, f"is not an event. {cells.FILL_IN}")
        cells.require(frame, self.competitor, member < 0, f"is not a name. {cells.FILL_IN}")
        is_repeat = pd.DataFrame({"event": event, "member": member}).duplicated().to_numpy()
        problem = "appears twice in one ranking. Keep one of the two."
        cells.require(frame, self.competitor, is_repeat, problem)
        position = read_places(frame, self.position)  # NaN is behind all who were placed
        is_odd = np.isinf(position) | (np.isnan(position) & (not request.top_k))
        remedy = cells.Remedy("an empty position is behind all who were placed", {"top_k": True})
        advice = f"Fill it in, or if it means 'behind all who were placed' pass {option('top_k')}."
        cells.ask(frame, self.position, is_odd, "is not a position.", [remedy], advice)
        self._check_zeros(frame, position, event)
        order = np.lexsort((member, position, event))
        _, starts, lengths = np.unique(event[order], return_index=True, return_counts=True)
        ranking = np.empty(len(frame), np.intp)
        ranking[order] = np.repeat(np.arange(len(starts)), lengths)
        row = order[starts]
        is_tied = (np.diff(position[order]) == 0) & (np.diff(event[order]) == 0)
        every = Rankings(
            members=member[order],
            is_tied=np.append(False, is_tied)[: len(order)],
            lengths=lengths,
            placed=np.bincount(ranking[~np.isnan(position)], minlength=len(starts)),
            count=_by_ranking(frame, self.counts, "count", row, ranking),
            weight=_by_ranking(frame, request.column(frame, "weights"), "weight", row, ranking),
            row=row,
        )
        keep = (lengths > 1) & (every.placed > 0) & (every.count * every.weight > 0)
        if not keep.any():
            raise cells.fault(frame, "There are no rankings of at least two competitors. Add one.")
        dropped = every.count[~keep].sum() or (~keep).sum()
        unused = f"{counted(dropped, 'ranking')} with no comparison or no weight"
        notes = left_out_note([] if keep.all() else [unused])
        if request.top_k and (every.placed == lengths).all() and lengths.min() < len(names):
            notes.append(
                f"{option('top_k')} has no effect, since no position is empty. To put the absent "
                "behind those who were placed, give each a row with an empty position."
            )
        return Reading(names, every.take(keep), self, Origin.of(frame, ranking), notes)

    def _check_zeros(self, frame: pd.DataFrame, position: Array, event: Array) -> None:
        """In R, 0 is unranked. It is first place where each ranking has one, or places skip."""
        if not (is_zero := position == 0).any() or (position < 0).any():
            return
        zeros = pd.Series(is_zero).groupby(event).sum()
        best = pd.Series(np.where(is_zero, np.nan, position)).groupby(event).min()
        is_unranked = (zeros == 0).any() or (zeros > 1).mean() >= 0.5
        if not is_unranked or (best.dropna() != 1).mean() >= 0.5:
            return
        problem = "seems to mean unranked, and not first."
        remedies = []
        otherwise = "If so, leave those rows out. If not, count from 1."
        if (flag := _winner_flag(frame, position)) is not None:
            otherwise = (
                f"In such rows {quoted(flag)} marks the winners. Give those the position 1, leave "
                f"the others' empty, and pass {option('top_k')}."
            )
        elif cells.is_file(frame):
            remedies = [cells.Remedy("so", {"keep": [f"{self.position}!=0"]})]
        cells.ask(frame, self.position, is_zero, problem, remedies, otherwise)

    def roles(self) -> dict[Hashable, str]:
        roles = {getattr(self, role): role for role in (*RANKING_COLUMNS, "counts")}
        return {column: role for column, role in roles.items() if column is not None}

    def __str__(self) -> str:
        return "; ".join(f"{role} {quoted(column)}" for column, role in self.roles().items())


def _winner_flag(frame: pd.DataFrame, position: Array) -> Hashable | None:
    """A column that is true in first place and not behind it, and true at some positions of 0."""
    for column in frame.columns[:MOST_COLUMNS] if frame.columns.is_unique else ():
        with suppress(DataError):
            is_true = cells.read_flags(frame, column)
            agrees = (is_true == (position == 1))[position > 0]
            if is_true[position == 0].any() and agrees.sum() >= 0.9 * len(agrees):
                return column
    return None


def usual_columns(header: Header, role: str) -> list[Hashable]:
    """The columns that could be the event, the competitor or the position."""
    for words in _USUAL[role]:
        if found := header.named(word + end for word in words for end in ("", "name", "id")):
            return found
    return []


def _column(frame: pd.DataFrame, header: Header, request: Request, role: str) -> Hashable:
    """The column that was given for a role, or else the only one that fits."""
    names = [request.column(frame, role)] if request.given(role) else usual_columns(header, role)
    if len(names) != 1:
        among = quoted_list(names) or cells.column_list(frame)
        text = f"Cannot tell which of {among} is the {role}."
        remedies = [cells.Remedy(f"{quoted(one)} is the {role}", {role: one}) for one in names[:1]]
        raise cells.refusal(frame, text, remedies, f"Name it with {option(role)}.")
    return cells.find_column(frame, names[0])


def _by_ranking(frame: pd.DataFrame, column: Hashable, noun: str, row: Array, of: Array) -> Array:
    """The count or weight in each ranking's first `row`, which all rows `of` it must share."""
    if column is None:
        return np.ones(len(row))
    amounts = cells.read_amounts(frame, column, f"a {noun}")
    problem = f"is not its ranking's one {noun}. Mend it."
    cells.require(frame, column, amounts != amounts[row][of], problem)
    return amounts[row]
