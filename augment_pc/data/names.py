"""Competitors' labels: numbering them, looking them up, and noticing near twins."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from augment_pc.data.frames import native
from augment_pc.display.text import distinct, listing, quoted, suggestion
from augment_pc.errors import DataError, warn
from augment_pc.numerics.links import Array

Name = TypeVar("Name", bound=Hashable)

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u2060\u00ad\u200e\u200f"))
#: Accents, and marks that are neither between digits, as in 4.1, nor a grade's minus, as in B-.
_ORNAMENTS = re.compile(
    r"[\u0300-\u036f]|(?<!\d)[ .,'\u2019\"_]|[ .,'\u2019\"_](?!\d)|(?<=\D)-(?=.)"
)
#: What pasting leaves: a terminal's colours, HTML's emphasis and links, and Markdown's bold.
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?(?:[abiu]|em|span|strong)(?: [^<>]*)?>|&nbsp;|\*\*")


def as_index(labels: "Iterable[Hashable] | pd.Index") -> pd.Index:
    """The labels as a flat index, in which a tuple is one label."""
    if not isinstance(labels, pd.Index) or isinstance(labels, pd.MultiIndex | pd.CategoricalIndex):
        return pd.Index(list(labels), tupleize_cols=False, name="competitor")
    return labels.rename("competitor")


def union(parts: Sequence[pd.Index]) -> tuple[pd.Index, list[Array]]:
    """All the labels in sorted order, and where each part's labels are in it."""
    parts = [as_index(part) for part in parts]
    filled = [part for part in parts if len(part)] or parts[:1]
    if len({part.dtype for part in filled}) > 1:  # or large whole numbers would become floats
        filled = [part.astype(object) for part in filled]
    joined = pd.concat([pd.Series(part, dtype=part.dtype) for part in filled])
    codes, labels = joined.factorize()
    try:
        order = labels.argsort()
    except TypeError:
        order = np.argsort([f"{type(label).__name__} {label}" for label in labels])
    rank = np.empty(len(order), np.int16 if len(order) < 2**15 else np.int32)
    rank[order] = np.arange(len(order))
    ends = np.cumsum([len(part) for part in parts])
    return as_index(labels[order]), np.split(rank[codes], ends[:-1])


def keep_used(
    names: pd.Index, codes: list[Array], declared: Iterable[Hashable] | None
) -> tuple[pd.Index, list[Array]]:
    """Keep the names that the codes use and those declared, and renumber the codes."""
    used = np.zeros(len(names), bool)
    for stop in (20 * len(names), None):  # in a long log, the first rows hold every name
        for code in codes:
            used[code[:stop]] = True
        if used.all():
            break
    if declared is not None or not used.all():
        extra = checked(declared if declared is not None else [], "competitors=")
        names, (kept, _) = union([names[used], extra])
        lookup = np.zeros(len(used), kept.dtype)
        lookup[used] = kept
        codes = [lookup[code] for code in codes]
    return names, codes


def checked(labels: Iterable[Hashable], where: str) -> pd.Index:
    """A sequence of names as an index, refusing those that are missing or unhashable."""
    labels = native(labels)
    if not pd.api.types.is_list_like(labels):
        raise DataError(f"{where} must be a sequence of names; got {quoted(labels)}.")
    index = as_index(labels)
    for position, label in enumerate(index.tolist()):
        if not pd.api.types.is_hashable(label) or pd.isna(label) is True or not str(label).strip():
            raise DataError(
                f"{where}, position {position}: {quoted(label)} is not a name. "
                "Give every competitor one."
            )
    return index


def check_unique(names: pd.Index, where: str) -> pd.Index:
    """The names, unless one of them is repeated."""
    if not names.is_unique:
        twice = quoted(names[names.duplicated()][0])
        raise DataError(f"{twice} is listed twice in {where}. Keep one.")
    return names


