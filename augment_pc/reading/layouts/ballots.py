"""Rankings with one row for each ballot: a column for each item, or one for each place."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import header_key
from augment_pc.data.origin import Origin
from augment_pc.data.rankings import Rankings
from augment_pc.data.source import source_of
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.cleaning import clean_names
from augment_pc.reading.columns.header import Header, tokens
from augment_pc.reading.columns.request import RANKING_COLUMNS, Request
from augment_pc.reading.columns.scores import place_in, read_places
from augment_pc.reading.columns.vocabulary import AMOUNTS, EVENTS, POSITIONS
from augment_pc.reading.layouts.layout import Layout, Reading
from augment_pc.reading.layouts.long_rankings import LongRankings

_NO_ITEM = re.compile(r"(column|unnamed)\d+|(voter|respondent|judge|ballot|user|response|)(id)?|n")


@dataclass(frozen=True)
class Ballots(Layout):
    """`columns` hold each item's position, or if `by_place` the names from the best down."""

    columns: tuple[Hashable, ...]
    by_place: bool
    counts: Hashable | None = None

    @classmethod
    def find(cls, frame: pd.DataFrame, header: Header, request: Request) -> list[Self]:
        if (source := source_of(frame)) and source.is_ballots:
            return [cls(tuple(frame.columns[1:]), False, frame.columns[0])]
        weights = request.column(frame, "weights")
        named = request.columns(frame, "places", frame.shape[1])
        counts = [*request.columns(frame, "counts", 1), *header.repeats(weights, *named), None][0]
        if named and (len(named) < 2 or request.given(*RANKING_COLUMNS)):
            raise DataError(
                f"{option('places')} takes a column for each of at least two competitors. Where "
                f"each has a row instead, give only {option(*RANKING_COLUMNS)}."
            )
        if named:
            return [cls(named, False, counts)]
        if request.given(*RANKING_COLUMNS) or not frame.columns.is_unique or not len(frame):
            return []
        places = {place_in(column): column for column in header.columns}
        if {1, 2, 3} <= places.keys():
            return [cls(tuple(places[at] for at in sorted(places) if at), True, counts)]
        items = _items(cells.sample(frame, 200).drop(columns=[weights, counts], errors="ignore"))
        return [cls(items, False, counts)] if items else []

    def read(self, frame: pd.DataFrame, request: Request) -> Reading[Rankings]:
        row, names, position = self._entries(frame, request)
        long = pd.DataFrame({"ballot": row, "item": names, "position": position}, frame.index[row])
        long.attrs = frame.attrs
        amounts = {"counts": self.counts, "weights": request.column(frame, "weights")}
        for role, column in amounts.items():
            if column is not None:
                long[role] = cells.read_amounts(frame, column, "an amount")[row]
        if request.merge_case is not None:
            are_numbered = getattr(source_of(frame), "is_ballots", False)  # so 'a' is not 'A'
            clean_names(long, ["item"], request.merge_case and not are_numbered, request.aliases)
        counts = "counts" if "counts" in long else None
        weights = "weights" if "weights" in long else None
        inner = Request(weights=weights, top_k=bool(np.isnan(position).any()))
        try:
            reading = LongRankings("ballot", "item", "position", counts).read(long, inner)
        except cells.BadRowsError as error:
            error.bad = np.isin(np.arange(len(frame)), row[error.bad])
            raise
        rankings = replace(reading.results, row=row[reading.results.row])
        return replace(reading, results=rankings, layout=self, origin=Origin.of(frame))

    def _entries(self, frame: pd.DataFrame, request: Request) -> tuple[Array, Array, Array]:
        """Each ballot's row, with each of its items and its position. NaN is behind the rest."""
        if self.by_place:
            if request.merge_case is not None:
                clean_names(frame, self.columns, request.merge_case, request.aliases)
            items, codes = cells.encode(frame, self.columns)
            table = np.full((len(frame), len(items) + 1), np.nan)
            for place, code in reversed(list(enumerate(codes, 1))):  # of repeats, the best counts
                table[np.arange(len(frame)), code] = place
            columns = iter(table.T[:-1])
        else:
            items = pd.Index(self.columns)
            columns = (_item_places(frame, one, request) for one in self.columns)
        entries = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
        for at, places in enumerate(columns):  # one at a time, as most cells may be empty
            row = np.flatnonzero((places > 0) | request.top_k)
            entries.append((row, np.full(len(row), at), places[row]))
        row, item, position = map(np.concatenate, zip(*entries, strict=True))
        position[np.isinf(position) | (position == 0)] = np.nan
        order = np.argsort(row, kind="stable")
        return row[order], items.to_numpy()[item[order]], position[order]

    def roles(self) -> dict[Hashable, str]:
        roles = {
            column: f"name in place {place}" if self.by_place else "this item's position"
            for place, column in enumerate(self.columns, 1)
        }
        return roles if self.counts is None else roles | {self.counts: "counts"}

    def __str__(self) -> str:
        what = "names, best first," if self.by_place else "positions, 1 for the best,"
        text = f"a row for each ranking, with {what} in {quoted_list(self.columns, 3)}"
        return text if self.counts is None else f"{text}; counts {quoted(self.counts)}"


