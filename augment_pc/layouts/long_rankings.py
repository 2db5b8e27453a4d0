"""Rankings with one row for each competitor in each event."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.names import settle, warn_of_twins
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import counted, listing, option, quoted
from augment_pc.errors import DataError
from augment_pc.files.source import source_of
from augment_pc.layouts import cells
from augment_pc.layouts.cells import encode
from augment_pc.layouts.header import Header
from augment_pc.links import Array
from augment_pc.win_table import warn_left_out

_USUAL = {
    "event": "event race ranking ballot voter heat round game match judge respondent",
    "competitor": "competitor driver name player team item athlete horse model candidate",
    "position": "position pos rank place placing finish",
}


def usual_columns(columns: Iterable[Hashable]) -> dict[str, list[Hashable]]:
    """The columns that could be the event, the competitor and the position."""
    header = Header(columns)
    return {
        role: header.named(key + end for key in keys.split() for end in ("", "name", "id"))
        for role, keys in _USUAL.items()
    }


def find_columns(frame: pd.DataFrame, **given: Any) -> dict[str, Hashable]:
    """The event, competitor and position columns: those given, else the only ones that fit."""
    found = {}
    for role, usual in usual_columns(frame.columns).items():
        names = usual if given.get(role) is None else [given[role]]
        if len(names) != 1:
            among = listing([quoted(name) for name in names]) or cells.column_list(frame)
            raise cells.fault(
                frame, f"Cannot tell which of {among} is the {role}. Name it with {option(role)}."
            )
        found[role] = cells.find_column(frame, names[0])
    if len(set(found.values())) < len(found):
        raise DataError(f"{option(*found)} must name three different columns.")
    return found


def from_frame(
    frame: pd.DataFrame, columns: dict[str, Hashable], top_k: bool, weights: Any, declared: Any
) -> Rankings:
    """Read a frame with one row for each competitor in each event."""

    def require(column: Hashable, bad: Array, problem: str) -> None:
        if bad.any():
            raise cells.bad_cell(frame, column, bad, problem)

    events, (event,) = encode(frame, [columns["event"]])
    warn_of_twins(events, "events")
    names, (member,) = encode(frame, [columns["competitor"]])
    position = cells.read_numbers(frame, columns["position"])
    require(columns["event"], event < 0, "is not an event. Fill it in, or remove the row.")
    require(columns["competitor"], member < 0, "is not a name. Fill it in, or remove the row.")
    unplaced = np.isnan(position)
    require(
        columns["position"],
        np.isinf(position) | (unplaced & (not top_k)),
        f"is not a position. If it means 'behind all who were placed', pass {option('top_k')}.",
    )
    keys = pd.DataFrame({"event": event, "member": member, "position": position})
    require(
        columns["competitor"],
        keys.duplicated(["event", "member"]).to_numpy(),
        "appears twice in one ranking. Keep one of the two.",
    )
    require(
        columns["position"],
        keys.duplicated(["event", "position"]).to_numpy() & ~unplaced,
        "is a tied position, which Plackett-Luce cannot fit. Break the tie, or drop the event.",
    )
    order = np.lexsort((member, position, event))
    _, starts, lengths = np.unique(event[order], return_index=True, return_counts=True)
    ranking = np.empty(len(frame), np.intp)
    ranking[order] = np.repeat(np.arange(len(starts)), lengths)
    row, weight = order[starts], np.ones(len(frame))
    if weights is not None:
        column = cells.find_column(frame, weights)
        weight = cells.read_amounts(frame, column, "a weight")
        require(column, weight != weight[row][ranking], "is not its ranking's one weight. Mend it.")
    placed = np.bincount(ranking[~unplaced], minlength=len(starts))
    keep = (lengths > 1) & (placed > 0) & (weight[row] > 0)
    if not keep.any():
        raise cells.fault(
            frame, "There are no rankings of at least two competitors. One is needed."
        )
    if not keep.all():
        warn_left_out([f"{counted((~keep).sum(), 'ranking')} with no comparison or no weight"])
    names, (members,) = settle(names, [member[order[keep[ranking[order]]]]], declared)
    if source_of(frame) is None:
        warn_of_twins(names)
    parts = members.astype(np.intp), lengths[keep], placed[keep], weight[row[keep]], row[keep]
    return Rankings(names, *parts, frame.copy(deep=False), ranking)


def ranking_groups(rankings: Rankings, labels: Any, argument: str) -> Array:
    """Number the groups for `read_groups`, none of which may split a ranking."""
    frame, event = rankings.frame, rankings.event
    groups = cells.read_groups(frame, labels, rankings.row, argument)
    split = np.flatnonzero(pd.Series(groups).groupby(event).transform("nunique") > 1)
    if len(split):
        raise cells.fault(
            frame,
            f"{argument}= splits the ranking at {cells.place(frame, split[0])}. "
            "Give all the rows of a ranking one label.",
        )
    return groups
