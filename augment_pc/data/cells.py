"""Columns and cells of a user's frame: finding them, reading numbers, and pointing at faults."""

import re
import shlex
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data.frames import native
from augment_pc.data.names import header_key, union
from augment_pc.data.source import as_headed, numbered, source_of
from augment_pc.display.text import counted, option, plain, quoted, quoted_list, suggestion
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array

#: How files say that a cell has no value. These never apply to names.
BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--", "\u2013", "\u2014", "*", "\\n"}
TRUE, FALSE = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0"}
_DIGIT_GROUPS = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|inf|infinity)")


#: Stands for the value of a formula that was saved with none.
UNSAVED = "#UNSAVED!"
#: What a spreadsheet puts in a cell that it cannot work out.
SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NULL!", "#NUM!", UNSAVED}
SPREADSHEET_ERRORS |= {"#SPILL!", "#CALC!", "#FIELD!", "#BUSY!", "#BLOCKED!", "#ERROR!"}

#: How refusals end.
FILL_IN = "Fill it in, or remove the row."
CORRECT = "Correct it, or remove the row."
ONE_IS_NEEDED = "A result between at least two competitors is needed."

_SCIENTIFIC = re.compile(r"\d\.\d+[eE]\+\d\d")
_ROUNDED = "is an id that has lost its last digits. Save the column as text."


class Remedy(NamedTuple):
    """Keywords to add, if the `condition` is true of the data."""

    condition: str
    options: dict[str, Any]


class RefusalError(DataError):
    """A refusal in parts, so that its `remedies` can be tried before they are offered."""

    cause: str = ""
    remedies: Sequence[Remedy] = ()
    #: What to say where there is no remedy to offer.
    otherwise: str = ""
    #: Whether the fault is in what the columns are, and not in some cells.
    is_about_layout: bool = False


class BadRowsError(RefusalError):
    """A fault in the rows that a mask marks, without which the rest could be read."""

    bad: Array


def as_frame(frame: object) -> pd.DataFrame:
    """A pandas, polars, Arrow or Dask frame as pandas', or a refusal."""
    frame = native(frame)
    if isinstance(frame, pd.Series):
        return frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise DataError(
            f"Expected a DataFrame; got {type(frame).__name__}. Wrap the data in "
            "pandas.DataFrame(...), or read a file with read_table or read_frame."
        )
    return frame


def place(frame: pd.DataFrame, position: int) -> str:
    """A row as the user would look it up."""
    source = source_of(frame)
    label = frame.index[position]
    is_numbered = not isinstance(label, str)  # a file of attributes is indexed by its names
    return f"{source.unit} {label}" if source and is_numbered else f"row {quoted(label)}"


def fault(frame: pd.DataFrame, message: str) -> DataError:
    """An error about the frame as a whole, which names its file."""
    source = source_of(frame)
    return DataError(f"{plain(source.name)}: {message}" if source else message)


def refusal(
    frame: pd.DataFrame, cause: str, remedies: Sequence[Remedy] = (), otherwise: str = ""
) -> RefusalError:
    """A `fault` that keywords may mend."""
    offers = [f"If {one.condition}, add {advice(frame, **one.options)}." for one in remedies]
    error = RefusalError(*fault(frame, " ".join([cause, *(offers or [otherwise])]).strip()).args)
    error.cause = cause
    error.remedies = remedies
    error.otherwise = otherwise
    return error


def bad_cell(
    frame: pd.DataFrame,
    column: Hashable,
    bad: Array,
    problem: str,
    remedies: Sequence[Remedy] = (),
    otherwise: str = "",
) -> BadRowsError:
    """An error about the first cell that the mask `bad` marks."""
    return _with_rows(refusal(frame, _about(frame, column, bad, problem), remedies, otherwise), bad)


def bad_rows(frame: pd.DataFrame, bad: Array, problem: str) -> BadRowsError:
    """An error about the first row that the mask `bad` marks."""
    more = f" ({bad.sum() - 1:,} more like it)" if bad.sum() > 1 else ""
    return _with_rows(refusal(frame, f"{place(frame, int(bad.argmax()))}{more}: {problem}"), bad)


