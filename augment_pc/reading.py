"""Reading a file of results, whatever its format."""

from collections.abc import Collection, Hashable, Iterable
from typing import Any

import pandas as pd

from augment_pc.display.text import option, plain, quoted
from augment_pc.errors import AugmentError, DataError, check_choice
from augment_pc.files import formats, raw
from augment_pc.files.delimited import read_delimited
from augment_pc.files.grid import names_games, names_rankings
from augment_pc.files.source import Source
from augment_pc.layouts import cells
from augment_pc.layouts.cleaning import as_matrix, clean_names, with_types
from augment_pc.layouts.header import Header, layouts
from augment_pc.layouts.long_rankings import usual_columns
from augment_pc.win_table import WinTable

#: The keywords that say which columns hold the games.
GAME_COLUMNS = ["winner", "loser", "first", "second", "outcome", "scores", "counts"]


def read_table(
    source: Any,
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
    frame = load(source, named_columns(columns), sheet, encoding, delimiter, decimal)
    return table_in(frame, merge_case, **columns)


def read_frame(
    source: Any,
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


def named_columns(options: dict[str, Any]) -> list[str]:
    """The columns that these options name, which help to find the header."""
    given = (options.get(role) for role in [*GAME_COLUMNS, "weights", "neutral"])
    lists = (names if isinstance(names, list | tuple) else [names] for names in given)
    return [name for names in lists for name in names if isinstance(name, str)]


def load(
    source: Any,
    wanted: Collection[str],
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """The file's cells, as text where the format has no types, with a `Source` in the attrs."""
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    name, unit, mark = raw.name_of(source), "row", None
    try:
        data = raw.read_bytes(source)
        if data.startswith(b"PK\x03\x04"):
            frame, title = formats.read_workbook(data, sheet, wanted, decimal)
            name += f", sheet {quoted(title)}"
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            raise DataError("It is an old or a locked Excel file. Save it as plain xlsx, or CSV.")
        elif sheet is not None:
            raise DataError(f"It is not an xlsx workbook. Leave {option('sheet')} out.")
        elif data.startswith(b"PAR1") and b"\0" in data:
            frame = formats.read_parquet(data)
        elif (data := raw.as_utf8(data, encoding)).isspace() or not data:
            raise DataError("It is empty. Give a header, and then one row for each game.")
        elif formats.JSON_START.match(data):
            frame, unit = formats.read_json(data)
        else:
            (frame, mark), unit = read_delimited(data, delimiter, wanted), "line"
    except AugmentError as error:
        raise type(error)(f"{plain(name)}: {error}") from error.__cause__
    frame.attrs = {"source": Source(name, unit, decimal, continental=mark == ";")}
    return frame


def table_in(
    frame: pd.DataFrame, merge_case: bool, competitors: Any = None, **columns: Any
) -> WinTable:
    """The table in a frame from `load`."""
    if not named_columns(columns) and (table := as_matrix(frame, merge_case)):
        if competitors is not None:
            raise cells.fault(frame, "A matrix brings its own names. Leave competitors= out.")
        return table
    if not named_columns(columns) and holds_rankings(frame):
        raise cells.fault(frame, "It holds rankings. Use PlackettLuce.from_frame(read_frame(...)).")
    found = layouts(frame, **columns)
    clean_names(frame, [side for one in found for side in (one.first, one.second)], merge_case)
    return WinTable.from_games(frame, competitors=competitors, **columns)


def holds_rankings(frame: pd.DataFrame) -> bool:
    """Whether the header is that of rankings, and not of games."""
    return names_rankings(frame.columns) and not names_games(frame.columns)


def typed_frame(frame: pd.DataFrame, names: list[Any] | None, merge_case: bool) -> pd.DataFrame:
    """A frame from `load`, with tidy names in the given or the usual columns, and with numbers."""
    if names is None:
        header = Header(frame.columns)
        names = [side for pair in header.sides() + header.winners() for side in pair]
        names = usual_columns(frame.columns)["competitor"] if holds_rankings(frame) else names
    found = [cells.find_column(frame, name) for name in names]
    clean_names(frame, found, merge_case)
    return with_types(frame, found)
