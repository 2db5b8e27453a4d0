"""Columns and cells of a user's frame: finding them, reading numbers, and pointing at faults."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from augment_pc.data.names import header_key, union
from augment_pc.display.text import counted, listing, option, plain, quoted, suggestion
from augment_pc.errors import DataError
from augment_pc.files.source import source_of
from augment_pc.links import Array

#: How files say that a cell has no value. These never apply to names.
BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--", "\u2013", "\u2014", "*"}
TRUE, FALSE = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0"}
_DIGIT_GROUPS = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|inf|infinity)")


def as_frame(frame: object) -> pd.DataFrame:
    """A pandas DataFrame, or a refusal."""
    if isinstance(frame, pd.Series):
        return frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise DataError(
            f"Expected a pandas DataFrame; got {type(frame).__name__}. Wrap the data in "
            "pandas.DataFrame(...), or read a file with read_table or read_frame."
        )
    return frame


def place(frame: pd.DataFrame, position: int) -> str:
    """A row as the user would look it up."""
    source = source_of(frame)
    label = frame.index[position]
    return f"{source.unit} {label}" if source else f"row {quoted(label)}"


def fault(frame: pd.DataFrame, message: str) -> DataError:
    """An error about the frame as a whole, which names its file."""
    source = source_of(frame)
    return DataError(f"{plain(source.name)}: {message}" if source else message)


def bad_cell(frame: pd.DataFrame, column: Hashable, bad: Array, problem: str) -> DataError:
    """An error about the first cell that the mask `bad` marks."""
    position, others = int(np.argmax(bad)), int(np.count_nonzero(bad)) - 1
    value = frame[column].iloc[position]
    shown = "an empty cell" if pd.isna(value) is True else quoted(value)
    more = f" ({others:,} more like it)" if others else ""
    where = f"{place(frame, position)}, column {quoted(column)}{more}"
    return fault(frame, f"{where}: {shown} {problem}")


def describe_rows(frame: pd.DataFrame, reasons: dict[str, Array]) -> list[str]:
    """For each reason whose mask marks any rows, how many they are and where the first is."""
    return [
        f"{counted(mask.sum(), 'row')} {reason} (first at {place(frame, int(np.argmax(mask)))})"
        for reason, mask in reasons.items()
        if mask.any()
    ]


def require(frame: pd.DataFrame, column: Hashable, bad: Array, problem: str) -> None:
    """Refuse the cells that the mask `bad` marks, if there are any."""
    if bad.any():
        raise bad_cell(frame, column, bad, problem)


def find_column(frame: pd.DataFrame, name: object) -> Hashable:
    """The frame's column of this name, exactly or else in any case and spacing."""
    if not isinstance(name, Hashable):
        raise DataError(f"Expected a column name; got {type(name).__name__}. Add it to the frame.")
    found = [column for column in frame.columns if column == name] or [
        column for column in frame.columns if header_key(column) == header_key(name) != ""
    ]
    if len(found) > 1:
        raise fault(frame, f"{len(found)} columns are called {quoted(name)}. Rename all but one.")
    if not found:
        raise fault(
            frame,
            f"There is no column {quoted(name)}.{suggestion(name, frame.columns)} "
            f"The columns are {column_list(frame)}.",
        )
    return found[0]


def column_list(frame: pd.DataFrame) -> str:
    """The frame's columns, for a message."""
    return listing([quoted(column) for column in frame.columns], 15) or "missing"


def factorize(frame: pd.DataFrame, column: Hashable) -> tuple[Array, pd.Index]:
    """A column's codes (-1 where missing) and its distinct values, some perhaps unused."""
    values = frame[column]
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.array.codes, values.array.categories
    try:
        return values.factorize()
    except TypeError:
        bad = ~values.map(pd.api.types.is_hashable).to_numpy(bool)
        raise bad_cell(frame, column, bad, "cannot be a label. Use text or a number.") from None


def word(value: object) -> str:
    """A label in one spelling: 'Tie ' is 'tie', and 1.0 and '1,0' are '1'."""
    text = " ".join(str(value).casefold().split())
    number = text.replace(",", ".")
    return f"{float(number):.17g}" if _NUMBER.fullmatch(number) else text