def _with_rows(whole: RefusalError, bad: Array) -> BadRowsError:
    error = BadRowsError(*whole.args)
    vars(error).update(vars(whole), bad=bad)
    return error


def ask(
    frame: pd.DataFrame,
    column: Hashable,
    unclear: Array,
    question: str,
    remedies: Sequence[Remedy] = (),
    otherwise: str = "",
) -> None:
    """Refuse the marked cells, if any. They may be sound, so leaving them out is no remedy."""
    if unclear.any():
        raise refusal(frame, _about(frame, column, unclear, question), remedies, otherwise)


def _about(frame: pd.DataFrame, column: Hashable, bad: Array, problem: str) -> str:
    position = int(np.argmax(bad))
    others = int(np.count_nonzero(bad)) - 1
    value = frame[column].iloc[position]
    shown = "an empty cell" if pd.isna(value) is True else quoted(value)
    if shown == quoted(UNSAVED):
        shown = "a formula"
        problem = "has no saved value. Open it in a spreadsheet, and save it."
    more = f" ({others:,} more like it)" if others else ""
    return f"{place(frame, position)}, column {quoted(column)}{more}: {shown} {problem}"


def advice(frame: pd.DataFrame, **options: Any) -> str:
    """Options in backticks, ready to use: flags for a file, and keywords for a DataFrame."""
    if not is_file(frame):
        return "`" + ", ".join(f"{name}={value!r}" for name, value in options.items()) + "`"
    words = []
    for name, given in options.items():
        for value in given if name == "keep" and isinstance(given, list) else [given]:
            words.append("--keep-case" if name == "merge_case" else "--" + name.replace("_", "-"))
            if isinstance(value, dict):
                value = [f"{key}={'skip' if one is None else one}" for key, one in value.items()]
            if not isinstance(value, bool):
                parts = value if isinstance(value, list | tuple) else [value]
                text = ",".join(_by_number(plain(part)) for part in parts)
                words[-1] += ("=" if text.startswith("-") else " ") + shlex.quote(text)
    return f"`{' '.join(words)}`"


def is_file(frame: pd.DataFrame) -> bool:
    """Whether the frame is a file's, so that the options for files apply."""
    source = source_of(frame)
    return source is not None and source.unit != "ordering"


def _by_number(name: str) -> str:
    """A column with no name of its own is best given by its number."""
    return as_headed(name)[1] or name


def describe_rows(frame: pd.DataFrame, reasons: dict[str, Array]) -> list[str]:
    """For each reason whose mask marks any rows, how many they are and where the first is."""
    return [some_rows(frame, mask, f" {reason}") for reason, mask in reasons.items() if mask.any()]


def some_rows(frame: pd.DataFrame, mask: Array, reason: str = "") -> str:
    """The marked rows, as in '3 rows (first at line 7)'."""
    return f"{counted(mask.sum(), 'row')}{reason} (first at {place(frame, int(np.argmax(mask)))})"


def require(frame: pd.DataFrame, column: Hashable, bad: Array, problem: str) -> None:
    """Refuse the cells that the mask `bad` marks, if there are any."""
    if bad.any():
        raise bad_cell(frame, column, bad, problem)


def find_column(frame: pd.DataFrame, name: object) -> Hashable:
    """The frame's column of this name, exactly, in any case and spacing, or a file's by number."""
    if not isinstance(name, Hashable):
        raise DataError(f"Expected a column name; got {type(name).__name__}. Add it to the frame.")
    found = [column for column in frame.columns if column == name] or [
        column for column in frame.columns if header_key(column) == header_key(name) != ""
    ]
    if not found and is_file(frame):
        places = numbered(frame)
        if str(name).isdecimal() and int(str(name)) in places:
            return places[int(str(name))]
        repeated = f"{header_key(name)}column"
        if twins := [at for at, one in places.items() if header_key(one) == f"{repeated}{at}"]:
            numbers = " or ".join(map(str, twins))
            raise fault(
                frame,
                f"{len(twins)} columns are called {quoted(name)}. Give its number: {numbers}.",
            )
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
    return quoted_list(frame.columns, 15) or "missing"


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
        marks = labels[np.unique(codes[bad])]
        remedies = []
        if is_file(frame) and len(marks) <= 5 and not re.search(r"\d", "".join(map(str, marks))):
            condition = f"{quoted_list(marks)} can be read as an empty cell"
            remedies = [Remedy(condition, {"missing": list(marks)})]
        otherwise = "Correct it, or leave the cell empty."
        raise bad_cell(frame, column, bad, "is not a number.", remedies, otherwise)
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
    remedy = f"Give the decimal mark with {option('decimal')}" if source else "Convert it first"
    ask(frame, column, differ[codes], f"could be thousands or a fraction. {remedy}.")
    return "."