def _item_places(frame: pd.DataFrame, column: Hashable, request: Request) -> Array:
    """0 is unranked in columns that were found, as those count from 1. Named ones might not."""
    places = read_places(frame, column)
    if (is_low := places < 1 if request.given("places") else places < 0).any():
        marker = cells.word(places[is_low][0])
        remedies = [cells.Remedy("it means unranked", {"missing": [marker]})]
        otherwise = "Count from 1, and leave the cell empty for one who has no place."
        remedies = remedies if cells.is_file(frame) else []
        cells.ask(frame, column, is_low, "would come ahead of first.", remedies, otherwise)
    return places


def possible_places(rows: pd.DataFrame) -> list[Hashable]:
    """Columns that could be some competitors' places in larger fields, as no two are alike."""
    places = {
        column: own
        for column, own in _small_numbers(rows, 30).items()
        if np.nanmin(own) == 1
        and {*tokens(column)}.isdisjoint([*AMOUNTS, *EVENTS, *POSITIONS, "id"])
    }
    is_distinct = (np.diff(np.sort([*places.values()], axis=0), axis=0) != 0).all(axis=0)
    return [*places] if len(places) > 1 and is_distinct.mean() >= 0.8 else []


def _small_numbers(rows: pd.DataFrame, most: int) -> dict[Hashable, Array]:
    """The columns that could be an item's, with places up to `most`."""
    numbers = {}
    for column, values in rows.items():
        words = [cells.word(cell) for cell in values.to_numpy(object, na_value="")]
        places = {one: int(one) if one.isdecimal() else place_in(one) or np.nan for one in words}
        own = np.array([places[word] for word in words], float)
        filled = sum(word not in cells.BLANKS and word != "-1" for word in words)
        # A few odd cells leave it an item's, so that they are refused and it is not passed over.
        is_item = (own > 0).any() and (own >= 0).sum() > filled / 2 and not (own > most).any()
        if is_item and not _NO_ITEM.fullmatch(header_key(column)):
            numbers[column] = own
    return numbers


def _items(rows: pd.DataFrame) -> tuple[Hashable, ...]:
    """The columns of small whole numbers, if nearly every row of them counts 1, 2, 3 and so on."""
    numbers = _small_numbers(rows, rows.shape[1])
    while len(numbers) >= 3:
        ordered = np.sort(np.nan_to_num(np.column_stack(list(numbers.values()))), axis=1)
        places = np.cumsum(ordered > 0, axis=1)
        is_ranking = (ordered == places).all(axis=1)
        if is_ranking.mean() >= 0.7 and np.median(places[:, -1]) > 1:
            return tuple(numbers)
        del numbers[next(iter(numbers))]  # such as a voter's age group, before the items
        if len(numbers) < ordered.max():
            break
    return ()
