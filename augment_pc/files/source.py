"""Which file a frame came from."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Source:
    """The file behind a frame, kept in its `attrs`. Such a frame is indexed by line or row."""

    name: str
    unit: str = "line"
    #: The decimal mark, where it is known.
    decimal: str | None = None
    #: Whether the file's delimiter hints that 1.234 could mean one thousand and more.
    continental: bool = False


def source_of(frame: pd.DataFrame) -> Source | None:
    """The file that the frame was read from, if any."""
    source = frame.attrs.get("source")
    return source if isinstance(source, Source) else None
