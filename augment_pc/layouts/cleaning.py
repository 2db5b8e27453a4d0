"""A file's text columns, turned into tidy names and into numbers."""

import re
from collections import Counter
from collections.abc import Collection, Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.names import describe_twins, find_twins, header_key, tidy
from augment_pc.errors import DataError, warn
from augment_pc.layouts import cells

_PADDED = re.compile(r"0\d+")


def clean_names(frame: pd.DataFrame, columns: Collection[Hashable], merge_case: bool) -> None:
    """Give each competitor in these columns one spelling, as text, in place."""
    parts, counts = {}, Counter[str]()
    for column in dict.fromkeys(cells.find_column(frame, name) for name in columns):
        codes, labels = cells.factorize(frame, column)
        parts[column] = codes, [str(label) for label in labels.tolist()]
        uses = np.bincount(codes[codes >= 0], minlength=len(labels)).tolist()
        counts.update({name: n for name, n in zip(parts[column][1], uses, strict=True) if n})
    usual = spellings(counts, merge_case)
    for column, (codes, texts) in parts.items():
        lookup, names = pd.Series(
            [usual.get(text) or None for text in texts], dtype=object
        ).factorize()
        frame[column] = pd.Categorical.from_codes(np.append(lookup, -1)[codes], names.tolist())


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
    return pd.Series(np.array([*(text or None for text in texts), None])[codes], frame.index)


def spellings(counts: Counter[str], merge_case: bool) -> dict[str, str]:
    """The spelling to use for each name in a file, given how often each one occurs."""
    tidied = {name: tidy(name) for name in counts}
    totals: Counter[str] = Counter()
    for name, count in counts.items():
        totals[tidied[name]] += count
    twins = find_twins(sorted(totals)) if merge_case else []
    if twins:
        warn(
            f"Merged names that differ only in letter case: {describe_twins(twins)}. "
            "To keep them apart, pass merge_case=False (--keep-case)."
        )
    usual = {name: max(group, key=totals.__getitem__) for group in twins for name in group}
    return {name: usual.get(clean, clean) for name, clean in tidied.items()}
