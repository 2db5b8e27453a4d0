"""The rules that choose values: the method that was asked for, or else the checked default."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.by_term import Regularizers
from augment_pc.data.pairs import ABILITIES
from augment_pc.errors import ConvergenceError, DataError
from augment_pc.inference.engines import existence, fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.inference.tuning.doubts import doubts
from augment_pc.inference.tuning.plans import Plan, default_plan
from augment_pc.inference.tuning.posterior import PRIOR_SCALE, ValuePosterior, log_constant
from augment_pc.inference.tuning.scoring import Scorer
from augment_pc.inference.tuning.search import Search, default_range, halfway, peak
from augment_pc.likelihoods.combinations import Feature
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.elimination import InverseRoot
from augment_pc.numerics.links import Array

#: Where its score has a clear peak and the average competitor has this many results, leave-one-out
#: is taken unchecked.
MANY_EACH = 30
#: Unless the evidence prefers more shrinkage by this much for each competitor. Where pairings
#: follow earlier results, they give a held-out game away however many games there are.
_AT_ODDS = 0.25
#: Otherwise it stands if its abilities are within this many errors of the posterior's fit, and its
#: errors within this share of the posterior's, both as root mean squares.
_NEAR_ABILITIES, _NEAR_ERRORS = 0.25, 0.1
#: Or, in a field of hundreds, if the evidence peaks within this factor of it.
_NEAR_VALUE = 1.4
#: Several values are chosen in turn, until none changes by this factor, or for this many rounds.
_SETTLED, _MOST_ROUNDS = 1.05, 6
_TOO_FEW = "is unreliable on so few {}s each"


@dataclass(frozen=True, eq=False)
class Choice:
    """Values chosen for a `likelihood`. `how` is the method in words, and `why` the default's.

    `plans` repeat the choice of each term's value on resampled results. The `posterior` is there if
    errors are to allow for not knowing the value. An `aside` may follow `how`.
    """

    likelihood: Likelihood
    best: Regularizers
    curve: pd.DataFrame
    method: str
    how: str
    plans: dict[str, Plan] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    why: str = ""
    posterior: ValuePosterior | None = None
    aside: str = ""
    #: Whether a quick search left the curve with only the points that it needed.
    is_sketch: bool = False
    #: By term: how much higher the score is than with that term all but shrunk away.
    gains: dict[str, float] = field(default_factory=dict)

    def full_curve(self) -> pd.DataFrame:
        """The curve, filled in if it is a sketch."""
        values = list(self.curve.index)
        if not (self.is_sketch and halfway(values)):
            return self.curve
        while between := halfway(values):
            values = sorted([*values, *between])
        plan = default_plan(self.likelihood, self.plans[self.best.term].seed, [self.best])
        scorer = plan.scorer(self.likelihood, self.best.by_term)
        return Search(scorer, self.best, np.array(values)).curve()


def choose_by_plan(
    likelihood: Likelihood, regularizers: Regularizers, plan: Plan | None = None
) -> Choice:
    """`choose`, once a fit is known to exist. The plan is by default the usual one."""
    existence.check(Objective(likelihood, regularizers.at_one()))
    plan = plan or default_plan(likelihood, 0, [regularizers])
    return choose(plan.scorer(likelihood, regularizers.by_term), regularizers, plan)


def choose_by_cluster(likelihood: Likelihood, regularizers: Regularizers, labels: Array) -> Choice:
    """With whole clusters in each fold, unless there is too little data for folds to tell."""
    try:
        choice = choose_by_plan(likelihood, regularizers, Plan("kfold", 10, labels))
    except DataError:  # no two folds are usable
        return choose_by_plan(likelihood, regularizers)
    if not (choice.notes and default_plan(likelihood, 0, [regularizers]).is_checked):
        return choice
    if likelihood.played().mean() < MANY_EACH * likelihood.mean_weight():
        return choose_by_plan(likelihood, regularizers)
    # The value is in doubt, and errors that took it as known would be far too small.
    with suppress(ConvergenceError, DataError):
        return replace(choice, posterior=ValuePosterior(likelihood, choice.best))
    return choice


def choose(scorer: Scorer, regularizers: Regularizers, plan: Plan) -> Choice:
    """Choose every tuned value by the plan. Several take turns, each given the others."""
    terms, best = regularizers.tuned, regularizers
    if len(terms) == 1:
        return _choose_one(scorer, best, plan)
    if plan.grid is not None:
        raise DataError("grid= holds the values of one term. Give every other term its value.")
    for term in terms:
        usual = default_range(scorer.likelihood, scorer.sample, best.tuning(term)).usual
        best = best.tuning(term).with_value(usual)
    for _ in range(_MOST_ROUNDS):
        choices, changes = dict[str, Choice](), list[float]()
        for term in terms:
            before = best.by_term[term]
            choices[term] = _choose_one(scorer, best.tuning(term), plan)
            best = choices[term].best
            changes.append(abs(math.log((best.being_tuned.value or 1) / (before.value or 1))))
        if max(changes[1:]) < math.log(_SETTLED):  # then the first was chosen given the last
            break
    listed = list(choices.values())
    hows = {one.how for one in listed}
    how = " and ".join(f"{one.how} for '{term}'" for term, one in choices.items())
    return replace(
        listed[-1],
        how=hows.pop() if len(hows) == 1 else how,
        plans={term: one.plans[term] for term, one in choices.items()},
        notes=[f"For '{term}': {note}" for term, one in choices.items() for note in one.notes],
        why="",
        gains={term: one.gains[term] for term, one in choices.items()},
        posterior=next((one.posterior for one in listed[::-1] if one.posterior), None),
    )


def _choose_one(scorer: Scorer, regularizers: Regularizers, plan: Plan) -> Choice:
    """By default the abilities' value is by leave-one-out, checked against its posterior.

    Another term is known from far fewer results, so its value is by its posterior.
    """
    likelihood, term = scorer.likelihood, regularizers.term
    if plan.method == "posterior" or (plan.is_checked and term != ABILITIES):
        return by_posterior(ValuePosterior(likelihood, regularizers))
    weight = likelihood.totals.sum() / scorer.sample.count.sum()
    is_thin = likelihood.played().mean() / weight < MANY_EACH
    if plan.is_checked and plan.is_costly and is_thin:
        with suppress(ConvergenceError, DataError):
            posterior = by_posterior(ValuePosterior(likelihood, regularizers))
            return replace(posterior, why=f"leave-one-out {_TOO_FEW.format(likelihood.unit)}")
    search = Search(scorer, regularizers, plan.grid, quick=plan.is_quick)
    curve = search.curve()
    best = regularizers.with_value(search.best)
    found = doubts(search, curve, own_range=plan.grid is None)
    choice = Choice(
        likelihood,
        best,
        curve,
        plan.method,
        scorer.how,
        {term: plan},
        scorer.notes + found,
        aside=scorer.aside,
        is_sketch=plan.is_quick and plan.grid is None,
        gains={term: curve["distance"].iloc[-1]} if plan.grid is None else {},
    )
    if not plan.is_checked or not Objective(likelihood, best).penalty.bounded:
        return choice
    # The evidence takes a weight for repeats, and held-out scores do not.
    is_sound, why = _verdict(search, is_thin, bool(found), plan.is_quick, 0.5 < weight < 2)
    return replace(choice, why=why) if is_sound else _or_posterior(choice, regularizers, why)


def _verdict(
    search: Search, is_thin: bool, has_doubts: bool, is_quick: bool, has_evidence: bool
) -> tuple[bool, str]:
    """Whether leave-one-out can be trusted, and the reason or its fault."""
    likelihood = search.scorer.likelihood
    if is_thin and is_quick and has_evidence and not has_doubts and _concurs(search):
        return True, "the marginal likelihood peaks at nearly the same value"
    if is_thin:
        return False, _TOO_FEW.format(likelihood.unit)
    if has_doubts:
        return False, "finds no clear peak"
    if has_evidence and _evidence_for_more(search) > _AT_ODDS * likelihood.abilities.stop:
        return False, (
            "is at odds with the marginal likelihood, as when pairings follow earlier results"
        )
    return True, f"there are many {likelihood.unit}s and its score has a clear peak"


def _or_posterior(choice: Choice, regularizers: Regularizers, fault: str) -> Choice:
    """The posterior's value, unless it fails or makes no difference."""
    likelihood = choice.likelihood
    try:
        posterior = by_posterior(ValuePosterior(likelihood, regularizers))
    except ConvergenceError:
        return choice
    if _agree(choice, posterior):
        why = "the posterior gives nearly the same abilities and standard errors"
        return replace(choice, why=why, notes=[], plans=posterior.plans)
    return replace(posterior, why=f"leave-one-out {fault}")


