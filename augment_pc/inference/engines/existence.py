"""Whether an objective has one finite maximum, and who or what is the cause if not."""

from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import cast

import numpy as np
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.data.graph import ADVICE
from augment_pc.data.pairs import ABILITIES, HOME_ADVANTAGE
from augment_pc.data.teams import EXTRA_PLAYER
from augment_pc.display.text import listing, option, quoted, quoted_list
from augment_pc.errors import DataError, NoFiniteEstimateError, TooLargeError
from augment_pc.inference.engines import separation
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.competitors import LOG_TIE, CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.margins import PER_POINT
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.likelihoods.tied_rankings import TiedRankings
from augment_pc.numerics.columns import PairGraph, scaled_rows
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array

#: The most parameters for Firth's adjustment, since each round inverts the curvature.
MAX_FIRTH = 2000
#: The most players whose line-ups are checked, by a dense eigendecomposition.
_MOST_PLAYERS = 3000
_PENALIZE = (
    "Covariates are not penalized: remove or merge the term, or shrink the effects too, with "
    "fit({'abilities': Phantom(), 'effects': Phantom()}) or --shrink-effects"
)


def check(objective: Objective) -> None:
    """Refuse all that can be ruled out without a fit. The verdict holds for any amount above 0."""
    likelihood = objective.likelihood
    if not likelihood.totals.any():
        raise NoFiniteEstimateError(f"No {likelihood.unit}s are left to fit. Use more data.")
    if objective.main.depends_on_fit and likelihood.size > MAX_FIRTH:
        raise TooLargeError(
            f"Firth's adjustment inverts a dense matrix in every round, and is limited to "
            f"{MAX_FIRTH:,} parameters; got {likelihood.size:,}. Use Phantom."
        )
    _check(likelihood, objective)


@singledispatch
def _check(likelihood: Likelihood, objective: Objective) -> None:
    raise NotImplementedError


@_check.register
def _check_regression(likelihood: RegressionLikelihood, objective: Objective) -> None:
    separation.check(likelihood, objective.free_effects(), objective.main.depends_on_fit)


@_check.register
def _check_competitors(likelihood: CompetitorLikelihood, objective: Objective) -> None:
    penalty = objective.penalty
    penalty.check(likelihood)
    if not penalty.bounded and not isinstance(likelihood.graph, PairGraph):
        _check_teams(likelihood, objective)
    if len(objective.free_effects()):
        _check_aliasing(likelihood, objective, with_abilities=not penalty.bounded)
        if not penalty.depends_on_fit:  # whose games hold the effects too
            _check_separation(likelihood, objective, with_abilities=False)


def check_penalized(likelihood: Likelihood, terms: Iterable[str]) -> None:
    """`check` under any regularizers that keep these terms finite, as the verdict is the same."""
    check(under_ridge(likelihood, terms))


def under_ridge(likelihood: Likelihood, terms: Iterable[str]) -> Objective:
    """With ridge on these terms, but for those of a regression that their mapping leaves free."""
    by_term: dict[str, Regularizer] = dict.fromkeys(terms, Ridge(1))
    if isinstance(terms, Mapping) and ABILITIES not in terms:
        by_term |= {name: one for name, one in terms.items() if one.is_idle}
    return Objective(likelihood, Regularizers(by_term))


def check_after(objective: Objective, x: Array | None) -> None:
    """Refuse unpenalized abilities and effects that run away together. None is a failed search.

    The linear programme is large, so it runs only if the search failed or a result seems certain.
    """
    if objective.penalty.bounded or not len(objective.free_effects()):
        return
    likelihood = cast(CompetitorLikelihood, objective.likelihood)  # as some abilities are free
    if likelihood.runs_away(x):
        raise NoFiniteEstimateError(
            "No finite estimate exists: the abilities and the chance of a tie grow together "
            f"without end. {ADVICE}."
        )
    if x is None or likelihood.log_probabilities(x).min() < -12:
        _check_separation(likelihood, objective, with_abilities=True)


def _check_teams(likelihood: CompetitorLikelihood, objective: Objective) -> None:
    """Wins may lead from everyone to everyone else, and still not tell partners apart."""
    names = likelihood.estimated
    if len(names) > _MOST_PLAYERS:
        raise TooLargeError(
            f"Whether team games have an ordinary estimate is checked for at most "
            f"{_MOST_PLAYERS:,} players; got {len(names):,}. {ADVICE}."
        )
    played = likelihood.graph.csr[likelihood.as_pairs().outcomes.any(axis=0), -len(names) :]
    rows = scipy.sparse.vstack([played, objective.penalty.incidence()])
    level = 0 if objective.penalty.fixes_level else 1
    sizes, directions = np.linalg.eigh((rows.T @ rows).toarray() + level / len(names))
    if (is_flat := sizes < 1e-10 * sizes[-1]).any():
        flat = directions[:, is_flat]
        is_moved = np.abs(flat - np.median(flat, axis=0)).max(axis=1) > 1e-6
        raise NoFiniteEstimateError(
            f"No single ordinary estimate exists: the line-ups do not tell "
            f"{listing(names[is_moved])} apart, as when partners always play together. {ADVICE}."
        )
    if not objective.penalty.depends_on_fit:
        _check_separation(likelihood, objective, with_abilities=True)


