"""Games that are listed twice: once from each side, or under one id, as when one is resumed."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.names import header_key
from augment_pc.display.text import counted, listing, quoted
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import find_time
from augment_pc.reading.layouts.layout import left_out_note

GAME_ID = re.compile(r"(game|match|fixture|contest|bout)(id|pk|key|code|no|number)")
#: Second spellings are looked for among at most this many pairs of rows.
_MOST_PAIRS = 3 * 10**6


class Log(NamedTuple):
    """Each row's sides, and its result as its first side sees it and as its second would."""

    names: pd.Index | None
    first: Array
    second: Array
    result: Array
    reversed_result: Array
    #: HOME, AWAY or NEUTRAL, or all NEUTRAL if the rows do not say.
    venue: Array


class Mirrors(NamedTuple):
    """The second sides in the first's spelling, and the rows that repeat others.

    `is_neutral` marks the games whose two rows disagree on who was at home.
    """

    second: Array
    is_neutral: Array
    is_copy: Array
    notes: list[str]


def game_id(frame: pd.DataFrame) -> Hashable | None:
    """The column that numbers the games, if one does."""
    return next((one for one in frame.columns if GAME_ID.fullmatch(header_key(one))), None)


def has_distinct_ids(frame: pd.DataFrame) -> bool:
    """Whether each row has a game's id of its own, and so is a game of its own."""
    if (column := game_id(frame)) is None or not frame.columns.is_unique:
        return False
    return len(np.unique(cells.factorize(frame, column)[0])) == len(frame)


def find_mirrors(frame: pd.DataFrame, log: Log, is_own_log: bool, game: Hashable) -> Mirrors | None:
    """Match rows by game, else by date, else by count alone; the first way that holds is taken.

    Unless the header speaks of opponents, every row must have its match on the same game or date.
    """
    numbered = game_id(frame) if game is None else game
    if game is None and has_distinct_ids(frame):
        return None
    keys = [column for column in (numbered, find_time(frame)) if column is not None]
    for column in [*keys, None] if is_own_log else keys:
        if column is not None and list(frame.columns).count(column) > 1:
            continue
        when = np.zeros(len(frame), int) if column is None else cells.factorize(frame, column)[0]
        may_differ = column is not None and is_own_log and log.names is not None
        spelt = _second_spellings(log, when) if may_differ else {}
        lookup = np.append(np.arange(log.second.max() + 1), -1).astype(log.second.dtype)
        lookup[list(spelt)] = list(spelt.values())
        own = log._replace(second=lookup[log.second])
        is_neutral = np.zeros(len(frame), bool)
        if column is not None and column == numbered and log.venue.any():
            is_neutral = _has_two_venues(own, when)
        match = _Match(own._replace(venue=log.venue * ~is_neutral), when)
        if column is None or not is_own_log:
            holds = match.share >= 0.95 and match.pairs >= 4
        elif column == numbered:
            holds = match.is_consistent
        else:  # a few mirror images on one date are doubleheaders, in a log that lists games once
            is_most = match.share > 0.6 and (match.pairs >= 2 or bool(log.venue.any()))
            holds = match.is_consistent and (is_most or (match.share > 0.2 and match.pairs >= 10))
        if (holds and match.pairs) or game is not None:
            notes = _notes(frame, log.names, match, spelt, column)
            if column is None and keys:
                notes[0] += f" They differ in {quoted(keys[-1])}."
            if odd := cells.describe_rows(frame, {"whose other row has another venue": is_neutral}):
                notes.append(f"Took as at a neutral venue {odd[0]}.")
            return Mirrors(own.second, is_neutral, match.is_copy, notes)
    return None


def _has_two_venues(log: Log, game: Array) -> Array:
    """The rows of games that are listed by both sides, at venues that do not mirror each other."""
    meeting = _groups(game, *np.sort([log.first, log.second], axis=0))
    own, other = _counts(meeting, log.first > log.second)
    is_odd = np.bincount(meeting, log.venue)[meeting] != 0
    return (game >= 0) & (own == 1) & (other == 1) & is_odd


class _Match:
    """Rows are paired one to one, so a rematch with the same result stays a game of its own."""

    def __init__(self, log: Log, when: Array) -> None:
        is_turned = log.first > log.second
        is_game = (log.first >= 0) & (log.second >= 0)
        venue = np.where(is_turned, -log.venue, log.venue)
        meeting = _groups(when, *np.sort([log.first, log.second], axis=0))
        group = _groups(meeting, np.where(is_turned, log.reversed_result, log.result), venue)
        own, other = _counts(group, is_turned)
        # The row that is kept is the home side's, or else that of the side that comes first.
        leads = is_turned[np.unique(group, return_index=True)[1]][group]
        is_spare = np.where(venue == 0, is_turned != leads, log.venue < 0)
        is_paired = is_game & (pd.Series(group).groupby(2 * group + is_turned).cumcount() < other)
        self.is_copy = np.asarray(is_paired & is_spare)
        self.pairs = int((self.is_copy & (own == other)).sum())
        self.share = 2 * self.pairs / max((is_game & np.isin(log.second, log.first)).sum(), 1)
        is_left = np.asarray(is_game & ~is_paired)
        self.is_odd = is_left & (_counts(_groups(meeting, is_left), is_turned)[1] > 0)
        self.is_consistent = self.is_odd.sum() <= 0.2 * self.pairs


