"""Reading a file of results, whatever its format."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from augment_pc.files import reading
from augment_pc.files.raw import File
from augment_pc.layouts import cells, choice
from augment_pc.layouts.cleaning import clean_names, with_types
from augment_pc.layouts.header import Header
from augment_pc.layouts.long_rankings import LongRankings, usual_columns
from augment_pc.layouts.request import Request
from augment_pc.win_table import WinTable


def read_table(
    source: File,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    merge_case: bool = True,
    **columns: Any,
) -> WinTable:
    """Read games, win counts or a square matrix from a file. Names are always text.

    Parameters
    ----------
    source
        A path, an open file, or "-" for standard input: delimited text, xlsx, JSON, JSON Lines
        or Parquet, gzipped or not. The content decides the format.
    sheet, encoding, delimiter, decimal
        For files in which these cannot be told.
    merge_case
        Merge, with a warning, names that differ only in letter case.
    **columns
        The keywords of `WinTable.from_games`.

    Examples
    --------
    >>> import io
    >>> read_table(io.StringIO("Home;Away;Score\\nAna;Bo;3-1\\nBo;Cy;2-2"))
    <WinTable: 3 competitors, 2 games>
    """
    request = Request(merge_case=bool(merge_case), **columns)
    frame = load(source, request.named_columns(), sheet, encoding, delimiter, decimal)
    return WinTable(choice.read_games(frame, request))


def read_frame(
    source: File,
    *,
    names: Iterable[Hashable] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    merge_case: bool = True,
) -> pd.DataFrame:
    """Read a file into a clean DataFrame, for a formula or for `PlackettLuce.from_frame`.

    `names` are the columns of competitors, if they lack the usual headers. They stay text and are
    tidied. Other columns that hold only numbers become numbers. The rest is as in `read_table`.

    Examples
    --------
    >>> import io
    >>> read_frame(io.StringIO("winner;loser;rest\\n007;NA;1,5")).iloc[0].tolist()[:2]
    ['007', 'NA']
    """
    listed = None if names is None else [names] if isinstance(names, str) else list(names)
    frame = load(source, list(map(str, listed or [])), sheet, encoding, delimiter, decimal)
    frame = typed_frame(frame, listed, merge_case).reset_index(drop=True)
    frame.attrs = {}
    return frame


def read_by_competitor(source: File) -> pd.DataFrame:
    """A file with a row for each competitor, indexed by its column of names or else its first."""
    frame = reading.load(source, lambda rows: None)
    if frame.shape[1] < 2 or cells.parse_number(str(frame.columns[-1]), ".") is not None:
        raise cells.fault(frame, "It needs a header, a column of names and a column of values.")
    names = [*usual_columns(Header(frame.columns), "competitor"), frame.columns[0]][0]
    frame = typed_frame(frame, [names], merge_case=False)
    cells.require(frame, names, frame[names].isna().to_numpy(), "is not a name. Fill it in.")
    cells.require(frame, names, frame[names].duplicated().to_numpy(), "is listed twice. Keep one.")
    return frame.set_index(names)


def load(
    source: File,
    wanted: Collection[str],
    sheet: str | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
) -> pd.DataFrame:
    """The file's cells, under the header that has the `wanted` columns or else usual ones."""
    known_header = partial(choice.known_header, wanted=wanted)
    return reading.load(source, known_header, sheet, encoding, delimiter, decimal)


def typed_frame(
    frame: pd.DataFrame, names: Sequence[Hashable] | None, merge_case: bool
) -> pd.DataFrame:
    """A frame from `load`, with tidy names in the given or the usual columns, and with numbers."""
    if names is None:
        header = Header(frame.columns)
        names = [side for pair in header.sides() + header.winners() for side in pair]
        if not names and LongRankings.recognizes(header):
            names = usual_columns(header, "competitor")
    found = [cells.find_column(frame, name) for name in names]
    clean_names(frame, found, merge_case)
    return with_types(frame, found)
