"""Priors in the user's own units: the rows that say them, and what fixed rows say in those."""

from collections.abc import Mapping
from functools import singledispatch
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.augment.phantom import Phantom, StatedPrior, odds_ratio_limits, with_centres_for
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data.pairs import ABILITIES, TermColumns
from augment_pc.display.text import listing, plain
from augment_pc.likelihoods.likelihood import Likelihood


def applied(
    likelihood: Likelihood, by_term: Mapping[str, Regularizer]
) -> tuple[dict[str, TermColumns], dict[str, Regularizer]]:
    """What each term's rows compare, and its regularizer on the scale of those rows."""
    terms, scaled = dict(likelihood.terms_among(by_term)), dict(by_term)
    for name, one in by_term.items():
        if isinstance(one, StatedPrior):
            terms[name] = likelihood.in_own_units(name, by_term, one.per)
        elif isinstance(one, Phantom) and one.centres and name != ABILITIES:
            scaled[name] = with_centres_for(one, _steps(terms[name]).to_dict())
    return terms, scaled


def prior_note(regularizer: Regularizer, term: TermColumns) -> str:
    """A sentence with the odds ratios that a term's fixed prior allows, if it is one of those."""
    if not (regularizer.value and len(term.labels) and (odds := _odds_ratios(regularizer))):
        return ""
    steps = _steps(term).abs()
    names = [plain(name) + f" per {step:.4g}" * (step != 1) for name, step in steps.items()]
    least = f"1/{1 / odds.lower:.3g}" if 0 < odds.lower < 0.1 else f"{odds.lower:.3g}"
    note = (
        f"The prior for {listing(names)} puts each odds ratio{odds.relative} between {least} and "
        f"{odds.upper:.3g}, with probability {odds.level:g}."
    )
    if term.redundant:
        note += " Levels are against their average, and together their rows say a little more."
    return note


def _steps(term: TermColumns) -> pd.Series:
    """By label: the units of its coefficient that each of a term's rows spans."""
    return pd.Series(term.scales * term.steps, term.labels, float)


class _OddsRatios(NamedTuple):
    lower: float
    upper: float
    level: float = 0.95
    relative: str = ""


@singledispatch
def _odds_ratios(regularizer: Regularizer) -> _OddsRatios | None:
    return None


@_odds_ratios.register
def _of_ridge(ridge: Ridge) -> _OddsRatios:
    upper = np.exp(min(1.959964 / (2 * (ridge.lam or 0)) ** 0.5, 700))
    return _OddsRatios(1 / upper, upper)


@_odds_ratios.register
def _of_phantom(phantom: Phantom) -> _OddsRatios | None:
    if type(phantom) is not Phantom or len(phantom.strengths) > 1:  # a subclass has other rows
        return None
    relative = ", over that at its centre," if phantom.centres else ""
    return _OddsRatios(*odds_ratio_limits(phantom, 0.95), relative=relative)


@_odds_ratios.register
def _of_stated(prior: StatedPrior) -> _OddsRatios:
    return _OddsRatios(*odds_ratio_limits(prior, prior.level), prior.level)
