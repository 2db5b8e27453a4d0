"""Rankings of several competitors at once, from lists or from a long frame."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.columns import Header
from augment_pc.data.names import checked, encode, settle, union, warn_of_twins
from augment_pc.data.win_table import warn_left_out
from augment_pc.display.text import counted, listing, option, quoted
from augment_pc.errors import DataError, check_dense
from augment_pc.links import Array

_USUAL = {
    "event": "event race ranking ballot voter heat round game match judge respondent",
    "competitor": "competitor driver name player team item athlete horse model candidate",
    "position": "position pos rank place placing finish",
}


@dataclass(frozen=True, eq=False)
class Rankings:
    """Competitor numbers, best first, one ranking after another in `members`.

    Ranking r has `lengths[r]` members. Its first `placed[r]` are in order, and the rest only
    finished behind those. `row[r]` is the position of its first row in `frame`, and `event`
    numbers the ranking that each row of `frame` belongs to.
    """

    competitors: pd.Index
    members: Array
    lengths: Array
    placed: Array
    weight: Array
    row: Array
    frame: pd.DataFrame
    event: Array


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


def from_orderings(orderings: Any, top_k: bool, weights: Any, competitors: Any) -> Rankings:
    """Read lists of names, best first, by way of a long frame with one row a name."""
    if isinstance(orderings, pd.DataFrame) or not pd.api.types.is_list_like(orderings):
        raise DataError("Give a list of orderings, best first; from_frame reads a DataFrame.")
    lists = list(orderings)
    for number, names in enumerate(lists):
        if not pd.api.types.is_list_like(names, allow_sets=False):
            raise DataError(f"Ordering {number} is {quoted(names)}. Give a list, best first.")
        lists[number] = names = list(names)
        for name in names:
            if isinstance(name, list | set):
                raise DataError(
                    f"Ordering {number} ties {quoted(name)}. Plackett-Luce has no tied positions: "
                    "break the tie, or leave the ordering out."
                )
    placed = np.array([len(names) for names in lists], np.intp)
    if top_k:
        everyone = [*chain(*lists), *(() if competitors is None else competitors)]
        field = union([checked(everyone, "The orderings")])[0].tolist()
        check_dense(len(lists), len(field), "The top-k lists", "Use from_frame to name each field.")
        for names in filter(None, lists):
            listed = set(names)
            names += [name for name in field if name not in listed]
    lengths = np.array([len(names) for names in lists], np.intp)
    event = np.repeat(np.arange(len(lists)), lengths)
    position = np.arange(len(event)) - (np.cumsum(lengths) - lengths)[event]
    frame = pd.DataFrame(
        {
            "event": event,
            "competitor": pd.Index(list(chain(*lists)), tupleize_cols=False).to_numpy(),
            "position": np.where(position < placed[event], position + 1, np.nan),
        },
        index=event,
    )
    frame.attrs["source"] = cells.Source("orderings", "ordering")
    if weights is not None:
        if not pd.api.types.is_list_like(weights) or len(weights) != len(lists):
            raise DataError(f"weights= needs one number for each of the {len(lists)} orderings.")
        frame["weight"] = np.asarray(weights)[event]
    weight = None if weights is None else "weight"
    read = from_frame(frame, find_columns(frame), top_k, weight, competitors)
    warn_of_twins(read.competitors)
    # Labels for folds and groups come one an ordering.
    numbers = np.arange(len(lists))
    parts = read.competitors, read.members, read.lengths, read.placed, read.weight
    return Rankings(*parts, event[read.row], pd.DataFrame(index=numbers), numbers)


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
    if cells.source_of(frame) is None:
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
