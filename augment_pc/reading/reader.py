"""Reading a file of results, whatever its format, or a long log a chunk at a time."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.frames import native
from augment_pc.data.games import Games
from augment_pc.data.names import checked_pairs, tidy, union
from augment_pc.data.source import described
from augment_pc.display.progress import working
from augment_pc.errors import AugmentWarning, DataError, recorded, warn
from augment_pc.reading import choice, fixtures
from augment_pc.reading.columns import cleaning
from augment_pc.reading.columns.cleaning import Keep, Missing, clean_names, spellings, with_types
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import Request
from augment_pc.reading.formats import grid, reading
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.long_rankings import LongRankings, usual_columns
from augment_pc.reading.new_games import NewGames
from augment_pc.reading.win_table import WinTable, pooled

#: Other spellings with their names, or a file of those.
AliasTable: TypeAlias = "Mapping[Any, Any] | pd.Series | File | None"


def read_table(
    source: "File | pd.DataFrame | Iterable[pd.DataFrame]",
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
        A path, an open file, or "-" for standard input: delimited text, xlsx, xls, ods, JSON,
        Parquet or PGN, gzipped or not. The content decides the format. Frames that are the
        chunks of a long log, or a Dask frame, are read one at a time and added up.
    sheet, encoding, delimiter, decimal
        For files in which these cannot be told.
    merge_case
        Merge, with a warning, names that differ only in letter case.
    **columns
        The keywords of `WinTable.from_games`, in which a column may be a number from 1. Also
        ``header``, its line or False for none; ``missing``, markers of empty cells; ``keep``,
        such as ``{"season": 2024}`` or ``"Note!=Walkover"``; ``aliases``, a dict or a file of
        other spellings and their names; and ``skip_bad=True``, to leave bad rows out.

    Examples
    --------
    >>> import io
    >>> read_table(io.StringIO("Home;Away;Score\\nAna;Bo;3-1\\nBo;Cy;2-2"))
    <WinTable: 3 competitors, 2 games>
    """
    reader = Reader.of(FileOptions(sheet, encoding, delimiter, decimal), merge_case, columns)
    if (chunks := as_chunks(source)) is not None:
        return WinTable(read_chunks(map(reader.prepared, chunks), reader.request))
    with recorded() as said:
        games = choice.read_games(reader.frame(source), reader.request)
    return WinTable(games.with_notes(said))


def read_frame(
    source: File,
    *,
    names: Iterable[Hashable] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    merge_case: bool = True,
    header: int | None = None,
    missing: Missing = None,
    keep: Keep = None,
    aliases: AliasTable = None,
) -> pd.DataFrame:
    """Read a file into a clean DataFrame, for a formula or for `PlackettLuce.from_frame`.

    `names` are the columns of competitors, if they lack the usual headers. They stay text and are
    tidied. Other columns that hold only numbers become numbers. `source`, `sheet`, `encoding`,
    `delimiter`, `decimal`, `merge_case`, `header`, `missing`, `keep` and `aliases` are as in
    `read_table`.

    Examples
    --------
    >>> import io
    >>> read_frame(io.StringIO("winner;loser;rest\\n007;NA;1,5")).iloc[0].tolist()[:2]
    ['007', 'NA']
    """
    listed = None if names is None else [names] if isinstance(names, str) else list(names)
    others = {"header": header, "missing": missing, "keep": keep, "aliases": aliases}
    reader = Reader.of(FileOptions(sheet, encoding, delimiter, decimal), merge_case, others)
    frame = reader.typed_frame(source, listed).reset_index(drop=True)
    frame.attrs = {}
    return frame


def read_by_competitor(source: File) -> pd.DataFrame:
    """A file with a row for each competitor, indexed by its column of names or else its first."""
    frame = reading.load(source, grid.first_full, FileOptions())
    if frame.shape[1] < 2 or cells.parse_number(str(frame.columns[-1]), ".") is not None:
        raise cells.fault(frame, "It needs a header, a column of names and a column of values.")
    names = [*usual_columns(Header(frame.columns), "competitor"), frame.columns[0]][0]
    frame = _typed(frame, [names], Request(merge_case=False))
    cells.require(frame, names, frame[names].isna().to_numpy(), "is not a name. Fill it in.")
    cells.require(frame, names, frame[names].duplicated().to_numpy(), "is listed twice. Keep one.")
    return frame.set_index(names)


