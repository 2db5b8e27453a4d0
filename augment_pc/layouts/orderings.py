"""Rankings as lists of names, best first."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from augment_pc.data.names import checked, union
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, check_dense
from augment_pc.files.source import Source
from augment_pc.layouts.choice import read_rankings
from augment_pc.layouts.layout import Reading
from augment_pc.layouts.origin import Origin
from augment_pc.layouts.request import Request


def from_orderings(
    orderings: Iterable[Sequence[Hashable]],
    top_k: bool,
    weights: Sequence[float] | None,
    competitors: Iterable[Hashable] | None,
) -> Reading[Rankings]:
    """Read lists of names, best first, by way of a long frame with one row a name."""
    if isinstance(orderings, pd.DataFrame) or not pd.api.types.is_list_like(orderings):
        raise DataError("Give a list of orderings, best first; from_frame reads a DataFrame.")
    lists: list[list[Hashable]] = []
    for number, names in enumerate(orderings):
        if not pd.api.types.is_list_like(names, allow_sets=False):
            raise DataError(f"Ordering {number} is {quoted(names)}. Give a list, best first.")
        lists.append(list(names))
        for name in lists[-1]:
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
    request = Request(
        weights=None if weights is None else "weight",
        top_k=top_k,
        competitors=competitors,
    )
    reading = read_rankings(frame, request)
    # Labels for folds and groups come one an ordering.
    rankings = replace(reading.results, row=event[reading.results.row])
    return replace(reading, results=rankings, origin=Origin(pd.DataFrame(index=range(len(lists)))))
