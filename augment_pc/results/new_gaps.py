"""New games and newcomers, as combinations of a fit's parameters."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.names import as_index, locate
from augment_pc.numerics.columns import Sparse
from augment_pc.reading.new_games import Neutral, Side
from augment_pc.results.fitted import Fitted


class Lines(NamedTuple):
    """Each line gives a gap or an ability: `known @ params + fresh @ the newcomers' own parts`."""

    known: Sparse
    fresh: Sparse
    newcomers: pd.Index


def ability_lines(fitted: Fitted, names: Sequence[Hashable], allow_unseen: bool) -> Lines:
    """A line for each name. One that has attributes is welcome without `allow_unseen`."""
    estimate, attributes = fitted.estimate, fitted.new_games.attributes
    penalty, competitors = estimate.objective.penalty, estimate.competitors
    found, size = locate(competitors, names, unseen=None), len(estimate.x)
    numbers, newcomers = as_index(names)[found < 0].factorize()
    if len(newcomers) and not (allow_unseen and penalty.fixes_level):
        advice = " Only a fit with Phantom or Ridge can predict for a newcomer."
        if penalty.fixes_level:
            advice = " For a newcomer, pass allow_unseen=True."
        strangers = newcomers[~attributes.has(newcomers)] if attributes else newcomers
        locate(competitors, strangers, unseen=advice)
    found[found < 0] = size + numbers
    entries = np.ones(len(found)), found, np.arange(len(found) + 1)
    picks = scipy.sparse.csr_array(entries, (len(found), size + len(newcomers)))
    known, fresh = picks[:, :size], picks[:, size:]
    if attributes and len(newcomers):
        rows, coded = np.zeros((len(newcomers), size)), attributes.of(newcomers)
        end = size - estimate.likelihood.has_ties
        rows[:, end - coded.shape[1] : end] = coded
        if not penalty.fixes_level:  # then residuals are measured from the field's mean
            rows[:, : len(competitors)] = 1 / len(competitors)
        known = known + fresh @ scipy.sparse.csr_array(rows)
    return Lines(known, fresh, newcomers)


def gap_lines(
    fitted: Fitted, first: Side, second: Side, neutral: Neutral, allow_unseen: bool
) -> Lines:
    """A line for each game."""
    competitors = fitted.estimate.competitors
    one, other, covariates = fitted.new_games.read(competitors, first, second, neutral)
    known, fresh, newcomers = ability_lines(fitted, [*one, *other], allow_unseen)
    count, size = len(one), known.shape[1]
    places = scipy.sparse.eye_array(covariates.shape[1], size, k=len(competitors), format="csr")
    gaps = known[:count] - known[count:] + scipy.sparse.csr_array(covariates) @ places
    return Lines(gaps, fresh[:count] - fresh[count:], newcomers)
