"""A way of holding results out, checked once and then applied to the data or to a resample."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from augment_pc.augment.by_term import Regularizers
from augment_pc.augment.ridge import Ridge
from augment_pc.data.origin import RowLabels
from augment_pc.data.pairs import Sample
from augment_pc.errors import DataError, check_choice, check_seed, check_whole, is_number
from augment_pc.inference.tuning.scoring import (
    MAX_CHECKED,
    Evidence,
    Folds,
    LeaveOneOut,
    Scorer,
    SimulatedLeaveOneOut,
)
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.columns import PairGraph
from augment_pc.numerics.links import Array

METHODS = ("loo", "kfold", "evidence", "posterior")
HOLDOUTS = ("games", "competitors")
#: Above these many parameters the default's search is quick, and its leverages are simulated.
_MAX_THOROUGH, _MAX_INVERTED = 300, 600
#: With fewer games each than this, one Newton step says little of a game that is left out.
_FEW_EACH = 8


@dataclass(frozen=True, eq=False)
class Plan:
    """`labels` numbers the groups by row of the data. With no `folds`, each group is a fold."""

    method: str
    folds: int | None = None
    labels: Array | None = None
    by_competitor: bool = False
    seed: int | None = 0
    #: Why the method is not the usual one.
    reason: str = ""
    #: The values to try, in place of a search.
    grid: Array | None = None
    #: Whether this is the default, whose answer is checked against the posterior.
    is_checked: bool = False
    #: Whether the search only finds the peak, and whether leverages are simulated.
    is_quick: bool = False
    is_simulated: bool = False
    #: Whether each held-out score costs so much that none is made where it would be unreliable.
    is_costly: bool = False

    def on_grid(self, grid: Array | None) -> "Plan":
        """The same plan, held to the user's own values if there are any."""
        if grid is None:
            return self
        if self.method == "posterior":
            raise DataError("method='posterior' finds its own values. Leave grid= out.")
        return replace(self, grid=grid, is_checked=False)

    def scorer(
        self, likelihood: Likelihood, penalized: Iterable[str], sample: Sample | None = None
    ) -> Scorer:
        """The scorer for the observed results, or for a resample, with these terms penalized."""
        sample = sample or likelihood.sample(by_row=self.labels is not None)
        if self.is_simulated:
            return SimulatedLeaveOneOut(likelihood, sample)
        if self.method != "kfold":
            return (Evidence if self.method == "evidence" else LeaveOneOut)(likelihood, sample)
        rng = np.random.default_rng(self.seed)
        of = f"{likelihood.unit}s"
        held: Iterator[Array]
        if self.by_competitor:
            games = cast(CompetitorLikelihood, likelihood)
            fold = self._deal(len(games.competitors), rng)
            masks = (games.involves(fold == one)[sample.cell] for one in np.unique(fold))
            held, of = (sample.count * mask for mask in masks), "competitors"
        elif self.labels is not None:
            groups, group = np.unique(self.labels[sample.row], return_inverse=True)
            fold = self._deal(len(groups), rng)[group]
            held, of = (sample.count * (fold == one) for one in np.unique(fold)), "groups"
        else:
            held = self._split(sample.count.astype(np.int64), rng)
        scorer = Folds(likelihood, sample, held, of, penalized)
        scorer.aside = self.reason
        return scorer

    def _deal(self, count: int, rng: np.random.Generator) -> Array:
        """A fold for each of `count` things."""
        return np.arange(count) if self.folds is None else rng.permutation(count) % self.folds

    def _split(self, left: Array, rng: np.random.Generator) -> Iterator[Array]:
        """Equal shares of the games, so that an entry of many games is split among the folds."""
        assert self.folds is not None
        for remaining in range(min(self.folds, int(left.sum())), 0, -1):
            total = int(left.sum())
            if total < 10**9:  # NumPy's limit
                held = rng.multivariate_hypergeometric(left, total // remaining)
            else:
                held = rng.binomial(left, 1 / remaining)
            left = left - held
            yield held


def default_plan(
    likelihood: Likelihood, seed: int | None, regularizers: Iterable[Regularizers] = ()
) -> Plan:
    """The plan for a user who gives no options, for these regularizers or else the phantom."""
    size, count = likelihood.size, likelihood.abilities.stop
    is_pairs = likelihood.unit == "game" and isinstance(likelihood.matrix.sparse, PairGraph)
    is_simulated = size > _MAX_INVERTED and is_pairs
    if size <= MAX_CHECKED:
        is_quick = count > _MAX_THOROUGH
        plan = Plan("loo", is_checked=True, is_quick=is_quick, is_simulated=is_simulated)
        return replace(plan, is_costly=is_quick and likelihood.has_dear_deletions())
    # Where most have few games, though some have many, one step still flatters a weak ridge.
    has_ridge = any(isinstance(one.abilities, Ridge) for one in regularizers)
    typical = np.median if has_ridge else np.mean
    if is_simulated and typical(likelihood.played()) >= _FEW_EACH * likelihood.mean_weight():
        return Plan("loo", is_quick=True, is_simulated=True)
    fault = f"slow above {MAX_CHECKED:,} parameters"
    if is_simulated:
        fault = "rough where most have few games"
    reason = f" (seed {seed}), as leave-one-out is {fault}"
    return Plan("kfold", 5, seed=seed, reason=reason, is_quick=True)


def make_plan(
    likelihood: Likelihood,
    number_groups: Callable[[RowLabels, str], Array],
    method: str | None,
    folds: "int | RowLabels",
    groups: RowLabels,
    holdout: str,
    seed: int | None,
    regularizers: Iterable[Regularizers],
) -> Plan:
    """Check the user's options, and fill in the defaults. `number_groups` reads labels."""
    check_choice("holdout", holdout, HOLDOUTS)
    seed, by_competitor = check_seed(seed), holdout == "competitors"
    own_folds = folds is not None and not is_number(folds)
    splits = [own_folds, groups is not None, by_competitor]
    if sum(splits) > 1:
        raise DataError("Give only one of fold labels, groups= and holdout='competitors'.")
    if method is None and not any(splits) and folds is None:
        return default_plan(likelihood, seed, regularizers)
    method = "kfold" if method is None else method
    check_choice("method", method, METHODS)
    if method != "kfold":
        if any(splits):
            raise DataError(
                f"method={method!r} has no folds, so it cannot use fold labels, groups= or "
                "holdout=. Use method='kfold'."
            )
        return Plan(method)
    if own_folds:
        return Plan(method, None, number_groups(folds, "folds"))
    count = 10 if folds is None else check_whole("folds", folds, 2)
    labels = None if groups is None else number_groups(groups, "groups")
    return Plan(method, count, labels, by_competitor, seed)
