"""A third column of names, which picks one of its row's two sides: the host, or a tie's other."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import AWAY, HOME, NEUTRAL
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import Header, SideWords
from augment_pc.reading.columns.labels import TIE_WORDS
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.vocabulary import COMPETITORS, HOSTS, any_of

#: What a cell names: a side of its row, a competitor who is not in that row, no one, or a stranger.
FIRST, SECOND, THIRD, NO_ONE, STRANGER = range(5)
HOST_HEADER = re.compile(
    f"{any_of(HOSTS)}(s|edby)?(nation|country|{any_of(COMPETITORS)})?(name|id)?"
)


def named_side(frame: pd.DataFrame, column: Hashable, sides: Pair) -> Array:
    """For each row, whom the column's cell names."""
    numbers: dict[str, int] = {"": -1}
    columns = []
    for one in (*sides, column):
        known = len(numbers)
        codes, words = cells.words_in(frame, one)
        if one == column:
            words = [text if text in numbers or not _is_no_one(text) else "" for text in words]
        columns.append(np.array([numbers.setdefault(text, len(numbers)) for text in words])[codes])
    first, second, name = columns
    cases = [name < 0, first == second, name == first, name == second, name < known]
    return np.select(cases, [NO_ONE, STRANGER, FIRST, SECOND, THIRD], STRANGER)


def _is_no_one(word: str) -> bool:
    return word in cells.BLANKS or word in ("none", "neutral", "neutral site")


def find_host(frame: pd.DataFrame, header: Header, sides: Pair) -> Hashable | None:
    """The column that is headed as the host, and holds competitors, most from their own rows."""
    if SideWords.of(sides).is_home_and_away or not frame.columns.is_unique:
        return None
    for key, column in header.keys.items():
        if HOST_HEADER.fullmatch(key) and column not in sides and holds_sides(frame, column, sides):
            named = named_side(frame, column, sides)
            is_game = frame[list(sides)].notna().all(axis=1).to_numpy()
            if not (named[is_game] == STRANGER).any():
                return column
    return None


def holds_sides(frame: pd.DataFrame, column: Hashable, sides: Pair) -> bool:
    """Whether most of a column's filled cells name a side of their own row."""
    try:
        named = named_side(cells.sample(frame), column, sides)
    except DataError:  # lists
        return False
    return bool((named <= SECOND).sum() > 0.6 * (named != NO_ONE).sum())


def read_hosts(frame: pd.DataFrame, column: Hashable, sides: Pair, needed: Array) -> Array:
    """HOME, AWAY or NEUTRAL for each first side. A game that neither side hosted is neutral."""
    named = named_side(frame, column, sides)
    problem = "is no competitor. Give the side that was at home, or leave the cell empty."
    cells.require(frame, column, (named == STRANGER) & needed, problem)
    return np.select([named == FIRST, named == SECOND], [HOME, AWAY], NEUTRAL).astype(np.int8)


def read_ties(frame: pd.DataFrame, column: Hashable, sides: Pair) -> Array:
    """The rows that a column marks as ties: by a word for it, by a flag, or by a side's name."""
    codes, words = cells.words_in(frame, column)
    if not TIE_WORDS.isdisjoint(words) and cells.TRUE.isdisjoint(words):
        return np.array([text in TIE_WORDS for text in words])[codes]
    try:
        return cells.read_flags(frame, column)
    except cells.BadRowsError:
        named = named_side(frame, column, sides)
        if not np.isin(named, [FIRST, SECOND, NO_ONE]).all() or (named != NO_ONE).mean() > 0.8:
            raise
        return named != NO_ONE
