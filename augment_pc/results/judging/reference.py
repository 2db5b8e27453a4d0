"""The regularizers under which a fit's games are assessed.

Reliability and misfit both rest on how far apart the competitors truly are. A value that the user
gave, or no regularizer at all, says nothing of that, so the default stands in for it.
"""

from dataclasses import replace

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.phantom import Phantom
from augment_pc.data.pairs import ABILITIES
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.choice import choose_by_plan
from augment_pc.results.fits.competitors import CompetitorFit


def drifts(fitted: CompetitorFit) -> bool:
    """Whether abilities change. Under an endless half-life they do not."""
    return fitted.predictor.abilities.rate > 0


def phantom_of(regularizers: Regularizers) -> Phantom:
    """The abilities' own, or else a plain one."""
    return own if isinstance(own := regularizers.abilities, Phantom) else Phantom()


def with_phantom(fitted: CompetitorFit, rho: float | None = None) -> Regularizers:
    """The fit's regularizers, with a phantom for constant abilities. It keeps any known centres."""
    given = fitted.estimate.objective.regularizers
    phantom = replace(phantom_of(given), rho=rho)
    return replace(given.with_term(ABILITIES, phantom), tuned=(ABILITIES,) if rho is None else ())


def is_tuned(fitted: CompetitorFit) -> bool:
    """Whether the games chose how far constant abilities are shrunk."""
    return ABILITIES in fitted.regularizers.tuned


def tuned_objective(fitted: CompetitorFit) -> Objective:
    """The fit's own objective if that was tuned, or cannot take a phantom; else the default's."""
    objective = fitted.estimate.objective
    if is_tuned(fitted) or drifts(fitted) or not objective.penalty.size:
        return objective
    best = choose_by_plan(objective.likelihood, with_phantom(fitted)).best
    return Objective(objective.likelihood, best)
