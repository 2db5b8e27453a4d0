"""PrefLib's rankings: a row for each order, with its count and then each item's position."""

import re

import numpy as np
import pandas as pd

from augment_pc.display.text import distinct, quoted
from augment_pc.errors import DataError, check_dense
from augment_pc.reading.formats.source import described

PREFLIB_START = re.compile(rb"\s*(?:#.*\n){0,40}# *DATA TYPE: *(?:[st]o[ci]|cat)\b")
_NAME = re.compile(r"^# *ALTERNATIVE NAME (\d+): *(.*)$", re.MULTILINE)
_ORDER = re.compile(r"(\d{1,15}):([\d,{} ]*)")
_PLACE = re.compile(r"\{[^{}]*\}|\d+")


def read_preflib(data: bytes) -> pd.DataFrame:
    """A tie for the last place of a full order is the unranked, whose position is infinite."""
    text = data.decode()
    names = {number: name.strip() or number for number, name in _NAME.findall(text)}
    column = {number: at for at, number in enumerate(names, 1)}
    lines = dict(enumerate(map(str.strip, text.split("\n")), 1))
    lines = {number: line for number, line in lines.items() if line and line[0] != "#"}
    check_dense(len(lines), len(names), "Its orders", "Use fewer of them.")
    table = np.full((len(lines), 1 + len(names)), np.nan)
    for row, (number, line) in zip(table, lines.items(), strict=True):
        match = _ORDER.fullmatch(line)
        places = [re.findall(r"\d+", one) for one in _PLACE.findall(match[2] if match else "")]
        listed = [item for place in places for item in place]
        if not match or len(set(listed) & set(names)) < len(listed):
            raise DataError(
                f"line {number}: {quoted(line)} is not a count and an order of the alternatives, "
                "such as 3: 1,{2,4},3. Correct it, or remove the line."
            )
        row[0] = int(match[1])
        for position, place in enumerate(places, 1):
            is_rest = position == len(places) and len(place) > 1 and len(listed) == len(names)
            row[[column[item] for item in place]] = np.inf if is_rest else position
    frame = pd.DataFrame(table, list(lines), distinct(["count", *names.values()]))
    return described(frame, is_ballots=True)
