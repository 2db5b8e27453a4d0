"""The columns that a formula uses, in types that mean the same in every frame."""

import re
from collections.abc import Collection, Hashable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import header_key
from augment_pc.data.responses import cells_as_missing
from augment_pc.display.text import quoted, quoted_list
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array

#: What people type for a number that they lack, without its punctuation.
_NO_VALUE = ("", "na", "nan", "null", "none", "unknown", "missing", "tbd")
#: An infinity, and a spreadsheet's error.
_NO_NUMBER = re.compile(r"[-+]?inf(inity)?|#[a-z/0_]+[!?]|err:\d+")
#: A number with a slip or a unit, such as '2 mg'. A level such as '3+' or '<1' is none.
_ALMOST_NUMBER = re.compile(r"-?\d[\d.,]* ?[^\W\d]*\??")
#: Text is rare in a column if it fills one cell, or less than this share.
_RARE = 0.02


def for_patsy(
    frame: pd.DataFrame, names: Collection[Hashable], mended: Collection[Hashable] = ()
) -> pd.DataFrame:
    """A copy of some columns, in types that patsy understands. Only the `mended` may have gaps."""
    picked = frame.iloc[:, :0].copy()
    for name in names:
        column = cells.find_column(frame, name)
        problem = f"is missing, and the formula needs it. {cells.FILL_IN}"
        if name not in mended:
            cells.require(frame, column, frame[column].isna().to_numpy(), problem)
        picked[name] = _plain(frame[column])
    return picked


def _plain(values: pd.Series) -> pd.Series:
    """Categories keep their order, and dates their zone. All else gets a NumPy type."""
    kinds = pd.CategoricalDtype | pd.PeriodDtype
    if isinstance(values.dtype, kinds) or values.dtype.kind in "mM":
        return values.copy()
    if is_decimals(values):
        return values.map(float, na_action="ignore").astype(float)
    array = values.to_numpy(copy=True)
    # Unsigned numbers would wrap round in I(a - b), and short ones overflow in I(a ** 2).
    widest = {"i": np.int64, "u": np.int64, "f": float}.get(array.dtype.kind, array.dtype)
    return pd.Series(array, values.index, widest)


def is_decimals(values: pd.Series) -> bool:
    """Whether these are Decimals, as from a database, which patsy would take for levels."""
    if values.dtype.kind != "O" or isinstance(values.dtype, pd.CategoricalDtype | pd.StringDtype):
        return False
    kinds = set(map(type, values.dropna().tolist()))
    return Decimal in kinds and kinds <= {Decimal, int, float}


def like_training(
    frame: pd.DataFrame,
    training: pd.DataFrame,
    more: Collection[Hashable],
    mended: Collection[Hashable],
) -> pd.DataFrame:
    """`for_patsy` for new rows, whose columns take the types of the training's."""
    picked = for_patsy(frame, [*training.columns, *more], mended)
    for name, kind in training.dtypes.items():
        values = picked[name]
        if isinstance(values.dtype, pd.CategoricalDtype):
            picked[name] = values = _plain(pd.Series(np.asarray(values), values.index))
        if kind.kind == "O" and values.dtype.kind in "bif":
            picked[name] = values = _as_levels(values, training[name])
        if isinstance(kind, pd.CategoricalDtype):
            is_new = (values.notna() & ~values.isin(kind.categories)).to_numpy()
            levels = quoted_list(kind.categories)
            problem = f"has no place in the order of the levels. Use one of {levels}."
            cells.require(picked, name, is_new & bool(kind.ordered), problem)
            every = [*kind.categories, *values[is_new].unique()]
            picked[name] = pd.Categorical(values, every, kind.ordered)
        elif kind.kind == "b" and values.dtype.kind != "b" and values.notna().all():
            picked[name] = cells.read_flags(picked, name)
        elif kind.kind in "if" and values.dtype.kind not in "if":
            picked[name] = cells.read_numbers(picked, name)
        elif getattr(kind, "tz", None) and getattr(values.dtype, "tz", None):
            picked[name] = values.dt.tz_convert(kind.tz)
    return picked


def _as_levels(values: pd.Series, fitted: pd.Series) -> pd.Series:
    """Numbers as the levels that spell them, as 1 is "1" where the levels are "1", "2" and "F"."""
    levels = {cells.word(level): level for level in fitted.unique() if isinstance(level, str)}
    return values.map({one: levels.get(cells.word(one), one) for one in values.unique().tolist()})


def in_order(values: Any, index: pd.Index, code: str) -> Any:
    """A term's values in the order of the rows. Labelled ones are matched by their index."""
    if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(index):
        return values
    if not values.index.is_unique or not index.is_unique or not index.isin(values.index).all():
        raise DataError(
            f"The term {quoted(code)} has an index that cannot be matched with the rows' index. "
            "Put its variables in columns of the frame, or look names up with .map()."
        )
    return values.loc[index]


def require_finite(frame: pd.DataFrame, code: str, values: Array) -> None:
    """Refuse the rows for which a term has no finite value."""
    if (is_bad := ~np.isfinite(values)).any():
        shown = frame.iloc[:, :0].assign(**{code: values.astype(str)})
        problem = (
            "is not a finite number, as after a division by 0 or the log of a number that is not "
            "above 0. Change the term, or correct or remove the row."
        )
        raise cells.bad_cell(shown, code, is_bad, problem)


def stray_text(frame: pd.DataFrame, name: Hashable) -> Array | None:
    """Where a column of numbers holds text, which would turn it into a category. Else None.

    Among a few values, only a mark such as '?' or '#DIV/0!' is a stray, or a rare '2 mg'. So '1',
    '2' and 'F' are levels.
    """
    if frame[name].dtype.kind != "O" or isinstance(frame[name].dtype, pd.CategoricalDtype):
        return None
    codes, labels = cells.factorize(frame, name)
    words = [str(label).strip().lower() for label in labels]
    parsed = [cells.parse_number(word, ".") for word in words]
    odd = ~np.isfinite(np.array(parsed, float))
    if odd.all():
        return None
    is_text = odd[codes] & (codes >= 0)
    is_rare = is_text.sum() <= max(1, _RARE * len(frame))
    texts = [words[at] for at in np.flatnonzero(odd)]
    only_slips = bool(texts) and all(_is_slip(text, is_rare) for text in texts)
    if only_slips or (len(words) > 5 and odd.mean() < 0.25):
        return is_text
    if texts and is_rare and len(words) - len(texts) > 2:
        warn(
            f"The column {quoted(name)} is taken for a category, because of the text in "
            f"{cells.some_rows(frame, is_text)}. Correct that, or put the column in C()."
        )
    return None


def _is_slip(text: str, is_rare: bool) -> bool:
    is_mark = header_key(text) in _NO_VALUE or _NO_NUMBER.fullmatch(text)
    return bool(is_mark or (is_rare and _ALMOST_NUMBER.fullmatch(text)))


def check_text(frame: pd.DataFrame) -> None:
    """Refuse a column of numbers that is held as text, or has `stray_text`."""
    for name in frame:
        if (is_stray := stray_text(frame, name)) is not None:
            problem = (
                "is text in a column of numbers. Correct it, or if the column holds levels put it "
                "in C()."
            )
            remedies = cells_as_missing(frame, name, is_stray)
            raise cells.bad_cell(frame, name, is_stray | (not is_stray.any()), problem, remedies)