def _groups(*keys: Array) -> Array:
    return pd.Series(keys[0]).groupby(list(keys), sort=False).ngroup().to_numpy()


def _counts(group: Array, side: Array) -> tuple[Array, Array]:
    """For each row, how many of its group are on its side, and how many on the other."""
    counts = np.bincount(2 * group + side, minlength=2 * group.max() + 2)
    return counts[2 * group + side], counts[2 * group + ~side]


def _second_spellings(log: Log, when: Array) -> dict[int, int]:
    """For a name that is only ever an opponent, the one that is never one and has its games."""
    is_stray = ~np.isin(log.second, log.first) & (log.second >= 0) & (when >= 0)
    is_host = ~np.isin(log.first, log.second) & (log.first >= 0) & (when >= 0)
    if not (is_stray.any() and is_host.any()):
        return {}
    size = when.max() + 1
    work = np.bincount(when[is_stray], None, size) * np.bincount(when[is_host], None, size)
    is_early = (np.cumsum(work) <= _MOST_PAIRS)[when]
    # A third party counts where it is spelt alike in both columns. -1 stands for any other.
    strays = pd.DataFrame(
        {"when": when, "result": log.reversed_result, "venue": -log.venue, "stray": log.second}
        | {"other": np.where(is_host, -1, log.first)}
    )[is_stray & is_early].drop_duplicates()
    hosts = pd.DataFrame(
        {"when": when, "result": log.result, "venue": log.venue, "host": log.first}
        | {"other": np.where(is_stray, -1, log.second)}
    )[is_host & is_early].drop_duplicates()
    shared = strays.merge(hosts).groupby(["stray", "host"]).size().rename("games").reset_index()
    for side, rows in (("stray", strays), ("host", hosts)):
        shared[f"{side}_games"] = rows[side].value_counts()[shared[side]].to_numpy()
    share = shared["games"] / shared[["stray_games", "host_games"]].max(axis=1)
    sure = shared[(share >= 0.6) | (shared["games"] >= np.maximum(10, 0.9 * shared["host_games"]))]
    sure = sure[sure["games"] >= 2]
    for side in ("stray", "host"):
        best = sure[sure["games"] == sure.groupby(side)["games"].transform("max")]
        sure = best.drop_duplicates(side, keep=False)
    return dict(zip(sure["stray"], sure["host"], strict=True))


def _notes(
    frame: pd.DataFrame, names: Any, match: _Match, spelt: dict[int, int], column: Hashable
) -> list[str]:
    by = "" if column is None else f" with the same {quoted(column)}"
    games = counted(match.is_copy.sum(), "game")
    notes = [f"Counted once {games} listed twice{by}, once by each side."]
    if spelt:
        pairs = [f"{quoted(names[one])} for {quoted(names[other])}" for one, other in spelt.items()]
        notes.append(f"Took the opponent {listing(pairs)}, since their games match.")
    for odd in cells.describe_rows(frame, {"that the other side's row contradicts": match.is_odd}):
        notes.append(f"Kept {odd}. If both are of one game, correct one of them.")
    return notes


def find_repeats(
    frame: pd.DataFrame, sides: Sequence[Hashable], result: Sequence[Hashable], played: Array
) -> tuple[Array, list[str]]:
    """The `played` rows with the id, the sides and the result of an earlier one, and a note.

    An id names a series, and not a game, if most ids repeat or if one has several results.
    """
    is_repeat = np.zeros(len(frame), bool)
    column = game_id(frame)
    if column is None or column in sides or not frame.columns.is_unique:
        return is_repeat, []
    try:
        rows = np.flatnonzero(played & _is_shared(frame[column]))
    except TypeError:  # lists
        return is_repeat, []
    part = frame.iloc[rows]
    is_rematch = part.duplicated([column, *sides]).to_numpy()
    if not is_rematch.any() or part.duplicated(column).sum() > played.sum() / 3:
        return is_repeat, []
    is_alike = part.duplicated([column, *sides, *result]).to_numpy()
    is_repeat[rows] = is_rematch
    if (is_alike == is_rematch).all():
        reason = f"with the {quoted(column)}, the sides and the result of an earlier row"
        (repeats,) = cells.describe_rows(frame, {reason: is_repeat})
        return is_repeat, left_out_note([repeats], "If it is another game, give it its own id.")
    reason = f"with the {quoted(column)} and the sides of an earlier row"
    (repeats,) = cells.describe_rows(frame, {reason: is_repeat})
    note = f"Counted {repeats} like any other. If a game is listed twice, remove one row."
    return np.zeros(len(frame), bool), [note] if len(rows) <= 0.1 * played.sum() else []


def _is_shared(ids: pd.Series) -> Array:
    """The rows whose id another row has too."""
    if isinstance(ids.dtype, pd.StringDtype) and ids[:100].str.isdigit().all():
        with suppress(ValueError, OverflowError):  # numbers are compared far sooner than texts
            numbers = np.sort(ids.dropna().astype("Int64").to_numpy(np.int64))
            if np.diff(numbers).all():
                return np.zeros(len(ids), bool)
    if len(ids.unique()) == len(ids):
        return np.zeros(len(ids), bool)
    return (ids.duplicated(keep=False) & ids.notna()).to_numpy()
