"""A file's cells as a frame, whatever its format."""

import pandas as pd

from augment_pc.display.text import option, plain, quoted
from augment_pc.errors import AugmentError, DataError, check_choice
from augment_pc.files import json_records, parquet, raw, workbook
from augment_pc.files.delimited import read_delimited
from augment_pc.files.grid import HeaderFinder
from augment_pc.files.source import Source


def load(
    source: raw.File,
    known_header: HeaderFinder,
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
            frame, title = workbook.read_workbook(data, sheet, known_header, decimal)
            name += f", sheet {quoted(title)}"
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            raise DataError("It is an old or a locked Excel file. Save it as plain xlsx, or CSV.")
        elif sheet is not None:
            raise DataError(f"It is not an xlsx workbook. Leave {option('sheet')} out.")
        elif data.startswith(b"PAR1") and b"\0" in data:
            frame = parquet.read_parquet(data)
        elif (data := raw.as_utf8(data, encoding)).isspace() or not data:
            raise DataError("It is empty. Give a header, and then one row for each game.")
        elif json_records.JSON_START.match(data):
            frame, unit = json_records.read_json(data)
        else:
            (frame, mark), unit = read_delimited(data, delimiter, known_header), "line"
    except AugmentError as error:
        raise type(error)(f"{plain(name)}: {error}") from error.__cause__
    frame.attrs = {"source": Source(name, unit, decimal, continental=mark == ";")}
    return frame
