"""What lets a file be read without editing: rows to keep, tidy names, and numbers."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import describe_twins, find_twins, fold, header_key, tidy
from augment_pc.data.source import numbered
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.errors import DataError, mention, warn
from augment_pc.reading.columns.sample import MOST_COLUMNS

#: The name to use for each other spelling.
Aliases: TypeAlias = Mapping[str, str] | None

_PADDED = re.compile(r"0\d+")
_WHOLE_FLOAT = re.compile(r"\d+\.0")
_POLL_RANK = re.compile(r"\(\d\d?\) (.+)")
_APART = "To keep them apart, pass merge_case=False (--keep-case)."
#: Each column's wanted value or values; or conditions such as "Valid=TRUE" and "Note!=Walkover".
Keep: TypeAlias = Mapping[Hashable, Any] | str | Iterable[str] | None
Missing: TypeAlias = str | Iterable[str] | None


def clean_names(
    frame: pd.DataFrame, columns: Collection[Hashable], merge_case: bool, aliases: Aliases = None
) -> None:
    """Give each competitor in these columns one spelling, as text, in place."""
    found = dict.fromkeys(cells.find_column(frame, name) for name in columns)
    parts = {column: cells.factorize(frame, column) for column in found}
    texts = _whole_ids([[str(label) for label in labels.tolist()] for _, labels in parts.values()])
    counts = Counter[str]()
    for (codes, _), own in zip(parts.values(), texts, strict=True):
        uses = np.bincount(codes[codes >= 0], minlength=len(own)).tolist()
        counts.update({name: n for name, n in zip(own, uses, strict=True) if n})
    usual = spellings(counts, merge_case, aliases)
    for (column, (codes, _)), own in zip(parts.items(), texts, strict=True):
        spelt = pd.Series([usual.get(text) or None for text in own], dtype=object)
        lookup, names = spelt.factorize()
        frame[column] = pd.Categorical.from_codes(np.append(lookup, -1)[codes], names.tolist())


def _whole_ids(columns: list[list[str]]) -> list[list[str]]:
    """pandas writes the id 7 as 7.0 in a column that has a gap, and as 7 in one that has none."""
    if not any(texts and all(map(str.isdigit, texts)) for texts in columns):
        return columns
    is_float = _WHOLE_FLOAT.fullmatch
    return [[text[:-2] for text in own] if all(map(is_float, own)) else own for own in columns]


def with_types(frame: pd.DataFrame, names: Collection[Hashable]) -> pd.DataFrame:
    """The frame with numbers or booleans in each column that holds only those, `names` aside."""
    known = {name for column in names for name in cells.factorize(frame, column)[1].tolist()}
    typed = frame.copy(deep=False)
    for at, column in enumerate(frame.columns):
        part = frame.iloc[:, [at]]
        if part[column].dtype.kind == "O":
            typed.isetitem(at, _typed(part, column, column in names, known))
    return typed


def _typed(frame: pd.DataFrame, column: Hashable, is_name: bool, known: set[str]) -> Any:
    try:
        codes, labels = cells.factorize(frame, column)
    except DataError:  # lists in a Parquet file
        return frame[column]
    texts = [tidy(str(label)) for label in labels.tolist()]
    words = {text.casefold() for text in texts} - cells.BLANKS
    is_name |= "winner" in header_key(column) and not known.isdisjoint(texts)
    if words and not is_name and not any(map(_PADDED.fullmatch, words)):
        with suppress(DataError):
            numbers = cells.read_numbers(frame, column)
            if words <= {"true", "false"}:
                return pd.array(numbers, "boolean") if np.isnan(numbers).any() else numbers == 1
            if not (np.abs(numbers) >= 2**53).any():  # or long ids would be rounded
                return numbers.astype(np.int64) if (numbers % 1 == 0).all() else numbers
    if len(frame) * max(map(len, texts), default=0) > 10**8:  # long texts, kept once each
        return frame[column]
    return pd.Series(np.array([*(text or None for text in texts), None])[codes], frame.index)


def spellings(counts: Counter[str], merge_case: bool, aliases: Aliases = None) -> dict[str, str]:
    """The spelling to use for each name in a file, given how often each one occurs."""
    tidied = {name: tidy(name) for name in counts}
    if aliases:
        tidied = _with_aliases(tidied, aliases)
    if merge_case:
        tidied = _without_polls(tidied)
    totals: Counter[str] = Counter()
    for name, count in counts.items():
        totals[tidied[name]] += count
    twins = find_twins(sorted(totals), fold) if merge_case else []
    if twins:
        warn(f"Merged names that differ only in letter case: {describe_twins(twins)}. {_APART}")
    usual = {name: max(group, key=totals.__getitem__) for group in twins for name in group}
    return {name: usual.get(clean, clean) for name, clean in tidied.items()}


def _with_aliases(names: dict[str, str], aliases: Mapping[str, str]) -> dict[str, str]:
    wanted = {fold(alias): name for alias, name in aliases.items()}
    if wanted.keys().isdisjoint(map(fold, names.values())):
        warn(f"None of the aliases, such as {quoted(next(iter(aliases)))}, is a name in the file.")
    return {raw: wanted.get(fold(name), name) for raw, name in names.items()}


def _without_polls(names: dict[str, str]) -> dict[str, str]:
    """College schedules put the week's rank before a name, as in '(3) Texas'."""
    marked = (name for name in names.values() if name[:1] == "(")
    ranked = {name: match[1] for name in marked if (match := _POLL_RANK.fullmatch(name))}
    if len(set(ranked.values())) == len(ranked) and {*ranked.values()}.isdisjoint(names.values()):
        return names
    warn(f"Took off the rank before names such as {quoted(next(iter(ranked)))}. {_APART}")
    return {raw: ranked.get(name, name) for raw, name in names.items()}


