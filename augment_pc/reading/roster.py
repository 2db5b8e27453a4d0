"""A file of names, and games written as the unplayed rows of a file of results."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import as_index, fold, header_key, tidy
from augment_pc.data.source import Source, as_headed, numbered, source_of
from augment_pc.display.text import quoted_list
from augment_pc.errors import DataError
from augment_pc.reading.columns.header import Header
from augment_pc.reading.formats import reading as files
from augment_pc.reading.formats.grid import Rows
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.long_rankings import usual_columns

#: Headers of a list of names, beyond those that rankings have.
_HEADER = re.compile(
    "(competitor|name|item|player|team|model|essay|script|student|image|sample)s?(id)?|id"
)


def read_names(source: File, options: FileOptions) -> pd.Index:
    """The names in a file that has one on each line, or a column with a header such as 'name'."""
    frame = files.load(source, _names_header, options)
    if frame.shape[1] > 1 and (columns := _name_columns(frame.columns)):
        frame = frame[columns[:1]]
    else:  # a name may hold spaces, and the first line may be one
        whole = replace(options, delimiter=options.delimiter or ",", header=options.header or False)
        frame = files.load(source, _names_header, whole)
        if options.header is None and len(frame) and _name_columns(frame.iloc[0]):
            frame = frame[1:]
    names = [tidy(str(name)) for name in frame.iloc[:, 0].dropna()] if frame.shape[1] == 1 else []
    if not names or any(mark in name for name in names for mark in ";|"):
        raise cells.fault(frame, "Give one name on each line, or head the names' column 'name'.")
    return as_index(names)


def _name_columns(header: Any) -> list[Any]:
    usual = usual_columns(Header(header), "competitor")
    return usual or [one for one in header if _HEADER.fullmatch(header_key(one))]


def _names_header(rows: Rows) -> int | None:
    return 0 if rows and _name_columns(rows[0]) else None


def unplayed_names(reading: Reading[Any]) -> pd.Index:
    """Those who are in the rows that have no result yet."""
    if reading.unplayed is None:
        return reading.competitors[:0]
    names, games = reading.unplayed
    return names[sorted({number for side in games.sides() for number in side.tolist()})]


def as_unplayed(games: pd.DataFrame, reading: Reading[Any] | None) -> tuple[pd.DataFrame, str]:
    """Games with a "first" and a "second" side, as rows that can be appended, and how to do that.

    They have the columns of the reading's file, where each of its rows is a game with a column for
    each side. Any further column that `games` shares with that file keeps its cells.
    """
    games = games.reset_index(drop=True)
    layout, frame = (reading.layout, reading.origin.frame) if reading else (None, None)
    plain = games[["first", "second"]].assign(winner=None)
    if frame is None and layout is None:
        return plain, "Fill in each 'winner', and the file holds results."
    if not (isinstance(layout, GameLayout) and frame is not None and _is_plain(layout, frame)):
        return plain, "The results have another layout, so enter these games there by hand."
    places = numbered(frame)
    header = [places.get(at, "") for at in range(1, max(places) + 1)]
    sides = {layout.first: "first", layout.second: "second"}
    # A name in the winners' column would be a result, so the two sides then stand apart.
    is_apart = not layout.result or layout.marks.is_winner_first
    erased = [*sides, *layout.result] if is_apart else [*layout.result]
    needed = [*erased, layout.repeats, layout.weights, layout.venue, layout.host]
    blank = [one for one in needed if one is not None]
    columns = (None if one in erased else games.get(sides.get(one, one)) for one in header)
    rows = pd.DataFrame(dict(enumerate(columns)), games.index)
    rows.columns = pd.Index([as_headed(one)[0] for one in header])
    if is_apart:
        rows = pd.concat([rows, games[["first", "second"]]], axis=1)
    which = "all but the last two columns" if is_apart else "the rows"
    return rows, f"Fill in {quoted_list(blank)}, and append {which} to the results."


def holds_more(file: Path, rows: pd.DataFrame, results: pd.DataFrame | None) -> bool:
    """Whether a file has cells that unplayed `rows` lack, and that do not end the `results`."""
    source = (None if results is None else source_of(results)) or Source()
    options = FileOptions(encoding=source.encoding, header=1 if source.has_header else False)
    try:
        there = files.load(file, _names_header, options)
    except DataError:
        return file.stat().st_size > 0
    is_blank = rows.isna().all().to_numpy()
    own = set(rows.columns[~is_blank]) - set(rows.columns[is_blank])
    others = there.loc[:, [as_headed(column)[0] not in own for column in there.columns]]
    filled = _contents(there[others.notna().any(axis=1)])
    if results is None:
        return bool(filled)
    return not filled <= _contents(results.tail(len(there))[list(numbered(results).values())])


def _contents(frame: pd.DataFrame) -> set[frozenset[str]]:
    return {frozenset(map(fold, row[pd.notna(row)])) for row in frame.to_numpy(object)}


def _is_plain(layout: GameLayout, frame: pd.DataFrame) -> bool:
    source, own = source_of(frame), list(numbered(frame).values())
    is_row_a_game = layout.game is None and not layout.line_ups and layout.player is None
    return bool(source and is_row_a_game and layout.first in own and layout.second in own)
