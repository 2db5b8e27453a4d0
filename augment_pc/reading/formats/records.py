"""JSON and other records, each with keys of its own, gathered into a frame of text."""

import io
import json
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.source import described
from augment_pc.display.text import listing, plain, quoted
from augment_pc.errors import DataError, TooLargeError
from augment_pc.reading.formats.raw import check_cells

MAX_NESTING = 100
#: The keys under which games usually stand.
_HOLDERS = {"matches", "games", "fixtures", "results", "rounds"}
#: How JSON begins, and a title such as "[draft]" does not.
JSON_START = re.compile(rb'\s*(\[\s*[\[{\]]|\{\s*["}])')
# Numbers stay as they were written, since 1.10 may be a name.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)


class _Column:
    """Only the filled cells, so that a rare key costs next to nothing."""

    def __init__(self) -> None:
        self.rows, self.codes, self.texts = array("i"), array("i"), dict[str, int]()

    def whole(self, height: int) -> pd.Categorical:
        codes = np.full(height, -1, np.int8 if len(self.texts) < 127 else np.int32)
        np.put(codes, self.rows, self.codes)
        numbers, texts = pd.Index(map(_storable, self.texts), dtype=object).factorize()
        if len(texts) < len(numbers):
            codes = np.append(numbers, -1)[codes.astype(int)]
        return pd.Categorical.from_codes(codes, texts, validate=False)


def frame_of_records(
    records: Iterable[tuple[int, Mapping[str, str | None]]], unit: str
) -> pd.DataFrame:
    """From each record's number, which counts a `unit` such as a line, and its cells."""
    columns, numbers = defaultdict[str, _Column](_Column), array("q")
    for row, (number, record) in enumerate(records):
        numbers.append(number)
        for key, text in record.items():
            column = columns[key]
            if text:
                column.rows.append(row)
                column.codes.append(column.texts.setdefault(text, len(column.texts)))
        check_cells(row + 1, len(columns))
    filled = {_storable(key): one.whole(len(numbers)) for key, one in columns.items() if one.rows}
    empty = pd.Categorical.from_codes(np.full(len(numbers), -1), [])
    cells = {key: filled.get(key, empty) for key in map(_storable, columns)}
    return described(pd.DataFrame(cells, np.array(numbers), copy=False), unit=unit)


def _storable(text: str) -> str:
    """JSON can spell half of a surrogate pair, which can be neither stored nor printed."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def read_json(data: bytes) -> pd.DataFrame:
    """Records in a list, or one to a line; or an object of columns."""
    _check_nesting(data)
    lines = ((number, line) for number, line in enumerate(io.BytesIO(data), 1) if line.strip())
    opening = list(islice(lines, 2))
    records: Iterable[tuple[int, Any]]
    if opening[1:] and all(line.strip()[:1] + line.strip()[-1:] == b"{}" for _, line in opening):
        records, unit = ((n, _decode(line, n)) for n, line in chain(opening, lines)), "line"
    else:
        records, unit = enumerate(_records(_decode(data, 1)), 1), "record"
    return frame_of_records(((n, _cells(one, f"{unit} {n}")) for n, one in records), unit)


def _records(content: Any) -> list[Any]:
    if isinstance(content, list):
        return [game for record in content for game in _games_within(record)]
    lists = {key: value for key, value in content.items() if isinstance(value, list) and value}
    holders = [key for key, value in lists.items() if isinstance(value[0], dict)]
    holders = [key for key in holders if key in _HOLDERS] or holders
    is_alike = len({frozenset(content[key][0]) for key in holders}) == 1
    if holders[1:] and not is_alike:
        raise DataError(f"It has lists of records under {listing(holders)}. Keep only one.")
    if holders:
        return _records([record for key in holders for record in content[key]])
    if {"columns", "data"} <= set(lists) and all(isinstance(row, list) for row in lists["data"]):
        return [dict(zip(map(str, lists["columns"]), row, strict=False)) for row in lists["data"]]
    if len(lists) == len(content) > 1:
        if len({len(column) for column in lists.values()}) > 1:
            raise DataError(f"Its lists {listing(lists)} differ in length. Give each game in each.")
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    if content and all(isinstance(value, dict) for value in content.values()):
        rows = dict.fromkeys(chain(*content.values()))
        if all(map(str.isdigit, rows)):  # as pandas saves a frame
            return [{key: column.get(row) for key, column in content.items()} for row in rows]
        if len({tuple(value) for value in content.values()}) == 1 and len(content) > 2:
            return list(content.values())  # records by their ids
    return [content]


def _games_within(record: Any) -> list[Any]:
    """The record itself, or its games if it is a round that holds some."""
    for key in _HOLDERS.intersection(record) if isinstance(record, dict) else ():
        if isinstance(record[key], list) and all(isinstance(one, dict) for one in record[key]):
            own = {name: value for name, value in record.items() if name != key}
            if record[key] and len(own) <= 3 and all(len(one) > 1 for one in record[key]):
                return [own | game for game in record[key]]
    return [record]


def _cells(record: Any, where: str, prefix: str = "") -> dict[str, str | None]:
    """An object within a record gives columns like home.name, and two numbers a score like 3-1."""
    if not isinstance(record, dict):
        raise DataError(
            f"{where}: {quoted(record)} is not a record. "
            'Write each game as an object, such as {"winner": "Ana", "loser": "Bo"}.'
        )
    cells: dict[str, str | None] = {}
    for key, value in record.items():
        if value is None or isinstance(value, str):
            cells[prefix + key] = value
        elif isinstance(value, dict):
            cells |= _cells(value, where, f"{prefix}{key}.")
        elif isinstance(value, list) and len(value) == 2 and all(str(x).isdigit() for x in value):
            cells[prefix + key] = "-".join(value)
        else:
            cells[prefix + key] = None if value in ([], [None, None]) else str(value)
    return cells


def _check_nesting(data: bytes) -> None:
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, others)
    codes = np.frombuffer(marks.replace(b'""', b""), np.uint8)
    brackets = codes[~np.logical_xor.accumulate(codes == ord('"')) & (codes != ord('"'))]
    depths = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)).cumsum(dtype="i4")
    if depths.max(initial=0) > MAX_NESTING:
        raise TooLargeError(
            f"Its JSON is nested more than {MAX_NESTING} deep, which is the limit. "
            "Give a list of flat records."
        )


def _decode(data: bytes, line: int) -> Any:
    try:
        return _DECODER.decode(data.decode().rstrip())
    except json.JSONDecodeError as error:
        raise DataError(
            f"line {line + error.lineno - 1}, character {error.colno}: this is not JSON "
            f"({plain(error.msg)}). Give a list of records, or one record a line."
        ) from None