def read_fixtures(
    source: "File | pd.DataFrame | Iterable[tuple[Hashable, Hashable]]",
    reader: "Reader",
    coding: NewGames,
    competitors: pd.Index,
) -> pd.DataFrame:
    """Games to predict, from a file, a frame or pairs of names."""
    given = native(source)
    if isinstance(given, str | os.PathLike) or hasattr(given, "read"):
        frame = reading.load(given, partial(fixtures.sides_header, coding=coding), reader.file)
    elif isinstance(given, pd.DataFrame):
        frame = given
    else:
        pairs = checked_pairs(given, "the games")
        frame = pd.DataFrame(pairs, columns=list(coding.home_and_away()), dtype=object)
    merge_case, aliases = bool(reader.request.merge_case), reader.request.aliases
    return fixtures.listed_games(reader.prepared(frame), coding, competitors, merge_case, aliases)


@dataclass(frozen=True)
class Reader:
    """All that the user said about a file, sorted by the step that it bears on."""

    file: FileOptions
    missing: Missing
    keep: Keep
    request: Request

    @classmethod
    def of(cls, file: FileOptions, merge_case: bool, others: dict[str, Any]) -> "Reader":
        """From the keywords of `read_table`."""
        rest = dict(others)
        header, missing, keep = (rest.pop(name, None) for name in ("header", "missing", "keep"))
        rest["aliases"] = read_aliases(rest.get("aliases"))
        request = Request(merge_case=bool(merge_case), **rest)
        file = replace(file, header=header, skip_bad=bool(request.skip_bad))
        return cls(file, missing, keep, request)

    def frame(self, source: Any) -> pd.DataFrame:
        """The file's cells, for a layout to read."""
        return self.prepared(self._load(source, self.request.named_headers()))

    def prepared(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows to keep, with each column under a name of its own."""
        return self._kept(cleaning.without_headings(cleaning.with_distinct_columns(frame)))

    def typed_frame(self, source: File, names: Sequence[Hashable] | None) -> pd.DataFrame:
        """The file's cells, with tidy `names` and with numbers."""
        frame = self._load(source, list(map(str, names or [])))
        return _typed(self._kept(frame), names, self.request)

    def _load(self, source: File, wanted: Collection[str]) -> pd.DataFrame:
        with working("Reading"):
            return reading.load(source, partial(choice.known_header, wanted=wanted), self.file)

    def _kept(self, frame: pd.DataFrame) -> pd.DataFrame:
        return cleaning.without_markers(cleaning.kept_rows(frame, self.keep), self.missing)


def read_aliases(given: AliasTable) -> dict[str, str] | None:
    """Each other spelling with its name. A file has a row for each, in that order."""
    if given is None:
        return None
    if isinstance(given, Mapping | pd.Series):
        return {str(alias): tidy(str(name)) for alias, name in given.items()}
    table = reading.load(given, grid.first_full, FileOptions(header=False))
    if table.shape[1] != 2 or table.isna().any(axis=None):
        raise cells.fault(table, "Each row of aliases needs two cells: a spelling, and its name.")
    return read_aliases(dict(table.to_numpy(object)))


def _typed(frame: pd.DataFrame, names: Sequence[Hashable] | None, request: Request) -> pd.DataFrame:
    """A file's frame, with tidy names in the given or the usual columns, and with numbers."""
    if names is None:
        header = Header(frame.columns)
        names = [side for pair in header.sides() + header.winners() for side in pair]
        if not names and LongRankings.recognizes(header):
            names = usual_columns(header, "competitor")
    found = [cells.find_column(frame, name) for name in names]
    frame = frame.copy(deep=False)
    clean_names(frame, found, bool(request.merge_case), request.aliases)
    typed = with_types(frame, found)
    for at, kind in enumerate(frame.dtypes):
        if getattr(kind, "ordered", False) and typed.dtypes.iloc[at].kind == "O":
            typed.isetitem(at, frame.iloc[:, at])  # Parquet knows the order of its levels
    return typed


def as_chunks(source: Any) -> Iterator[pd.DataFrame] | None:
    """The frames that the source gives, or None if it is a file."""
    is_listed = isinstance(source, list | tuple | Iterator) and not hasattr(source, "read")
    if hasattr(type(source), "partitions"):
        source = source.partitions
    elif hasattr(type(source), "columns"):
        source = [source]
    elif not (is_listed or hasattr(source, "get_chunk")):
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
    counts = Counter(dict(zip(names, np.asarray(uses), strict=True)))
    names, (place,) = union([names.map(spellings(counts, bool(request.merge_case)))])
    if games.shares is None:
        games = games.take(place[games.first] != place[games.second])
    return choice.announce(pooled(names, [games], [place]), request.merge_case)
