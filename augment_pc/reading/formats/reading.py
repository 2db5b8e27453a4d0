"""A file's cells as a frame, whatever its format."""

import re

import pandas as pd

from augment_pc.data.source import described
from augment_pc.display.text import option, plain, quoted
from augment_pc.errors import AugmentError, DataError
from augment_pc.reading.formats import parquet, pgn, preflib, raw, records, workbook
from augment_pc.reading.formats.delimited import read_delimited
from augment_pc.reading.formats.grid import HeaderFinder
from augment_pc.reading.formats.raw import FileOptions

#: How files of other formats begin, and what to do with each.
_UNREAD = {
    rb"%PDF-": "a PDF. Get the results as CSV",
    rb"SQLite format": "an SQLite database. Export the table of results as CSV",
    rb"RD[XA][23]\n|X\n\0\0\0": "R's own format. Save the data with write.csv",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "an archive. Unpack it first",
    rb"ARROW1\0": "a Feather file. Save it as Parquet",
    rb"<stata_dta>|\$FL[23]": "a Stata or SPSS file. Export it as CSV",
}
_UNREAD_TEXT = {
    rb"(.*\n)*?001 +\d+ .* \d+ [wb] [-+=01]": "FIDE's TRF, a chess tournament report. Export the "
    "games as PGN, or the pairings as CSV",
    rb"\s*\(;\s*[A-Z]{2}\[": "SGF, a Go record. List the games as black, white and winner",
    rb"(?i)\s*<(!doctype|html|table|\?xml)": "HTML or XML. Save its table as CSV",
    rb"(\s*//.*\n)+\s*[\[{]": "JSON with comments. Remove the lines that begin with //",
    rb"\s*(#.*\n)*# *DATA TYPE: *wmd": "PrefLib's wmd, a graph for matching, with no rankings. "
    "Use a file of the type soc, soi, toc or toi",
    rb"version https://git-lfs": "a Git LFS pointer. Get the file itself with git lfs pull",
}


def load(source: raw.File, known_header: HeaderFinder, options: FileOptions) -> pd.DataFrame:
    """The file's cells, as text where the format has no types, with a `Source` in the attrs."""
    name = raw.name_of(source)
    try:
        data = raw.read_bytes(source)
        _name_if_unread(data, _UNREAD, re.DOTALL)
        if data.startswith(workbook.WORKBOOK_START):
            frame, title = workbook.read_workbook(data, known_header, options)
            name += f", sheet {quoted(title)}"
        elif options.sheet is not None:
            raise DataError(f"It is not a workbook. Leave {option('sheet')} out.")
        elif data.startswith(b"PAR1") and b"\0" in data:
            frame = _with_own_header(parquet.read_parquet(data), options)
        else:
            data, encoding = raw.as_utf8(data, options.encoding)
            frame = described(_read_text(data, known_header, options), encoding=encoding)
    except AugmentError as error:
        raise type(error)(f"{plain(name)}: {error}") from error.__cause__
    return described(frame, name=name, decimal=options.decimal)


def _read_text(data: bytes, known_header: HeaderFinder, options: FileOptions) -> pd.DataFrame:
    if data.startswith(b"```"):  # Markdown's fence goes, and the lines keep their numbers
        data = re.sub(rb"(?m)^```\w* *$", b"", data)
    if data.isspace() or not data:
        raise DataError("It is empty. Give a header, and then one row for each game.")
    _name_if_unread(data, _UNREAD_TEXT, re.NOFLAG)
    for start, read in [
        (records.JSON_START, records.read_json),
        (pgn.PGN_START, pgn.read_pgn),
        (preflib.PREFLIB_START, preflib.read_preflib),
    ]:
        if start.match(data):
            return _with_own_header(read(data), options)
    return read_delimited(data, known_header, options)


def _name_if_unread(data: bytes, formats: dict[bytes, str], flags: re.RegexFlag) -> None:
    for start, what in formats.items():
        if re.match(start, data[:5000], flags):
            raise DataError(f"It is {what}.")


def _with_own_header(frame: pd.DataFrame, options: FileOptions) -> pd.DataFrame:
    if options.header is not None:
        raise DataError(f"Its format names its own columns. Leave {option('header')} out.")
    return frame
