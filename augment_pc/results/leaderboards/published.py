"""Published abilities, read so that a model can hold them fixed."""

import json
import os
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from augment_pc.augment.phantom import MAX_STRENGTH
from augment_pc.data.names import check_unique, checked, fold, positions
from augment_pc.display.text import option, quoted, quoted_list, suggestion
from augment_pc.errors import DataError, is_number, warn
from augment_pc.numerics.links import Link
from augment_pc.reading.columns.header import Header
from augment_pc.reading.reader import read_by_competitor
from augment_pc.results.leaderboards.scales import ELO_BASE

#: Abilities by name, a leaderboard, or a file of one.
Published: TypeAlias = (
    "Mapping[Hashable, float] | pd.Series | pd.DataFrame | str | os.PathLike[str]"
)
#: From this many, published abilities show where their field's average is.
_A_FIELD = 5


def read_abilities(given: Published) -> pd.Series:
    """By name, on whatever scale they were written."""
    if isinstance(given, Mapping | pd.Series):
        return pd.Series([value for _, value in given.items()], [*given.keys()], object)
    where = ""
    if isinstance(given, str | os.PathLike):
        where, path = f"{given}: ", given
        with suppress(OSError, ValueError, LookupError, TypeError):  # unless it is our own JSON
            if os.path.isfile(path):  # as a pipe can be read only once
                board = json.loads(Path(path).read_bytes())["leaderboard"]
                return read_abilities(pd.DataFrame(board).set_index("competitor"))
        given = read_by_competitor(path)
    if not isinstance(given, pd.DataFrame):
        raise DataError(
            f"Give abilities by name, as in {{'Ana': 1.2}}, or a leaderboard; got {quoted(given)}."
        )
    table = given.set_index("competitor") if "competitor" in given else given
    usual = Header(table.columns).named(["centre", "center", "ability", "rating", "elo"])
    if len(columns := usual[:1] or [*table.select_dtypes("number").columns]) != 1:
        raise DataError(
            f"{where}Cannot tell which column holds the abilities. Give a column of names and one "
            "of numbers, headed 'ability'."
        )
    return table[columns[0]]


def in_log_odds(abilities: pd.Series, link: Link, anchor: float | None = None) -> pd.Series:
    """Numbers that are all too large for log-odds are Elo points, with 0 at the `anchor`."""
    for name, value in abilities.items():
        if not is_number(value):
            raise DataError(
                f"The fixed ability of {quoted(name)} is {quoted(value)}. Give a number."
            )
    values = abilities.astype(float)
    is_large = values.abs() > MAX_STRENGTH
    if is_large.all() or (is_large.any() and anchor is not None):
        return (values - (ELO_BASE if anchor is None else anchor)) / link.elo
    if is_large.any():
        large, small = quoted(is_large.idxmax()), quoted(is_large.idxmin())
        raise DataError(
            f"The fixed ability of {large} looks like Elo points, and that of {small} like "
            "log-odds. Give them all on one scale."
        )
    return values


def fixed_abilities(given: Published, players: pd.Index, link: Link) -> pd.Series:
    """In log-odds, with each name spelt as among the `players`. Some may not have played."""
    abilities = in_log_odds(read_abilities(given), link)
    names = checked(abilities.index, "fixed=")
    found = positions(players, names)
    folded = players.map(lambda name: fold(str(name)))
    if folded.is_unique:
        by_case = folded.get_indexer([fold(str(name)) for name in names])
        found = np.where((found < 0) & ~np.isin(by_case, found), by_case, found)
    spelt = [name if at < 0 else players[at] for name, at in zip(names, found, strict=True)]
    names = check_unique(checked(spelt, "fixed="), option("fixed"))
    absent, others = names[found < 0], players[~players.isin(names)]
    if len(absent) == len(names):
        raise DataError(
            f"No one in {option('fixed')} has played, so nothing ties the games to its scale. It "
            f"lists {quoted_list(names) or 'no one'}."
            f"{''.join(suggestion(name, players) for name in names[:1])}"
        )
    if not len(others):
        raise DataError(
            f"{option('fixed')} holds every ability, so none is left to fit. Free some."
        )
    _warn_of_doubts(abilities, absent, others)
    return abilities.set_axis(names)


def _warn_of_doubts(abilities: pd.Series, absent: pd.Index, others: pd.Index) -> None:
    for name in others[:10]:
        if hint := suggestion(name, absent):
            warn(f"{quoted(name)} is fitted, as no fixed ability has that name.{hint}")
    if len(abilities) >= _A_FIELD and abs(mean := abilities.mean()) > max(1, abilities.std()):
        warn(
            f"The fixed abilities average {mean:.2f} in log-odds, but a regularizer shrinks the "
            f"others towards 0, which is {ELO_BASE} in Elo. If that is not where a newcomer is "
            "expected, give the place with --scale elo --anchor RATING, or Phantom(strengths=)."
        )
