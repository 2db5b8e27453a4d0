"""The one place that decides which layout a frame has."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.games import LOSS, TIE, Games
from augment_pc.data.names import fold, header_key, keep_used, warn_of_twins
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import option
from augment_pc.errors import DataError, warn
from augment_pc.files.grid import Rows
from augment_pc.layouts import cells
from augment_pc.layouts.cleaning import clean_names
from augment_pc.layouts.counts import Counts
from augment_pc.layouts.header import Header
from augment_pc.layouts.layout import Layout, Reading
from augment_pc.layouts.long_rankings import LongRankings
from augment_pc.layouts.matrix import Matrix, NearMatrix
from augment_pc.layouts.outcomes import Outcome
from augment_pc.layouts.request import Request
from augment_pc.layouts.scores import Scores
from augment_pc.layouts.winner_loser import WinnerLoser
from augment_pc.links import Array

#: What each group of layouts gives. The first group that fits a frame reads it, and within a group
#: all the layouts that fit must agree.
LAYOUTS: list[tuple[str, list[type[Layout]]]] = [
    ("games", [Matrix]),
    ("games", [Scores, Counts, Outcome, WinnerLoser]),
    ("rankings", [LongRankings]),
    ("games", [NearMatrix]),
]


def known_header(rows: Rows, wanted: Collection[str]) -> int | None:
    """The first row with the columns that the user named, or else that a layout recognizes."""
    filled = {at: [cell for cell in row if cell.strip()] for at, row in enumerate(rows)}
    filled = {at: row for at, row in filled.items() if len(row) > 1}
    keys, firsts = set(map(header_key, wanted)), {at: fold(row[0]) for at, row in filled.items()}
    if len(keys) > 1:
        for at, row in filled.items():
            if keys <= set(map(header_key, row)):
                return at
    for at, row in filled.items():
        header = Header(row, [name for other, name in firsts.items() if other > at])
        if any(layout.recognizes(header) for _, group in LAYOUTS for layout in group):
            return at
    return None


def find_layouts(frame: pd.DataFrame, request: Request) -> list[Layout]:
    """The layouts that fit the frame and the request: games, a matrix or rankings."""
    header = Header(frame.columns)
    ruled_out = "rankings" if request.asks_for_games else None
    if request.asks_for_rankings:
        ruled_out = "games"
    for kind, group in LAYOUTS:
        if kind == ruled_out:
            continue
        if found := [one for layout in group for one in layout.find(frame, header, request)]:
            if request.kind == "games" and kind == "rankings":
                raise cells.fault(
                    frame, "It holds rankings. Use read_model, or PlackettLuce.from_frame."
                )
            return found
    raise cells.fault(
        frame,
        f"Cannot tell which columns hold the games among {cells.column_list(frame)}. Name them "
        f"with {option('winner', 'loser')}, or with {option('first', 'second')} and one of "
        f"{option('outcome', 'scores', 'counts')}.",
    )


def read(frame: pd.DataFrame, request: Request) -> Reading[Any]:
    """The frame's games or rankings, with the warnings that go with them."""
    found = find_layouts(frame, request)
    if request.merge_case is not None:
        columns = [column for layout in found for column in layout.name_columns()]
        clean_names(frame, columns, request.merge_case)
    reading = _one_reading(frame, found, request)
    if reading.origin.frame is not None:  # a matrix keeps its idle competitors, and its order
        names, sides = keep_used(reading.competitors, reading.results.sides(), request.competitors)
        reading = replace(reading, competitors=names, results=reading.results.with_sides(sides))
    return announce(reading, twins=request.merge_case is None)


def read_games(frame: pd.DataFrame, request: Request) -> Reading[Games]:
    """`read`, for a caller that needs games."""
    return read(frame, replace(request, kind="games"))


def read_rankings(frame: pd.DataFrame, request: Request) -> Reading[Rankings]:
    """`read`, for a caller that needs rankings."""
    return read(frame, replace(request, kind="rankings"))


def announce(reading: Reading[Any], *, twins: bool) -> Reading[Any]:
    """Give a reading's warnings, and if asked one of names that look alike."""
    for note in reading.notes:
        warn(note)
    if twins:
        warn_of_twins(reading.competitors)
    return reading


def _one_reading(frame: pd.DataFrame, layouts: Sequence[Layout], request: Request) -> Reading[Any]:
    """Read the frame under each layout that fits its cells, and insist that they agree."""
    readings: list[Reading[Any]] = []
    errors = []
    for layout in layouts:
        try:
            readings.append(layout.read(frame, request))
        except DataError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    best = readings[0] if len(readings) == 1 else max(readings, key=_merit)
    for other in readings:
        if other is not best and not _agree(best, other):
            raise cells.fault(
                frame,
                f"The columns can be read in two ways that disagree: ({best.layout}) or "
                f"({other.layout}). Choose with {option('first', 'second')} and one of "
                f"{option('outcome', 'scores', 'counts')}, or with {option('winner', 'loser')}.",
            )
    return best


def _merit(reading: Reading[Games]) -> tuple[int, bool, bool]:
    """Among readings that agree, prefer more games, then names to ids."""
    assert reading.layout is not None
    is_id = header_key(reading.layout.name_columns()[0]).endswith("id")
    has_words = not all(str(name).isdigit() for name in reading.competitors[:100])
    return len(reading.results), has_words, not is_id


def _agree(one: Reading[Games], other: Reading[Games]) -> bool:
    """Whether two readings tell the same story of the rows that both use, by names or by ids."""
    renamed = not one.competitors.equals(other.competitors)

    def story(games: Games, rest: Games) -> list[Array]:
        games = games.take(np.isin(games.rows(), rest.rows()))
        lost = games.outcome == LOSS
        sides = np.where(lost, [games.second, games.first], [games.first, games.second])
        tied = games.outcome == TIE
        if renamed:
            sides = pd.factorize(sides.ravel())[0].reshape(sides.shape)
        return [np.where(tied, np.sort(sides, axis=0), sides), tied, games.counts()]

    return all(
        map(np.array_equal, story(one.results, other.results), story(other.results, one.results))
    )
