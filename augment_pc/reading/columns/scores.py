"""Scores, in columns of numbers, in cells such as 3-1 or set by set; and places in a ranking."""

import re
from collections.abc import Hashable, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import header_key
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.vocabulary import PLACES

_POINTS = r"(\d+(?:[.,]\d+)?|1/2|\u00bd)"
#: What may stand round a score without changing it: a shoot-out, half-time or extra time.
_ASIDE = r"(?: ?\([^()]*\) ?| ?(?:a\.?e\.?t\.?|ot|so))*"
SCORE = re.compile(rf"{_ASIDE}{_POINTS} ?[-:\u2013\u2014\u2212] ?{_POINTS}{_ASIDE}")
#: One of several sets in a cell, perhaps with its tie-break, as in 7-6(5) or [10-8].
_SET = re.compile(r"\[?(0|[1-9]\d?)[-:\u2013](0|[1-9]\d?)\]?(?: ?\(\d+(?:[-:]\d+)?\))?")
_SETS = re.compile(rf"{_SET.pattern}(?:[,;/| ]+{_SET.pattern})+")
_NOUN = "(?:choice|rank|place|pref|preference)"
_PLACE = re.compile(rf"{_NOUN}(\d+)|(\d+)(?:st|nd|rd|th){_NOUN}?|({'|'.join(PLACES)}){_NOUN}?")


def scores_in(word: str) -> list[list[float]]:
    """A cell's one score, or that of each of its sets, or nothing. No set ends level."""
    if match := SCORE.fullmatch(word):
        parts = (cells.word(part) for part in match.groups())
        return [[0.5 if part in ("1/2", "\u00bd") else float(part) for part in parts]]
    sets = [[*map(float, one)] for one in _SET.findall(word)] if _SETS.fullmatch(word) else []
    return sets if all(own != other for own, other in sets) else []


def most_scores(values: pd.Series) -> int:
    """The most scores that one cell holds, among a few hundred."""
    labels = {*map(str, values.iloc[:: 1 + len(values) // 300])}
    return max((len(scores_in(cells.word(label))) for label in labels), default=0)


def read_scores(frame: pd.DataFrame, columns: Sequence[Hashable]) -> Array:
    """The two sides' scores, or their sets won if there are several. NaN where there are none."""
    if len(columns) % 2 or most_scores(frame[columns[0]]):
        sets = [one for column in columns for one in _sets_in(frame, column)]
    else:
        numbers = np.array([cells.read_numbers(frame, column) for column in columns])
        sets = [*numbers.reshape(len(columns) // 2, 2, -1)]
    if len(sets) == 1:
        return sets[0]
    won = np.sum([one > one[::-1] for one in sets], axis=0)
    return np.where(won.any(axis=0), won, np.nan)


def _sets_in(frame: pd.DataFrame, column: Hashable) -> list[Array]:
    """The first score of each cell, then its second, and so on."""
    codes, words = cells.words_in(frame, column)
    none = [np.nan, np.nan]
    by_set = zip_longest(*(scores_in(word) or [none] for word in words), fillvalue=none)
    return [np.array(one)[codes].T for one in by_set]


def place_in(text: object) -> int:
    """The place that a header or a cell such as 'Choice 2', '2nd' or 'Second' names, or 0."""
    if not (match := _PLACE.fullmatch(header_key(text))):
        return 0
    return PLACES.index(match[3]) + 1 if match[3] else int(match[1] or match[2])


def read_places(frame: pd.DataFrame, column: Hashable) -> Array:
    """A column of places as numbers, with NaN for blanks."""
    if frame[column].dtype.kind != "O":
        return cells.read_numbers(frame, column)
    codes, labels = cells.factorize(frame, column)
    spelt = np.array([*map(place_in, labels.tolist()), 0])[codes]
    others = frame[[column]].mask(spelt[:, None] > 0) if spelt.any() else frame
    return np.where(spelt > 0, spelt, cells.read_numbers(others, column))
