"""The clean table: a reading written out so that it is read back as it stands, with no flags."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.games import Games
from augment_pc.data.rankings import Rankings
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.dates import Times
from augment_pc.reading.columns.request import GAME_COLUMNS, RANKING_COLUMNS, Request
from augment_pc.reading.layouts.candidates.games import find_scores
from augment_pc.reading.layouts.layout import Reading

#: The first column, by which the table is known. It points back into the original file.
_SOURCE = "source_row"
_GAMES = ("first", "second", "outcome", "venue")
_RANKINGS = ("ranking", "competitor", "position")
_SCORES = ("first_score", "second_score")
_OPTIONAL = {*_SCORES, "count", "weight", "date", "season", "round"}
_FURTHER = re.compile(r"(first|second)(_\d+|_share|_\d+_share)")
#: How a name begins that a spreadsheet would run. It is written after an apostrophe.
_FORMULA = re.compile(r"\s*['+=@\uff0b\uff0d\uff1d\uff20-]")


def clean_table(reading: Reading[Any], times: Times | None = None) -> pd.DataFrame:
    """A row for each game, or for each finisher of a ranking. `times` are by the frame's rows."""
    results = reading.results
    frame = reading.origin.frame
    texts = [str(name) for name in reading.competitors.tolist()]
    names = np.array([f"'{text}" if _FORMULA.match(text) else text for text in texts], object)
    if isinstance(results, Games):
        columns = _games(results, names)
        count, weight = results.counts(), results.weights()
        if scores := find_scores(reading):
            columns |= dict(zip(_SCORES, scores[1:], strict=True))
    else:
        columns = _rankings(results, names)
        count, weight = results.count, results.weight
    entry = results.owners()
    rows = results.rows()[entry]
    source = results.first + 1 if frame is None else frame.index[rows]  # or the matrix's row
    for header, amounts in (("count", count), ("weight", weight)):
        if (amounts != 1).any():
            columns[header] = _whole(amounts[entry])
    if times is not None:
        columns |= _times(times, rows)
    table = pd.DataFrame({_SOURCE: np.asarray(source)} | columns)
    if frame is None and len(idle := np.setdiff1d(np.arange(len(names)), results.sides())):
        unplayed = pd.DataFrame({_SOURCE: idle + 1, "first": names[idle]})
        table = pd.concat([table.astype(object), unplayed], ignore_index=True)
    return table


def _games(games: Games, names: Array) -> dict[str, Array]:
    outcome = np.array(["1", "0", "0.5"])[games.outcome]
    venue = np.array(["neutral", "home", "away"])[games.home.astype(int)]
    values = names[games.first], names[games.second], outcome, venue
    columns = dict(zip(_GAMES, values, strict=True))
    if games.shares is None:
        return columns
    shares = {}
    for at, (players, share) in enumerate(zip(games.sides(), np.abs(games.shares.T), strict=True)):
        header = f"{_GAMES[at % 2]}_{at // 2 + 1}".removesuffix("_1")
        columns[header] = np.where(share, names[players], "")
        shares[f"{header}_share"] = share
    return columns | ({} if np.isin(games.shares, [-1, 0, 1]).all() else shares)


def _rankings(rankings: Rankings, names: Array) -> dict[str, Array]:
    owner = rankings.owners()
    at = np.arange(len(rankings.members))
    start = (np.cumsum(rankings.lengths) - rankings.lengths)[owner]
    position = np.maximum.accumulate(np.where(rankings.is_tied, 0, at)) - start + 1
    placed = np.where(at - start < rankings.placed[owner], position.astype(str), "")
    # Numbers of one width are in the same order as text, which keeps the rankings' order.
    number = np.char.zfill((owner + 1).astype(str), len(str(len(rankings))))
    return dict(zip(_RANKINGS, (number, names[rankings.members], placed), strict=True))


def _times(times: Times, rows: Array) -> dict[str, Array]:
    values = times.values[rows]
    if not times.clock.is_dates:
        return {"round" if times.clock.year is None else "season": _whole(values)}
    seconds = np.where(np.isnan(values), np.datetime64("NaT"), np.datetime64(0, "s"))
    moments = seconds + np.round(np.nan_to_num(values) * 86_400).astype("timedelta64[s]")
    texts = np.datetime_as_string(moments, "D" if (np.nan_to_num(values) % 1 == 0).all() else "s")
    return {"date": np.where(np.isnan(values), "", texts)}


def _whole(numbers: Array) -> Array:
    is_whole = (numbers % 1 == 0).all() and np.abs(numbers).max() < 2**53
    return numbers.astype(np.int64) if is_whole else numbers


def as_written(frame: pd.DataFrame, request: Request) -> tuple[pd.DataFrame, Request]:
    """A clean table with its names as they were, and the request that reads it. Others pass."""
    columns = list(frame.columns[:200])
    further = [column for column in columns if _FURTHER.fullmatch(str(column))]
    own = tuple(column for column in columns[1:] if column not in {*_OPTIONAL, *further})
    if columns[:1] != [_SOURCE] or own not in (_GAMES, _RANKINGS) or not frame.columns.is_unique:
        return frame, request
    shares = [column for column in further if column.endswith("_share")]
    partners = [column for column in further if column not in shares]
    sides = [*own[:2], *partners] if own == _GAMES else own[1:2]
    frame = frame.copy(deep=False)
    for side in sides:
        frame[side] = frame[side].map(_without_apostrophe, na_action="ignore")
    if request.given(*GAME_COLUMNS, *RANKING_COLUMNS):
        return frame, replace(request, once=True)
    options: dict[str, Any] = {"counts": "count" if "count" in columns else None}
    if request.weights is None and "weight" in columns:
        options["weights"] = "weight"
    if request.merge_case:
        options["merge_case"] = False
    if own == _RANKINGS:
        options["top_k"] = bool(request.top_k or frame["position"].isna().any())
    else:
        options |= {role: role for role in _GAMES[:3]}
        if further:
            options |= {role: [one for one in sides if one.startswith(role)] for role in _GAMES[:2]}
            options["shares"] = sorted(shares, key=lambda one: one.startswith("second")) or None
        options["labels"] = request.labels or {1: 1, 0: 0, 0.5: 0.5}
        options["venue"] = "venue" if request.venue is None else request.venue
        if request.competitors is None and (is_idle := frame["second"].isna()).any():
            options["competitors"] = frame["first"][is_idle].dropna().tolist()
    return frame, replace(request, once=True, **options)


def _without_apostrophe(name: Hashable) -> Hashable:
    return name.removeprefix("'") if isinstance(name, str) else name
