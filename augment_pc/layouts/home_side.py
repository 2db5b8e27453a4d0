"""A column that says whether the first side was at home, away or at a neutral venue."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from augment_pc.data.games import AWAY, HOME, NEUTRAL
from augment_pc.layouts import cells
from augment_pc.layouts.header import Header, Marks
from augment_pc.layouts.request import Pair
from augment_pc.links import Array

_WORDS = (
    dict.fromkeys(["home", "h", "vs", "vs.", "v", "host"], HOME)
    | dict.fromkeys(["away", "a", "@", "at", "road", "visitor"], AWAY)
    | dict.fromkeys(["neutral", "n", "neutral site"], NEUTRAL)
)
_MATCHUP = re.compile(r".+? (@|at|vs\.?|v) .+")
_HEADERS = re.compile(
    r"(game|match|team|w|winner)?(venue|location|loc|site|ground|where|homeaway|homeoraway|hoa|ha"
    r"|han|(is|at|was)?home(team|game)?|matchup|at|)|(column|unnamed)\d+"
)
_UNKNOWN = 2


def find_venue(frame: pd.DataFrame, header: Header, sides: Pair) -> Hashable | None:
    """The first column whose name and cells both speak of venues."""
    is_fixed = Marks.of(sides).is_home_and_away
    for key, column in header.keys.items():
        if _HEADERS.fullmatch(key) and column not in sides and frame.columns.is_unique:
            if _venues(cells.sample(frame), column, strict=True).max(initial=0) == _UNKNOWN:
                continue
            found = np.unique(_venues(frame, column, strict=True)).tolist()
            # Beside a column that is called home, a venue can only take that away.
            if {AWAY, NEUTRAL} & {*found} and not (is_fixed and AWAY in found):
                return column
    return None


def read_venues(frame: pd.DataFrame, column: Hashable, needed: Array) -> Array:
    """HOME, AWAY or NEUTRAL for each row. Those that are `needed` must say which."""
    venues = _venues(frame, column, strict=False)
    problem = "is not a venue. Use home, away or neutral; H, A or N; or @ for away."
    cells.require(frame, column, (venues == _UNKNOWN) & needed, problem)
    return np.where(venues == _UNKNOWN, np.int8(NEUTRAL), venues)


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
    marks = [match[1] if (match := _MATCHUP.fullmatch(text)) else text for text in words]
    return np.array([meanings.get(mark, _UNKNOWN) for mark in marks], np.int8)[codes]
