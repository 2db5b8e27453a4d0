"""A column that says who was at home: by a word for the first side's venue, or by a name."""

import re
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import AWAY, HOME, NEUTRAL
from augment_pc.data.names import header_key
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import Header, SideWords, halves_of
from augment_pc.reading.columns.labels import FIRST, SECOND, STRANGER, holds_sides, named_side
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.sample import MOST_COLUMNS
from augment_pc.reading.columns.vocabulary import COMPETITORS, HOSTS, VERSUS, any_of

_WORDS = dict.fromkeys(["home", "h", "vs", "vs.", "v", "host"], HOME)
_WORDS |= dict.fromkeys(["away", "a", "@", "at", "road", "visitor"], AWAY)
_WORDS |= dict.fromkeys(["neutral", "n", "neutral site"], NEUTRAL)
_HEADERS = re.compile(
    r"(game|match|team|w|winner)?(venue|location|loc|site|ground|where|homeaway|homeoraway|hoa|ha"
    r"|han|(is|at|was)?home(team|game)?|matchup|at|)|(column|unnamed)\d+"
)
_OWN_HEADERS = " {0}|{0} |(is|at) home".format(
    "(venue|location|loc|site|ground|homeaway|(is|at)home)"
)
_UNKNOWN = 2
HOST_HEADER = re.compile(
    f"{any_of(HOSTS)}(s|edby)?(nation|country|{any_of(COMPETITORS)})?(name|id)?"
)


def find_venue(frame: pd.DataFrame, header: Header, sides: Pair) -> Hashable | None:
    """The first column whose name and cells all speak of venues."""
    # Beside a column that is called home, a venue can only take that away.
    barred = {_UNKNOWN, AWAY} if SideWords.of(sides).is_home_and_away else {_UNKNOWN}
    words = {header_key(sides[0]), SideWords.of(sides).first} - {""}  # as in Venue_Team1
    own = [one.join(rest) for one in words for rest in header.around(one, _OWN_HEADERS)]
    for column, venues in _candidates(frame, header, header.named(own)):
        found = {*np.unique(venues).tolist()}
        if column not in sides and found & {AWAY, NEUTRAL} and not found & barred:
            return column
    return None


def spells_venues(words: Collection[str]) -> bool:
    """Whether these cells are all venues, and too well spelt out to be anything else."""
    return {*words} <= _WORDS.keys() and bool({*words} & {"away", "neutral", "neutral site", "@"})


def unread_venues(frame: pd.DataFrame, header: Header) -> Iterator[str]:
    """A warning for each unused column that says away or neutral in some rows."""
    for column, venues in _candidates(frame, header):
        if ((venues == AWAY) | (venues == NEUTRAL)).any() and (is_odd := venues == _UNKNOWN).any():
            at = int(is_odd.argmax())
            odd = f"{quoted(frame[column].iloc[at])} at {cells.place(frame, at)}"
            yield (
                f"Did not use {quoted(column)} for venues, since {odd} is not home, away or "
                "neutral. That matters only to a home advantage. For one, correct such cells."
            )


def _candidates(
    frame: pd.DataFrame, header: Header, others: Collection[Hashable] = ()
) -> Iterator[tuple[Hashable, Array]]:
    if not (len(frame) and frame.columns.is_unique):
        return
    headed = (
        column
        for key, column in header.keys.items()
        if _HEADERS.fullmatch(key) or column in others or halves_of(column)[0] in frame.columns
    )
    for column in islice(headed, MOST_COLUMNS):
        with suppress(DataError):  # lists
            if (_venues(cells.sample(frame, 200), column, True) != _UNKNOWN).mean() > 0.1:
                yield column, _venues(frame, column, strict=True)


def read_venues(frame: pd.DataFrame, column: Hashable, needed: Array) -> Array:
    """HOME, AWAY or NEUTRAL for each row. Those that are `needed` must say which."""
    venues = _venues(frame, column, strict=False)
    problem = "is not a venue. Use home, away or neutral; H, A or N; or @ for away."
    cells.require(frame, column, (venues == _UNKNOWN) & needed, problem)
    return np.where(venues == _UNKNOWN, np.int8(NEUTRAL), venues)


def holds_venues(frame: pd.DataFrame, column: Hashable) -> bool:
    """Whether most of a column's cells are venues."""
    return bool((_venues(cells.sample(frame), column, strict=False) != _UNKNOWN).mean() > 0.9)


def stated_venues(
    frame: pd.DataFrame, sides: Pair, venue: Hashable, host: Hashable, needed: Array
) -> Array | None:
    """Each first side's venue, if there is a column of venues or else one of hosts."""
    if venue is not None:
        return read_venues(frame, venue, needed)
    if host is None:
        return None
    named = named_side(frame, host, sides)
    problem = "is no competitor. Give the side that was at home, or leave the cell empty."
    cells.require(frame, host, (named == STRANGER) & needed, problem)
    return np.select([named == FIRST, named == SECOND], [HOME, AWAY], NEUTRAL).astype(np.int8)


def for_visitors(venues: Array) -> Array:
    """The venues of a side that is headed as the visitor: away, wherever it is not neutral."""
    return np.int8(AWAY) * (venues != NEUTRAL)


def _venues(frame: pd.DataFrame, column: Hashable, strict: bool) -> Array:
    """Unless `strict`, any column of true and false is taken to say whether one was at home."""
    codes, words = cells.words_in(frame, column)
    if strict and len(words) > 20 and len(frame) < len(words):
        used, codes = np.unique(codes, return_inverse=True)
        words = [words[code] for code in used]
    meanings = dict(_WORDS)
    if {"h", "v"} <= {*words}:
        meanings["v"] = AWAY
    is_flags = {*words} <= cells.TRUE | cells.FALSE | {""} and {*words} != {"n", ""}
    if is_flags and (not strict or "home" in str(column).lower()):
        meanings = dict.fromkeys(cells.TRUE, HOME) | dict.fromkeys(cells.FALSE, AWAY)
    if strict or {*words}.isdisjoint(["home", "h", "vs", "1", "true"]):
        meanings[""] = HOME  # a gap hides no column, and is a fault only if home is spelt out
    marks = [match[2] if (match := VERSUS.fullmatch(text)) else text for text in words]
    return np.array([meanings.get(mark, _UNKNOWN) for mark in marks], np.int8)[codes]


def host_columns(header: Header, sides: Collection[Hashable]) -> list[Hashable]:
    """The columns, the sides apart, that are headed as the host."""
    keys = header.keys.items()
    return [column for key, column in keys if HOST_HEADER.fullmatch(key) and column not in sides]


def find_host(frame: pd.DataFrame, header: Header, sides: Pair) -> Hashable | None:
    """The column that is headed as the host, and holds competitors, most from their own rows."""
    if frame.columns.is_unique and not SideWords.of(sides).is_home_and_away:
        for column in [x for x in host_columns(header, sides) if holds_sides(frame, x, sides)]:
            is_game = frame[list(sides)].notna().all(axis=1).to_numpy()
            if STRANGER not in named_side(frame, column, sides)[is_game]:
                return column
    return None
