"""What in a search's curve should make the user act."""

import numpy as np
import pandas as pd

from augment_pc.display.text import counted
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.posterior import MAX_POSTERIOR
from augment_pc.inference.tuning.search import Search

#: Fewer results than this are too few to choose from.
_FEW = 20
#: A curve is flat if values this many times apart are all within one standard error of the best.
_FLAT = 100
#: A value does not matter while its extra games are under this share of anyone's real ones.
_SLIGHT = 0.1


def doubts(search: Search, curve: pd.DataFrame, own_range: bool) -> list[str]:
    """Each doubt as a sentence, and then what to do. `own_range` is False for a user's grid."""
    likelihood, best = search.scorer.likelihood, search.best
    name, members = search.regularizers.being_tuned.parameter, len(likelihood.played())
    notes, games = [], search.scorer.sample.count.sum()
    if games < max(_FEW, likelihood.fewest_results()):
        notes.append(
            f"There is too little data to choose {name} well by held-out scores: "
            f"{counted(games, likelihood.unit)} for {counted(members, likelihood.member)}."
        )
    if len(search.values) > 1 and best in (curve.index[0], curve.index[-1]):
        is_low = best == curve.index[0]
        meaning = "try a wider grid"
        if own_range and is_low:
            meaning = "that is next to no shrinkage, and the widest gaps depend on it"
        elif own_range:
            meaning = "that shrinks all to one level, and intervals at it are too narrow"
        edge = "lower" if is_low else "upper"
        notes.append(f"The best {name}, {best:.4g}, is at the {edge} edge of the range: {meaning}.")
    close = curve.index[curve["distance"] <= np.fmax(curve["se"], 0) + 1e-9]
    is_flat = close[-1] >= _FLAT * close[0] or len(close) == len(curve) > 1
    if is_flat and _matters(search, close[-1]):
        notes.append(
            f"The curve is flat: values of {name} from {close[0]:.3g} to {close[-1]:.3g} score "
            f"within one standard error of the best, and some {likelihood.estimates} depend on "
            "which is used."
        )
    if search.failed:
        notes.append(f"No fit was found at {name} = {max(search.failed):.3g}, so it has no score.")
    if notes and own_range:
        fix = "Use method='posterior' (--tune posterior), or fix"
        fix = fix if likelihood.size <= MAX_POSTERIOR else "Consider fixing"
        notes.append(f"{fix} the value, as in Phantom(rho=1).")
    return notes


def _matters(search: Search, value: float) -> bool:
    likelihood = search.scorer.likelihood
    objective = Objective(likelihood, search.regularizers.with_value(value))
    extra_games = 2 * objective.being_tuned.ridge / likelihood.link.ridge
    played = likelihood.played_in(objective.terms[search.regularizers.term])
    return bool(extra_games > _SLIGHT * played[played > 0].min())