def read_amounts(frame: pd.DataFrame, column: Hashable, noun: str) -> Array:
    """A column of counts or weights, none negative or infinite, with NaN for blanks."""
    numbers = read_numbers(frame, column)
    bad = (numbers < 0) | np.isinf(numbers)
    if bad.any():
        raise bad_cell(frame, column, bad, f"cannot be {noun}. Use a finite number, 0 or more.")
    return numbers


def read_flags(frame: pd.DataFrame, column: Hashable) -> Array:
    """A yes-or-no column as booleans, where a blank, such as NA, means no."""
    codes, words = words_in(frame, column)
    yes = np.array([text in TRUE | {"x", "neutral"} for text in words])
    no = FALSE | BLANKS - {"*", "#n/a"}  # a star or a failed lookup could as well mean yes
    bad = ~(yes | np.array([text in no for text in words]))[codes]
    if bad.any():
        raise bad_cell(frame, column, bad, "is neither true nor false. Use true/false or 1/0.")
    return yes[codes]


def encode(frame: pd.DataFrame, columns: Sequence[Hashable]) -> tuple[pd.Index, list[Array]]:
    """The names in these columns, and each column as numbers into them (-1 for no name)."""
    codes, labels = zip(*(factorize(frame, column) for column in columns), strict=True)
    for column, code, label in zip(columns, codes, labels, strict=True):
        _check_names(frame, column, code, label)
    names, places = union(labels)
    blank = np.zeros(len(names), bool)
    if names.dtype.kind not in "biufmM":
        blank[:] = [isinstance(name, str) and not name.strip() for name in names.tolist()]
    lookups = [np.append(np.where(blank[at], -1, at), -1).astype(at.dtype) for at in places]
    return names, [lookup.take(code) for lookup, code in zip(lookups, codes, strict=True)]


def _check_names(frame: pd.DataFrame, column: Hashable, codes: Array, labels: pd.Index) -> None:
    if labels.dtype.kind == "f":
        is_bad = np.abs(labels) >= 2**53
        problem = _ROUNDED
    elif is_file(frame):
        texts = [str(label) for label in labels.tolist()]
        is_bad = np.array([text in SPREADSHEET_ERRORS for text in texts], bool)
        problem = f"is a spreadsheet's error, and no name. {CORRECT}"
        if not is_bad.any():
            is_bad = np.array([bool(_SCIENTIFIC.fullmatch(text)) for text in texts], bool)
            problem = _ROUNDED
    else:
        return
    if is_bad.any():
        require(frame, column, np.append(is_bad, False)[codes], problem)


def words_in(frame: pd.DataFrame, column: Hashable) -> tuple[Array, list[str]]:
    """A column's codes, and the `word` of each. The last word is that of an empty cell."""
    codes, labels = factorize(frame, column)
    return codes, [*map(word, labels.tolist()), ""]


def sample(frame: pd.DataFrame, size: int = 1000) -> pd.DataFrame:
    """Rows spread over the frame, which are enough to judge what a column holds."""
    return frame.iloc[:: 1 + len(frame) // size]


def as_text(values: pd.Series) -> pd.Series:
    """The cells that are not blank."""
    texts = values.dropna().astype(object).map(str).astype(object)
    return texts[[text.strip().casefold() not in BLANKS for text in texts]]


def is_numbers(values: pd.Series) -> bool:
    """Whether nearly all of a short column's filled cells are numbers."""
    texts = as_text(values)
    return 0 < 0.9 * len(texts) <= sum(bool(_NUMBER.fullmatch(word(text))) for text in texts)
