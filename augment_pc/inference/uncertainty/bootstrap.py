"""Running bootstrap replicates."""

from functools import singledispatch
from typing import NamedTuple, cast

import numpy as np

from augment_pc.data.graph import label_groups
from augment_pc.display.progress import progress
from augment_pc.errors import (
    ConvergenceError,
    check_choice,
    check_dense,
    check_jobs,
    check_seed,
    check_whole,
    warn,
)
from augment_pc.inference.engines.separation import separated_rows
from augment_pc.inference.tuning.plans import Plan
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.inference.uncertainty.resampling import METHODS, Resampler
from augment_pc.inference.uncertainty.sampler import MAX_DENSE
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.numerics.columns import placed, scaled_rows
from augment_pc.numerics.curvature import Curvature
from augment_pc.numerics.linear import Solver
from augment_pc.numerics.links import Array

#: A regularizer is light below a phantom of this weight.
_LIGHT = 0.5
#: Data are thin while the average competitor has fewer results than this.
_THIN = 15
#: An upset is rare below this chance.
_RARE = 0.1


class Replicates(NamedTuple):
    """The numbers, estimates and tuning values of those that succeeded, and why the rest failed."""

    numbers: list[int]
    x: Array
    values: Array
    failures: dict[int, str]


def check_options(
    replicates: int, method: str, grouped: bool, seed: int | None, n_jobs: int | None
) -> None:
    """Refuse bad options before any work is done."""
    check_choice("method", method, METHODS)
    check_seed(seed)
    check_whole("replicates", replicates, 2)
    check_jobs(n_jobs)
    if method == "parametric" and grouped:
        check_combination(Feature.PARAMETRIC, Feature.GROUPS)


def bootstrap(
    estimate: Estimate,
    plans: dict[str, Plan],
    *,
    replicates: int,
    method: str,
    labels: Array | None,
    seed: int | None,
    n_jobs: int | None,
) -> Replicates:
    """Resample an estimate's data, tuning by the `plans`. `labels` numbers the rows' groups."""
    check_dense(replicates, len(estimate.x), "The replicates", "Use fewer.")
    if note := doubt(estimate, is_tuned=bool(plans)):
        warn(note)
    has_folds = any(plan.labels is not None for plan in plans.values())
    sample = estimate.likelihood.sample(by_row=labels is not None or has_folds)
    group = None if labels is None else np.unique(labels[sample.row], return_inverse=True)[1]
    entropy = int(np.random.default_rng(check_seed(seed)).integers(2**63))
    resampler = Resampler(estimate.objective, estimate.x, sample, method, group, plans, entropy)
    outcomes = dict(enumerate(_run(resampler, int(replicates), n_jobs)))
    failed = {number: why for number, why in outcomes.items() if isinstance(why, str)}
    numbers = [number for number in outcomes if number not in failed]
    if failed:
        report = f"{len(failed):,} of {len(outcomes):,} replicates failed"
        example = f"The first: {next(iter(failed.values()))}"
        if len(numbers) < 2:
            raise ConvergenceError(f"{report}, which leaves no interval. {example}")
        warn(f"{report} and are left out, so the intervals may be too narrow. {example}")
    draws = np.array([outcomes[number] for number in numbers])
    if method == "bayesian":
        draws[:, :-1] += _unseen_upsets(estimate, len(draws), np.random.default_rng(entropy))
    return Replicates(numbers, draws[:, :-1], draws[:, -1], failed)


def _unseen_upsets(estimate: Estimate, count: int, rng: np.random.Generator) -> Array | float:
    """Noise for each replicate, which stands for the upsets that reweighting cannot make.

    Where one group always beat another by far, the games' scores are all but 0 under any weights,
    though the gap is barely known. Those rows get normal scores of their expected variance.
    """
    likelihood, x = estimate.likelihood, estimate.x
    curvature = estimate.objective(x).curvature
    is_far = likelihood.link.cdf(-np.abs(likelihood.gaps(x))) < _RARE
    rows = np.flatnonzero(_is_one_sided(likelihood, curvature) & is_far)
    if not len(rows):
        return 0.0
    roots = np.sqrt(np.maximum(curvature.weights[rows], 0))
    scores = placed(scaled_rows(roots, likelihood.matrix.csr[rows]), 0, len(x))
    solver, draws = Solver(), (rng.standard_normal(len(rows)) for _ in range(count))
    return np.array([solver.solve(curvature, draw @ scores, 1e-4) for draw in draws])


@singledispatch
def _is_one_sided(likelihood: Likelihood, curvature: Curvature) -> Array | bool:
    """Whether the results alone would let each row's gap grow without end."""
    raise NotImplementedError


@_is_one_sided.register
def _is_separated(likelihood: RegressionLikelihood, curvature: Curvature) -> Array | bool:
    return separated_rows(likelihood)


@_is_one_sided.register
def _is_between_groups(likelihood: CompetitorLikelihood, curvature: Curvature) -> Array | bool:
    if not likelihood.abilities.stop:
        return False
    beat = likelihood.beat()
    if curvature.some_pairs is not None:  # such as one competitor's abilities over time
        links = curvature.some_pairs.graph.between(curvature.some_pairs.weights)
        beat = beat + links + links.T
    group = label_groups(beat, "strong")[1]
    first, second, _ = likelihood.as_pairs()
    return group[first] != group[second]


def _run(resampler: Resampler, replicates: int, n_jobs: int | None) -> list[Array | str]:
    import joblib

    batch = 1 + replicates // 50
    batches = (range(at, min(at + batch, replicates)) for at in range(0, replicates, batch))
    backend, _ = joblib.parallel.get_active_backend()
    form = "generator" if backend.supports_return_generator else "list"
    parallel = joblib.Parallel(check_jobs(n_jobs), return_as=form)
    outcomes: list[Array | str] = []
    with progress(replicates, "replicate") as bar:
        for done in parallel(joblib.delayed(resampler.run)(numbers) for numbers in batches):
            outcomes += done
            bar.update(len(done))
    return outcomes


def doubt(estimate: Estimate, is_tuned: bool) -> str:
    """Why replicates of this fit are known to cover badly, or nothing."""
    likelihood, penalty = estimate.likelihood, estimate.objective.penalty
    if not penalty.bounded:
        return ""
    is_light = penalty.ridge / likelihood.link.ridge < _LIGHT * likelihood.mean_weight()
    is_thin = likelihood.played().mean() < _THIN * likelihood.mean_weight()
    if is_light and label_groups(cast(CompetitorLikelihood, likelihood).beat(), "strong")[0] > 1:
        cause = "Reweighting a win never makes it a loss, so a perfect record looks certain"
    elif is_thin and (is_tuned or likelihood.names):
        cause = (
            f"With so few {likelihood.unit}s for each {likelihood.member}, replicates lean away "
            "from the truth"
        )
    else:
        return ""
    remedy = "Use posterior() (--posterior N)."
    if likelihood.size > MAX_DENSE:
        remedy = "Compare them with those of the fit itself."
    return f"{cause}, and the bootstrap's intervals may miss too often. {remedy}"