def read_numbers(frame: pd.DataFrame, column: Hashable) -> Array:
    """A column as floats, with NaN for blanks."""
    values = frame[column]
    if values.dtype.kind in "biuf":
        return values.to_numpy(float, na_value=np.nan)
    codes, labels = factorize(frame, column)
    texts = [_DIGIT_GROUPS.sub("", str(label).strip().casefold()) for label in labels.tolist()]
    decimal = _decimal_mark(frame, column, texts, codes)
    numbers = [parse_number(text, decimal) for text in texts]
    bad = np.array([*(number is None for number in numbers), False])[codes]
    if bad.any():
        raise bad_cell(frame, column, bad, "is not a number. Correct it, or leave the cell empty.")
    return np.array([*numbers, np.nan], float)[codes]


def parse_number(text: str, decimal: str) -> float | None:
    """The number that lower-case text spells, NaN for a blank, or None."""
    if text in BLANKS:
        return np.nan
    if text in ("true", "false"):
        return float(text == "true")
    grouping = "," if decimal == "." else "."
    whole, mark, fraction = text.replace("\u2212", "-").partition(decimal)
    if grouping in whole and not _GROUPED[grouping].fullmatch(whole):
        return None
    text = whole.replace(grouping, "") + ("." if mark else "") + fraction
    return float(text) if _NUMBER.fullmatch(text) else None


def _decimal_mark(frame: pd.DataFrame, column: Hashable, texts: list[str], codes: Array) -> str:
    """The one mark under which the column reads, or a question where 1,234 could go both ways."""
    source = source_of(frame)
    if source and source.decimal:
        return source.decimal
    marks = ",." if source and source.continental else ","
    if not any(mark in text for text in texts for mark in marks):
        return "."
    points, commas = ([parse_number(text, mark) for text in texts] for mark in ".,")
    if points.count(None) != commas.count(None):
        return "." if points.count(None) < commas.count(None) else ","
    one, other = np.array([[*points, 0], [*commas, 0]], float)
    differ = (one < other) | (one > other)
    if differ[codes].any():
        remedy = f"Give the decimal mark with {option('decimal')}" if source else "Convert it first"
        raise bad_cell(frame, column, differ[codes], f"could be thousands or a fraction. {remedy}.")
    return "."


def read_amounts(frame: pd.DataFrame, column: Hashable, noun: str) -> Array:
    """A column of counts or weights, none negative or infinite, with NaN for blanks."""
    numbers = read_numbers(frame, column)
    bad = (numbers < 0) | np.isinf(numbers)
    if bad.any():
        raise bad_cell(frame, column, bad, f"cannot be {noun}. Use a finite number, 0 or more.")
    return numbers


def read_flags(frame: pd.DataFrame, column: Hashable) -> Array:
    """A yes-or-no column as booleans, where an empty cell means no."""
    codes, labels = factorize(frame, column)
    words = [*map(word, labels), ""]
    yes = np.array([text in TRUE | {"x", "neutral"} for text in words])
    bad = ~(yes | np.array([text in FALSE | {""} for text in words]))[codes]
    if bad.any():
        raise bad_cell(frame, column, bad, "is neither true nor false. Use true/false or 1/0.")
    return yes[codes]


def encode(frame: pd.DataFrame, columns: Sequence[Hashable]) -> tuple[pd.Index, list[Array]]:
    """The names in these columns, and each column as numbers into them (-1 for no name)."""
    codes, labels = zip(*(factorize(frame, column) for column in columns), strict=True)
    names, places = union(labels)
    blank = np.zeros(len(names), bool)
    if names.dtype.kind not in "biufmM":
        blank[:] = [isinstance(name, str) and not name.strip() for name in names.tolist()]
    lookups = [np.append(np.where(blank[at], -1, at), -1).astype(at.dtype) for at in places]
    return names, [lookup.take(code) for lookup, code in zip(lookups, codes, strict=True)]