def checked_pairs(given: Any, what: str) -> list[Any]:
    """Pairs of sides, where a frame of games would do too."""
    pairs = list(given) if pd.api.types.is_list_like(given) else [given]
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise DataError(f"Give {what} as a frame of games, or as pairs such as [('A', 'B')].")
    return pairs


def locate(competitors: pd.Index, names: Iterable[Hashable], *, unseen: str | None = "") -> Array:
    """Each name's number. An unknown one is refused with the advice `unseen`, or -1 if None."""
    wanted = checked(names, "The competitors asked for")
    found = competitors.get_indexer(wanted)
    if unseen is not None and (found < 0).any():
        name = wanted[int(np.argmax(found < 0))]
        raise DataError(
            f"{quoted(name)} is not among the competitors.{suggestion(name, competitors)}{unseen}"
        )
    return found


def competitors_of(abilities: pd.Index) -> pd.Index:
    """The competitor of each ability. Over time, an ability's label has its period too."""
    return abilities.get_level_values(0)


def ability_names(abilities: pd.Index) -> pd.Index:
    """One name for each ability: over time, such as 'Ana at 2020'."""
    if not isinstance(abilities, pd.MultiIndex):
        return abilities
    times = abilities.levels[1].astype(str)[abilities.codes[1]]
    both = zip(competitors_of(abilities), times, strict=True)
    return as_index(distinct(f"{name} at {time}" for name, time in both))


def label_text(label: Hashable) -> str:
    """A further term's label, which may have parts, such as a competitor and a context."""
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def tidy(name: str) -> str:
    """A name in one Unicode form, without stray or invisible spaces."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name.translate(_INVISIBLE))
    return " ".join(name.split())


def fold(name: object) -> str:
    """What a name shares with those that differ only in case and spacing."""
    text = str(name)
    return text if text.isdecimal() else tidy(text).casefold()


def likeness(name: object) -> str:
    """What a name shares with those that differ in case, width, accents, punctuation or markup."""
    text = str(name).casefold()
    if text.isascii() and text.isalnum():
        return text
    bare = _ORNAMENTS.sub("", unicodedata.normalize("NFKD", fold(_MARKUP.sub("", text))))
    return bare if any(map(str.isalpha, bare)) else fold(text)


def find_twins(names: Sequence[Name], key: Callable[[Name], str]) -> list[list[Name]]:
    """The groups of names that share a key."""
    keys = list(map(key, names))
    if len(set(keys)) == len(keys):
        return []
    groups = defaultdict(list)
    for shared, name in zip(keys, names, strict=True):
        groups[shared].append(name)
    return [group for group in groups.values() if len(group) > 1]


def describe_twins(twins: list[list[Name]]) -> str:
    return listing([" / ".join(map(quoted, group)) for group in twins])


def near_twins(labels: pd.Index) -> list[list[Hashable]]:
    """The groups of labels that look alike."""
    names = [] if labels.dtype.kind in "biufmM" else labels.tolist()
    is_ids = labels.inferred_type == "string" and "".join(map(str, names)).isdecimal()
    return [] if is_ids else find_twins(names, likeness)


def warn_of_twins(
    twins: list[list[Name]], noun: str, remedy: str = "give them one spelling"
) -> None:
    """Warn of `near_twins`, if there are any."""
    if twins:
        warn(
            f"These names look alike but count as different {noun}: {describe_twins(twins)}. "
            f"If they are the same, {remedy}."
        )


def header_key(column: object) -> str:
    """A column name without its case, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(column)).casefold()))


def positions(labels: pd.Index, names: pd.Index) -> Array:
    """Each name's place among unique labels, or -1. The id 7 is also the text '7'."""
    found = labels.astype(object).get_indexer(names.astype(object))
    texts = labels.map(str)
    if (found < 0).any() and texts.is_unique:
        found = np.where(found < 0, texts.get_indexer(names.map(str)), found)
    return found
