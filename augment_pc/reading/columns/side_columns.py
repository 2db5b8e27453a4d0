"""Two sides are two columns that share their values, or that can be made from other columns."""

import re
from collections.abc import Hashable
from itertools import combinations

import numpy as np
import pandas as pd

from augment_pc.reading.columns import cells
from augment_pc.reading.columns.header import Header, Marks, tokens
from augment_pc.reading.columns.labels import SCORE
from augment_pc.reading.columns.request import Pair

_NOUNS = {
    *("team", "player", "model", "competitor", "item", "club", "fighter", "option", "name"),
    *("candidate", "condition", "generator", "system", "method", "stimulus", "image", "script"),
}
#: Those of others who come in pairs.
_BYSTANDERS = {
    *("umpire", "referee", "judge", "manager", "coach", "captain", "pitcher", "country", "city"),
    *("conference", "conf", "division", "hand", "stance", "formation", "color", "colour", "qb"),
}
_VERSUS = re.compile(r"(.+?) (?:vs\.?|v\.?|@|versus) (.+)", re.IGNORECASE)


def find_sides(frame: pd.DataFrame, header: Header) -> Pair | None:
    """The likeliest pair, first side first. A column like 'Ana vs. Bo' is split in the frame."""
    rows = cells.sample(frame).iloc[:, :200].reset_index(drop=True)
    texts = {column: cells.as_text(values) for column, values in rows.items()}
    texts = {column: one for column, one in texts.items() if len(one) > len(rows) / 2}
    is_number = {column: cells.is_numbers(one[:50]) for column, one in texts.items()}
    usual, merits = header.sides() + header.winners(), {}
    for two in combinations(texts, 2):
        if is_number[two[0]] != is_number[two[1]]:
            continue
        pair = two[::-1] if Marks.of(two[::-1]).is_usual and not Marks.of(two).is_usual else two
        marks, words = Marks.of(pair), {*tokens(pair[0]), *tokens(pair[1])}
        is_named = pair in usual or (marks.is_usual and bool(words & _NOUNS))
        if is_number[pair[0]]:  # ids, which nothing but a header can tell from other numbers
            is_id = words <= {*_NOUNS, "id", *marks[:2]} and is_named
            if not (is_id or rows.shape[1] == 2):
                continue
        shared = _shared(texts[pair[0]], texts[pair[1]])
        if not words & _BYSTANDERS and shared is not None and (is_named or shared > 0.3):
            merits[pair] = (
                shared > 0.3,
                not is_number[pair[0]],
                is_named,
                marks.is_usual,
                "id" not in words,
                shared * min(len(texts[one]) * texts[one].nunique() for one in pair),
            )
    if merits:
        return max(merits, key=merits.__getitem__)
    for column, one in texts.items():
        if one.map(_VERSUS.fullmatch).notna().mean() > 0.95 and one.str.count(":").mean() < 0.1:
            return _split(frame, column)
    return None


def _shared(one: pd.Series, other: pd.Series) -> float | None:
    """The share of cells whose value is in both columns, unless they cannot be two sides."""
    share = float(min(one.isin(other).mean(), other.isin(one).mean()))
    both = one.index.intersection(other.index)
    if not len(both) or (one[both] == other[both]).mean() > 0.1:
        return None
    labels = {cells.word(text) for text in [*one[:50], *other[:50]]}
    if labels <= cells.TRUE | cells.FALSE | {"w", "l", "d", "win", "loss", "tie", "draw"}:
        return None
    is_figures = all(
        SCORE.fullmatch(text) or re.fullmatch(r"[-\d/: .]{8,}", text) for text in labels
    )
    return None if is_figures and not cells.is_numbers(one[:50]) else share


def halves_of(column: Hashable) -> Pair:
    """The two columns that one like 'Ana vs. Bo' is split into."""
    return f"{column} (left)", f"{column} (right)"


def _split(frame: pd.DataFrame, column: Hashable) -> Pair:
    codes, labels = cells.factorize(frame, column)
    matches = [_VERSUS.fullmatch(str(label).strip()) for label in labels.tolist()]
    names = halves_of(column)
    for at, name in enumerate(names, 1):
        frame[name] = np.array([*(match and match[at] for match in matches), None], object)[codes]
    return names
