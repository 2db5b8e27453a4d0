"""Who really differs: tests of all pairs, and the tiers that they mark out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.display.text import counted
from augment_pc.numerics.links import Array

#: The methods of statsmodels' `multipletests`.
ADJUSTMENTS = (
    "holm",
    "bonferroni",
    "sidak",
    "holm-sidak",
    "simes-hochberg",
    "hommel",
    "fdr_bh",
    "fdr_by",
    "fdr_tsbh",
    "fdr_tsbky",
)
#: Tiers are marked among at most this many of the best.
MOST_TIERED = 60
NOT_THE_ORDER = "That is true of the spread as a whole, and does not settle the order."


def adjusted(p: Array, is_tested: Array, method: str | None, alpha: float) -> Array:
    """A gap that is known exactly is no test, and so costs the others nothing."""
    p = p.copy()
    if method == "holm":  # for which statsmodels collects garbage, at more cost than a small fit
        order = np.flatnonzero(is_tested)[np.argsort(p[is_tested])]
        p[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1)
    elif method and is_tested.any():
        from statsmodels.stats.multitest import multipletests

        p[is_tested] = multipletests(p[is_tested], alpha, method)[1]
    return p


class Tiers(NamedTuple):
    """Each one's tier, from 1, and a sentence on how many neighbours are told apart."""

    numbers: Array
    note: str

    @classmethod
    def of(cls, pairs: pd.DataFrame, field: int, alpha: float) -> "Tiers":
        """From `pairwise` for the best of a `field`.

        A tier runs from its best down to the last before one who is told apart from that best.
        """
        count = pairs["first"].nunique() + 1
        is_apart, is_apart_alone = np.zeros((2, count, count), bool)
        is_apart[np.triu_indices(count, 1)] = pairs["differs"]
        is_apart_alone[np.triu_indices(count, 1)] = pairs["p"] < alpha
        leaders = [0]
        for at in range(1, count):
            leaders.append(at if is_apart[leaders[-1], at] else leaders[-1])
        neighbours, alone = is_apart.trace(1), is_apart_alone.trace(1)
        everyone = f"{is_apart.sum():,}" if is_apart.any() else "none"
        among = f"Among the best {count}, t" if count < field else "T"
        note = (
            f"{among}he results tell apart {neighbours or 'none'} of the "
            f"{counted(count - 1, 'pair')} of neighbours, and {everyone} of all "
            f"{counted(len(pairs), 'pair')}, by Holm's method at {100 * alpha:g}%."
        )
        if alone > neighbours:
            note += f" Unadjusted, that would be {counted(alone, 'pair')} of neighbours."
        return cls(np.unique(leaders, return_inverse=True)[1] + 1, note)