def _check_aliasing(
    likelihood: CompetitorLikelihood, objective: Objective, with_abilities: bool
) -> None:
    curvature = (objective if with_abilities else likelihood.evaluate)(likelihood.start()).curvature
    free = objective.free_effects()
    names = [likelihood.names[at] for at in free]
    left = curvature.effects_block[free][:, free]
    whole = left.diagonal().copy()
    if with_abilities:
        mixed = curvature.mixed_block[:, free]
        left -= mixed.T @ Solver().solve(curvature.without_effects(), mixed, 1e-8)
    for at in separation.aliased(left, whole):
        others = [quoted(other) for other in names[:at]]
        sources = listing(["the abilities", *others] if with_abilities else others)
        cause = f"is a combination of {sources}" if whole[at] else "is 0 in every game"
        remedy = ", or add a regularizer" if with_abilities and whole[at] else ""
        if remedy and likelihood.loadings is not None:
            remedy += " such as Phantom(), or pass residual=False (--no-residual)"
        raise DataError(
            f"The covariate {quoted(names[at])} is aliased: it {cause}, so the games cannot "
            f"tell its effect. Remove it{remedy}."
        )


def _check_separation(
    likelihood: CompetitorLikelihood, objective: Objective, with_abilities: bool
) -> None:
    pair, sign, effects = likelihood.separation_constraints()
    free, direction = objective.free_effects(), None
    names = [likelihood.names[at] for at in free]
    effects = effects[:, free]
    one_way: Array = np.sign(np.sign(effects.max(axis=0)) + np.sign(effects.min(axis=0)))
    if one_way.any():
        direction = one_way * (np.arange(len(one_way)) == np.flatnonzero(one_way)[-1])
    elif with_abilities or effects.shape[1] > 1:
        lines = effects / np.abs(effects).max(axis=0)
        if with_abilities:
            gaps = scaled_rows(sign, likelihood.graph.csr[pair, len(likelihood.fixed) :])
            held = objective.penalty.incidence()  # an extra row loses whichever way its gap moves
            lines = scipy.sparse.block_array(
                [[lines, gaps], [None, held], [None, -held]], format="csr"
            )
        direction = separation.runaway(lines)
    if direction is not None:
        moves = dict(zip(names, direction, strict=False))
        moves = {name: size for name, size in moves.items() if abs(size) > 1e-9}
        raise NoFiniteEstimateError(_explain(likelihood, moves, with_abilities))


@singledispatch
def _explain(likelihood: Likelihood, moves: dict[str, float], with_abilities: bool) -> str:
    """Why these effects can move without end."""
    if list(moves) == [LOG_TIE] and not with_abilities:
        cause = "Every game is a tie" if moves[LOG_TIE] > 0 else "There are no ties"
        return (
            f"{cause}, so Davidson's tie parameter has no finite estimate. Use ties='half', or "
            f"give {option('pseudo_ties')} a value such as 1."
        )
    if PER_POINT in moves:
        remedy = f"{ADVICE}, or give" if with_abilities else "Use the wins alone, or give"
        return (
            "No finite estimate of the margins' scale exists, as they can be fitted without any "
            f"noise. {remedy} the scale, as in margins=7.5 (--margin-scale 7.5)."
        )
    if list(moves) == [HOME_ADVANTAGE] and not with_abilities:
        side = "lost" if moves[HOME_ADVANTAGE] > 0 else "won"
        return (
            f"The first side never {side} at home, so '{HOME_ADVANTAGE}' has no finite estimate. "
            "If the sides are listed by result, leave the advantage out: home_advantage=False, or "
            "'0 +' in a formula."
        )
    involved = listing([*map(quoted, moves), *(["the abilities"] if with_abilities else [])])
    if list(moves) == [EXTRA_PLAYER] and not with_abilities:
        involved += ", as the larger side always " + ("won" if moves[EXTRA_PLAYER] > 0 else "lost")
    remedy = ADVICE if with_abilities else _PENALIZE
    if LOG_TIE in moves:
        remedy += f", or give {option('pseudo_ties')} a value"
    return (
        f"No finite estimate exists: the outcomes are separated by {involved}, so that some "
        f"results can be predicted with certainty. {remedy}."
    )


@_explain.register
def _explain_ties(likelihood: TiedRankings, moves: dict[str, float], with_abilities: bool) -> str:
    return (
        f"{quoted_list(moves)} has no finite estimate: ties of that size occur wherever they "
        "could, or nowhere. Use more rankings, or break the ties."
    )