def _evidence(search: Search, value: float) -> float:
    objective = Objective(search.scorer.likelihood, search.regularizers.with_value(value))
    return search.scores[value].log_mass - log_constant(objective)


def _evidence_for_more(search: Search) -> float:
    """How much higher the log evidence is at some larger value than at the best."""
    best = search.best
    larger = [_evidence(search, value) for value in search.scores if 2 * best < value < 40 * best]
    return max(larger, default=-np.inf) - _evidence(search, best)


def _concurs(search: Search) -> bool:
    """In a large field the posterior is narrow and slow, so the evidence stands in for it."""
    top = peak({value: _evidence(search, value) for value in search.scores})
    return top is not None and 1 / _NEAR_VALUE < top / search.best < _NEAR_VALUE


def by_posterior(posterior: ValuePosterior) -> Choice:
    """The median. The curve's score is the log of the evidence times the prior density of log s."""
    regularizers = posterior.regularizers
    scores = [node.log_density for node in posterior.nodes]
    curve = pd.DataFrame(
        {"score": scores, "distance": 0.0 - posterior.log_densities(), "se": np.nan},
        pd.Index(posterior.values(), name=regularizers.being_tuned.parameter),
    )
    spreads = np.exp([node.log_sd for node in posterior.nodes])
    evidence = scores - np.log(spreads) + (spreads / PRIOR_SCALE) ** 2 / 2
    return Choice(
        posterior.likelihood,
        best=regularizers.with_value(posterior.quantile(0.5)),
        curve=curve.sort_index(),
        method="posterior",
        how="the median of its posterior",
        plans={regularizers.term: Plan("posterior")},
        posterior=posterior,
        gains={regularizers.term: evidence.max() - evidence[0]},
    )


def _agree(held_out: Choice, median: Choice) -> bool:
    likelihood, posterior = held_out.likelihood, median.posterior
    assert posterior is not None
    count = likelihood.abilities.stop
    objective = Objective(likelihood, held_out.best)
    own, other = fitting.refit(objective), fitting.refit(Objective(likelihood, median.best))
    root = InverseRoot(objective(own, expected=True).curvature, likelihood.size)
    abilities = scipy.sparse.eye_array(count, likelihood.size, format="csr")
    # Abilities are shown from their mean, unless fixed ones give the scale.
    centre = np.full(count, 0.0 if Feature.FIXED in likelihood.features else 1 / count)
    own_errors = np.sqrt(root.variances(abilities, centre @ abilities))
    square = posterior.squared_error(other)[:count, :count]
    errors = np.sqrt(square.diagonal() - 2 * square @ centre + centre @ square @ centre)
    apart = (own - other)[:count] / math.sqrt(posterior.weight)
    return (
        _root_mean_square((apart - centre @ apart) / errors) <= _NEAR_ABILITIES
        and _root_mean_square(own_errors / errors - 1) <= _NEAR_ERRORS
    )


def _root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
