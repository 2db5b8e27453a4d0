"""Chess games in PGN: a row for each game, and a column for each tag. The moves are skipped."""

import re
from collections.abc import Iterator

import pandas as pd

from augment_pc.reading.formats.records import frame_of_records

PGN_START = re.compile(rb'(?:[^\n,\[]{0,200}\n){0,20} *\[\w+ +"')
_TAG = re.compile(rb'^ *\[(\w+) +"(.*?)" *\] *$', re.MULTILINE)


def read_pgn(data: bytes) -> pd.DataFrame:
    """Indexed by the line on which each game begins."""
    return frame_of_records(_games(data), "line")


def _games(data: bytes) -> Iterator[tuple[int, dict[str, str | None]]]:
    tags: dict[str, str | None] = {}
    line, start, end = 1, 0, 0
    for match in _TAG.finditer(data):
        name, value = match[1].decode(), re.sub(r'\\(["\\])', r"\1", match[2].decode())
        if tags and (name in tags or data[end : match.start()].strip()):
            yield line, tags
            tags = {}
        if not tags:
            line, start = line + data.count(b"\n", start, match.start()), match.start()
        tags[name], end = None if value == "?" else value, match.end()
    yield line, tags