def with_distinct_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A repeated header is told apart by its number, as in 'G (column 3)'."""
    if frame.columns.is_unique:
        return frame
    uses = Counter(map(header_key, frame.columns))
    names = [
        f"{name} (column {at})" if uses[header_key(name)] > 1 else name
        for at, name in numbered(frame).items()
    ]
    return frame.set_axis(names, axis=1)


def without_headings(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the rows in which one text, such as a month, fills each of four or more columns."""
    if frame.shape[1] < 4 or any(kind.kind != "O" for kind in frame.dtypes):
        return frame
    columns = [values for _, values in frame.iloc[:, :MOST_COLUMNS].items()]
    labels = [{*one.array.categories} for one in columns if one.dtype == "category"]
    try:
        texts = set.intersection(*labels) if labels else {*columns[0].dropna()}
        texts = {text for text in texts if re.search(r"[^\W\d]", str(text))}
        texts -= cells.SPREADSHEET_ERRORS
        rows = np.arange(len(frame) if texts else 0)
        for values in columns:
            rows = rows[values.iloc[rows].isin(texts).to_numpy()] if len(rows) else rows
    except TypeError:  # lists
        return frame
    if len(rows):
        found = frame.iloc[rows].to_numpy(object, na_value=None)
        rows = rows[(found == found[:, :1]).all(axis=1)]
    if not len(rows):
        return frame
    is_heading = np.isin(np.arange(len(frame)), rows)
    mention(f"Passed over {cells.some_rows(frame, is_heading, ' of headings')}.")
    return frame[~is_heading]


def without_markers(frame: pd.DataFrame, missing: Missing) -> pd.DataFrame:
    """With an empty cell for each of these markers."""
    if markers := [str(marker) for marker in _listed(missing)]:
        frame = frame.copy(deep=False)
        for at, (_, values) in enumerate(frame.items()):
            own = values if values.dtype.kind == "O" else values.map(cells.word)
            frame.isetitem(at, values.mask(own.isin(markers).to_numpy(bool)))
    return frame


def kept_rows(frame: pd.DataFrame, keep: Keep) -> pd.DataFrame:
    """The rows that meet the conditions. Values are compared as words, and never run."""
    for (name, is_wanted), values in _conditions(keep).items():
        column = cells.find_column(frame, name)
        codes, words = cells.words_in(frame, column)
        wanted = {cells.word(value) for value in values}
        present = {words[code] for code in np.unique(codes)}
        if wanted.isdisjoint(present) or (not is_wanted and present <= wanted):
            found = quoted_list(sorted(present), 10)
            text = f"{option('keep')} would keep all of the rows or none, since {quoted(column)}"
            raise cells.fault(frame, f"{text} holds {found}. Give some of those.")
        is_kept = np.array([(word in wanted) == is_wanted for word in words])[codes]
        mention(f"Kept {is_kept.sum():,} of {len(frame):,} rows, by {quoted(column)}.")
        frame = frame[is_kept]
    return frame


def _conditions(keep: Keep) -> dict[tuple[Hashable, bool], list[Any]]:
    """The values for each column, and whether those are the wanted ones."""
    if isinstance(keep, Mapping):
        return {(column, True): _listed(values) for column, values in keep.items()}
    conditions: dict[tuple[Hashable, bool], list[Any]] = {}
    for text in _listed(keep):
        if not (match := re.fullmatch(r"(.+?) *(!?)==? *(.*)", str(text))):
            raise DataError(f"{option('keep')} takes COLUMN=VALUE or COLUMN!=VALUE; got {text!r}.")
        conditions.setdefault((match[1], not match[2]), []).append(match[3])
    return conditions


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if pd.api.types.is_list_like(given) else [given]
