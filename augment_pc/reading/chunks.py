"""A log too long to hold, read a chunk at a time into one table."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import Games
from augment_pc.data.names import union
from augment_pc.data.source import described
from augment_pc.errors import AugmentWarning, DataError, warn
from augment_pc.reading import choice
from augment_pc.reading.columns.cleaning import spellings
from augment_pc.reading.columns.request import Request
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.win_table import pooled


def as_chunks(source: Any) -> Iterator[pd.DataFrame] | None:
    """The frames that the source gives, or None if it is a file."""
    if hasattr(type(source), "partitions"):
        source = source.partitions
    elif hasattr(type(source), "columns"):
        source = [source]
    elif not (hasattr(source, "get_chunk") or isinstance(source, list | tuple | Iterator)) or (
        hasattr(source, "read") and not hasattr(source, "get_chunk")
    ):
        return None
    frames = (cells.as_frame(part).copy(deep=False) for part in source)
    return (described(one, name=f"chunk {at}", unit="row") for at, one in enumerate(frames, 1))


def read_chunks(chunks: Iterable[pd.DataFrame], request: Request) -> Reading[Games]:
    """Letter case is merged at the end, when the commonest spelling is known."""
    total = None
    notes = dict[str, str]()
    for chunk in chunks:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AugmentWarning)
            part = choice.read_games(chunk, replace(request, merge_case=False, may_be_empty=True))
        for text in (str(one.message) for one in caught):
            alike = re.sub(r"'[^']*'|\d[\d,]*", "", text)  # but for their names and numbers
            notes.setdefault(alike, f"{chunk.attrs['source'].name}, and perhaps others: {text}")
        parts = [part] if total is None else [total, part]
        names, places = union([one.competitors for one in parts])
        total = pooled(names, [one.results for one in parts], places)
    if total is None or not len(games := total.results):
        raise DataError("The chunks hold no games. A result between two competitors is needed.")
    for note in notes.values():
        warn(note)
    names = total.competitors.astype(str)
    uses = sum(np.bincount(side, games.counts(), len(names)) for side in games.sides())
    spelt = spellings(
        Counter(dict(zip(names, np.asarray(uses), strict=True))), bool(request.merge_case)
    )
    names, (place,) = union([names.map(spelt)])
    if games.shares is None:
        games = games.take(place[games.first] != place[games.second])
    return choice.announce(pooled(names, [games], [place]), request.merge_case)
