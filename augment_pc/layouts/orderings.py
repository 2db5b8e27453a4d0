"""Rankings as lists of names, best first."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.names import checked, union, warn_of_twins
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, check_dense
from augment_pc.files.source import Source
from augment_pc.layouts.long_rankings import find_columns, from_frame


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
    frame.attrs["source"] = Source("orderings", "ordering")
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
