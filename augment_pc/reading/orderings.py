"""Rankings as lists of names, best first."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.frames import aligned, native
from augment_pc.data.names import checked, union
from augment_pc.data.origin import Origin
from augment_pc.data.rankings import Rankings
from augment_pc.data.source import Source
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, check_dense
from augment_pc.reading.choice import read
from augment_pc.reading.columns.request import Request
from augment_pc.reading.layouts.layout import Reading


def from_orderings(
    orderings: Iterable[Sequence[Hashable]],
    top_k: bool,
    amounts: dict[str, Sequence[float] | None],
    competitors: Iterable[Hashable] | None,
) -> Reading[Rankings]:
    """Read lists of names by way of a long frame. `amounts` has the "weights" and the "counts"."""
    orderings = native(orderings)
    if isinstance(orderings, pd.DataFrame) or not pd.api.types.is_list_like(orderings):
        raise DataError("Give a list of orderings, best first; from_frame reads a DataFrame.")
    lists = [_places(number, names) for number, names in enumerate(orderings)]
    if top_k:
        everyone = [name for places in lists for name, _ in places]
        everyone += [] if competitors is None else competitors
        field = union([checked(everyone, "The orderings")])[0].tolist()
        check_dense(len(lists), len(field), "The top-k lists", "Use from_frame to name each field.")
        for places in filter(None, lists):
            listed = {name for name, _ in places}
            places += [(name, np.nan) for name in field if name not in listed]
    event = np.repeat(np.arange(len(lists)), np.array([len(places) for places in lists], np.intp))
    names = pd.Index([name for name, _ in chain(*lists)], tupleize_cols=False).to_numpy()
    positions = np.array([position for _, position in chain(*lists)], float)
    frame = pd.DataFrame({"event": event, "competitor": names, "position": positions}, event)
    frame.attrs["source"] = Source("orderings", "ordering")
    for role, values in amounts.items():
        if values is not None:
            if not pd.api.types.is_list_like(values) or len(values) != len(lists):
                raise DataError(f"{role}= needs one number for each of the {len(lists)} orderings.")
            if isinstance(orderings, pd.Series):
                values = aligned(values, orderings.index, f"{role}=")
            frame[role] = np.asarray(native(values))[event]
    given: dict[str, Any] = {role: role for role in amounts if role in frame}
    top_k = bool(np.isnan(positions).any())
    reading = read(frame, Request(kind="rankings", top_k=top_k, competitors=competitors, **given))
    # Labels for folds and groups come one an ordering.
    rankings = replace(reading.results, row=event[reading.results.row])
    return replace(reading, results=rankings, origin=Origin(pd.DataFrame(index=range(len(lists)))))


def _places(number: int, names: Sequence[Hashable]) -> list[tuple[Hashable, float]]:
    """Each name with its position. The members of a set, or of an inner list, share one."""
    if not pd.api.types.is_list_like(names, allow_sets=False):
        raise DataError(f"Ordering {number} is {quoted(names)}. Give a list, best first.")
    return [
        (name, position)
        for position, entry in enumerate(names, 1)
        for name in (entry if isinstance(entry, set | list) else [entry])
    ]
