"""What may change the meaning of a row: its status, its weight, its venue or a copy of it."""

import re
from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import AWAY, HOME, REVERSED, TIE
from augment_pc.data.pairs import distinct_rows
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.checks.doubt import LEFT_OUT, Doubt, GameRows, Severity
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.labels import FIRST, SECOND, named_side
from augment_pc.reading.columns.scores import read_places
from augment_pc.reading.columns.venues import read_venues, spells_venues, unread_venues
from augment_pc.reading.columns.vocabulary import AWARDED, NOT_PLAYED, TIES, any_of
from augment_pc.reading.layouts.copies import game_id, has_distinct_ids
from augment_pc.reading.layouts.long_rankings import LongRankings

#: Columns that may change what a row means, but are too vague to act on.
_WEIGHTS = ["weight", "weights"]
_TALLIES = ["n", "games", "wins", *TIES]
#: Flags that are true of a sound game, and flags that are true of an unsound one.
_SOUND = re.compile(r"(is|was)?(valid|played|completed?|finished|included?|counted)")
_NO_PLAY = any_of(NOT_PLAYED + AWARDED)
_UNSOUND = re.compile(f"(is|was)?(invalid|excluded?|deleted|skipped|{_NO_PLAY})")
_REMARKS = ".*(comment|status|state|note|remark|score|result|method|termination|nonmatch)s?"


def remarks(rows: GameRows) -> Iterator[Doubt]:
    """A warning for each such column."""
    header = Header(rows.unused)
    yield from _unsound_rows(rows, header)
    for text in unread_venues(rows.frame, header):
        yield Doubt(Severity.REMARK, text)
    vague = header.named(_WEIGHTS + ([] if rows.layout.kind == "counts" else _TALLIES))
    if rows.layout.guessed and vague:
        advice = f"name the columns yourself; see {option('weights', 'counts')}"
        text = f"Did not use {quoted_list(vague)}. If the results depend on it, {advice}."
        yield Doubt(Severity.REMARK, text)


def _unsound_rows(rows: GameRows, header: Header) -> Iterator[Doubt]:
    frame = rows.frame
    for key, column in header.keys.items():
        if not any(re.fullmatch(pattern, key) for pattern in (_SOUND, _UNSOUND, _REMARKS)):
            continue
        try:
            codes, labels = cells.factorize(frame, column)
        except DataError:  # lists
            continue
        if re.fullmatch(_REMARKS, key):
            short = labels.astype(str).str.strip().str.lower()
            is_odd = np.asarray(short.str.fullmatch(rf"(status_|match |game )?{_NO_PLAY}\.?"), bool)
        else:
            odd = cells.FALSE if _SOUND.fullmatch(key) else cells.TRUE
            is_odd = np.array([cells.word(label) in odd for label in labels], bool)
        if is_odd.any() and (bad := np.append(is_odd, False)[codes] & (rows.outcome <= TIE)).any():
            values = labels[np.unique(codes[bad])]
            whose = f"whose {quoted(column)} is {quoted_list(values)}"
            keep = {"keep": [f"{column}!={value}" for value in values]}
            yield Doubt(
                Severity.REMARK,
                f"Counted {cells.describe_rows(frame, {whose: bad})[0]} like any other.",
                [cells.Remedy("such rows should not count", keep)] if cells.is_file(frame) else [],
                "To leave such rows out, filter them first.",
            )


def listed_twice(rows: GameRows) -> Iterator[Doubt]:
    """Games that all come in pairs, with a row for each side, though nothing joined the two."""
    frame, layout, games = rows.frame, rows.layout, rows.reading.results
    if np.bitwise_xor.reduce(games.first ^ games.second) or LEFT_OUT in rows.outcome:
        return  # as numbers that all come in pairs would cancel
    is_turned = games.first > games.second
    alike = distinct_rows(
        np.sort([games.first, games.second], axis=0).T,
        np.where(is_turned, REVERSED[games.outcome], games.outcome),
        np.where(is_turned, -1, 1) * games.home * (layout.venue is not None),
    )[0]

    def halves(is_one: Array) -> bool:
        return not np.bincount(alike, np.where(is_one, 1, -1) * games.counts()).any()

    subjects = (one for one in rows.unused if rows.sample.share_naming(one, layout.sides) == 1)
    named = (named_side(frame, one, layout.sides)[games.rows()] for one in subjects)
    has_subjects = len(games) >= 12 and any(halves((one == FIRST) ^ is_turned) for one in named)
    may_swap = layout.marks.is_own_log or (len(games) >= 40 and not layout.marks.has_fixed_sides)
    if not (has_subjects or (may_swap and halves(is_turned))):
        return
    remedies: list[cells.Remedy] = []
    for column in [*rows.unused, *layout.result] if cells.is_file(frame) else ():
        if len({*rows.sample.words[column]}) == 2 and not remedies:
            cell = frame[column].iloc[0]
            if halves(frame[column].isin([cell]).to_numpy()[games.rows()]):
                remedies.append(cells.Remedy("so", {"keep": [f"{column}={cell}"]}))
                remedies.append(cells.Remedy("each row is a game of its own", {"once": True}))
    yield Doubt(
        Severity.REMARK if has_distinct_ids(frame) and not has_subjects else Severity.OBJECTION,
        "Every game seems to be listed twice, once for each side, and so counts twice.",
        remedies,
        f"If so, keep one row for each game. If not, pass {option('once')}.",
    )


def listed_under_one_id(rows: GameRows) -> Iterator[Doubt]:
    """Ids that each have many rows and one result. The games of a series are not all won alike."""
    games = rows.reading.results
    if (column := game_id(rows.frame)) is None or column not in rows.unused:
        return
    ids = rows.frame[column].iloc[games.rows()[:2000]].astype(str).to_numpy()
    results = pd.Series(games.outcome if rows.layout.result else games.first)[:2000].groupby(ids)
    if (results.size() > 1).sum() >= max(20, results.ngroups / 2) and results.nunique().max() == 1:
        text = f"The rows of each {quoted(column)} have one result, so they seem to be one game."
        otherwise = f"If so, keep one row for each. If not, pass {option('once')}."
        yield Doubt(Severity.OBJECTION, text, otherwise=otherwise)


def negative_places(frame: pd.DataFrame, layout: LongRankings) -> Iterator[Doubt]:
    """One negative number among places that count up is a marker, such as -1 for no place."""
    places = read_places(frame, layout.position)
    if len(markers := np.unique(places[places < 0])) == 1 and (places == 1).any():
        marker = cells.word(markers[0])
        rows = cells.some_rows(frame, places < 0)
        as_last = {"missing": [marker], "top_k": True}
        behind = cells.Remedy(f"{marker} is behind all others", as_last)
        absent = cells.Remedy("they took no part", {"keep": [f"{layout.position}!={marker}"]})
        yield Doubt(
            Severity.OBJECTION,
            f"{quoted(layout.position)} is {marker} in {rows}, which would come ahead of first.",
            [behind, absent] if cells.is_file(frame) else [],
            f"If it is behind all others, empty those cells and pass {option('top_k')}.",
        )


def other_venues(rows: GameRows, results: set[Hashable]) -> Iterator[str]:
    """Columns that could say who was at home, by a word or a name, and differ from the reading.

    Those in `results` say who won.
    """
    sample, layout, games = rows.sample, rows.layout, rows.reading.results
    is_wanted = not (layout.ignores_venue or layout.kind == "counts")
    for column in (one for one in rows.unused if is_wanted and one not in results):
        if spells_venues(sample.filled(column)) and layout.venue is None:
            venues = read_venues(rows.frame, column, np.zeros(len(rows.frame), bool))[games.rows()]
            differs = venues != games.home
        elif column not in sample.numbers and sample.share_naming(column, layout.sides) > 0.7:
            named = named_side(rows.frame, column, layout.sides)[games.rows()]
            if (named == FIRST).all() or (named == SECOND).all():  # a side again
                continue
            differs = np.where(games.home == HOME, named == SECOND, False)
            differs |= (games.home == AWAY) & (named == FIRST)
        else:
            continue
        # Where the reading knows the venues, a column that often differs is something else, and
        # one that hardly ever does bears the reading out.
        if 0.01 < differs.mean() <= 0.35 if layout.says_venues else differs.any():
            mask = np.bincount(games.rows()[differs], minlength=len(rows.frame)) > 0
            yield (
                f"If {quoted(column)} says who was at home, the venue is wrong in "
                f"{cells.some_rows(rows.frame, mask)}. If so, name it with {option('venue')}."
            )
