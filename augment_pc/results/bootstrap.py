"""Running bootstrap replicates, and the intervals that they give."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from augment_pc.data.names import locate
from augment_pc.display import plots
from augment_pc.display.summary import Summarized, Summary, ends
from augment_pc.display.text import counted
from augment_pc.errors import (
    ConvergenceError,
    DataError,
    check_between,
    check_choice,
    check_dense,
    check_whole,
    is_number,
    warn,
)
from augment_pc.links import Array
from augment_pc.results.leaderboard import leaderboard, ranks
from augment_pc.results.result import Result
from augment_pc.tuning.plans import check_seed
from augment_pc.uncertainty.resampling import METHODS, Resampler

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A run that is over sooner than this shows no progress bar.
QUIET_SECONDS = 1


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Summarized):
    """What `bootstrap` returns. Every interval is between two quantiles of the replicates.

    Attributes
    ----------
    result : Result
        The fit to the real data.
    abilities, effects : pandas.DataFrame
        One row for each replicate that succeeded, indexed by its number. Abilities are centred.
    values : pandas.Series
        The tuning value in each of those replicates.
    failures : pandas.Series
        Why each of the others failed.
    method : {"bayesian", "nonparametric", "parametric"}
    """

    result: Result
    abilities: pd.DataFrame
    effects: pd.DataFrame
    values: pd.Series
    failures: pd.Series
    method: str

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Intervals for the centred abilities: "lower" and "upper" by competitor."""
        return pd.DataFrame(_interval(self.abilities.to_numpy(), alpha), self.abilities.columns)

    def rank_intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """The best ("lower") and worst ("upper") likely rank of each competitor on its own."""
        bounds = _interval(ranks(self.abilities.to_numpy()), alpha)
        whole = {"lower": np.floor(bounds["lower"]), "upper": np.ceil(bounds["upper"])}
        return pd.DataFrame(whole, self.abilities.columns).astype(int)

    def effect_intervals(self, alpha: float = 0.05) -> pd.DataFrame:
        """For each effect: "estimate", "se", "lower" and "upper"."""
        columns = _describe(self.effects.to_numpy(), alpha)
        return pd.DataFrame({"estimate": self.result.effects} | columns)

    def contrast(self, first: Hashable, second: Hashable, *, alpha: float = 0.05) -> pd.Series:
        """The first's ability less the second's: "estimate", "se", "lower" and "upper"."""
        one, other = locate(self.abilities.columns, [first, second])
        raw, draws = self.result._raw, self.abilities.to_numpy()
        row = {"estimate": raw[one] - raw[other]} | _describe(
            draws[:, one] - draws[:, other], alpha
        )
        return pd.Series(row, name=f"{first} - {second}")

    def leaderboard(
        self, *, reference: Hashable | None = None, scale: str = "log-odds", alpha: float = 0.05
    ) -> pd.DataFrame:
        """`Result.leaderboard` with these errors and intervals, and "rank_lower", "rank_upper"."""
        raw, draws = self.result._raw, self.abilities.to_numpy()
        baseline = self.result._baseline(reference)
        spread = _describe(draws - (draws @ baseline)[:, None], alpha)
        table = leaderboard(
            self.result._likelihood, {"ability": raw - baseline @ raw} | spread, scale
        )
        return table.join(self.rank_intervals(alpha).add_prefix("rank_"))

    def summary(self, *, alpha: float = 0.05) -> Summary:
        """The leaderboard and the effects, with how the replicates were made."""
        shown, notes = ends(self.leaderboard(alpha=alpha), 100, "leaderboard()")
        notes.append(self._interval_note(alpha))
        return self.result._report(shown, self.effect_intervals(alpha), notes)

    def plot(self, *, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the leaderboard with its intervals. The options are those of `leaderboard`."""
        link = self.result._likelihood.link
        return plots.leaderboard(self.leaderboard(**options), link, options, ax)

    def _interval_note(self, alpha: float) -> str:
        draws = counted(len(self.abilities), f"{self.method} bootstrap replicate")
        tuned = ", each tuned afresh" * bool(self.result.tuning)
        failed = f"; {len(self.failures):,} more failed" * bool(len(self.failures))
        note = f"Intervals are {100 * (1 - alpha):g}% intervals from {draws}{tuned}{failed}."
        # A further draw falls outside the range of n draws with probability 2/(n + 1).
        if (outside := 2 / (len(self.abilities) + 1)) > alpha:
            note += f" So few reach only about {1 - outside:.0%}: use more."
        return note


def _interval(draws: Array, alpha: float) -> dict[str, Array]:
    tail = check_between("alpha", alpha, 0, 1) / 2
    # These quantiles leave the right share outside on average, however few the replicates.
    lower, upper = np.quantile(draws, [tail, 1 - tail], axis=0, method="weibull")
    return {"lower": lower, "upper": upper}


def _describe(draws: Array, alpha: float) -> dict[str, Array]:
    return {"se": draws.std(axis=0, ddof=1)} | _interval(draws, alpha)


def check_options(
    size: int, replicates: Any, method: str, groups: Any, seed: Any, n_jobs: Any
) -> None:
    """Refuse bad options before any work is done."""
    check_choice("method", method, METHODS)
    check_seed(seed)
    check_dense(check_whole("replicates", replicates, 2), size, "The replicates", "Use fewer.")
    if n_jobs is not None and not (is_number(n_jobs) and n_jobs == int(n_jobs) != 0):
        raise DataError(f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}.")
    if method == "parametric" and groups is not None:
        raise DataError(
            "The parametric bootstrap plays every game again independently, as the model says, so "
            "it cannot respect groups=. Use method='bayesian' or 'nonparametric'."
        )


def bootstrap(
    result: Result, replicates: int, method: str, labels: Array | None, seed: Any, n_jobs: Any
) -> Bootstrap:
    """Resample a fit's data. `labels` numbers the groups by row of the data."""
    likelihood, tuning = result._likelihood, result.tuning
    folds = tuning._plan.labels if tuning else None
    sample = likelihood.sample(by_row=labels is not None or folds is not None)
    group = None
    if labels is not None:
        group = np.unique(labels[sample.row], return_inverse=True)[1]
    entropy = int(np.random.default_rng(check_seed(seed)).integers(2**63))
    resampler = Resampler(result._objective, result._x, sample, method, group, tuning, entropy)
    outcomes = dict(enumerate(_run(resampler, int(replicates), n_jobs)))
    failed = {number: why for number, why in outcomes.items() if isinstance(why, str)}
    numbers = pd.Index([number for number in outcomes if number not in failed], name="replicate")
    if failed:
        report = f"{len(failed):,} of {len(outcomes):,} replicates failed"
        example = f"The first: {next(iter(failed.values()))}"
        if len(numbers) < 2:
            raise ConvergenceError(f"{report}, which leaves no interval. {example}")
        warn(f"{report} and are left out, so the intervals may be too narrow. {example}")
    draws, count = np.array([outcomes[number] for number in numbers]), len(result._raw)
    abilities = draws[:, :count] - draws[:, :count].mean(axis=1, keepdims=True)
    return Bootstrap(
        result,
        pd.DataFrame(abilities, numbers, likelihood.competitors),
        pd.DataFrame(draws[:, count:-1], numbers, result.effects.index),
        pd.Series(draws[:, -1], numbers, name=result._objective.regularizer.parameter or None),
        pd.Series(failed, dtype=object, name="reason").rename_axis("replicate"),
        method,
    )


def _run(resampler: Resampler, replicates: int, n_jobs: int | None) -> list[Array | str]:
    import joblib
    from tqdm import tqdm

    batch = 1 + replicates // 50
    batches = (range(at, min(at + batch, replicates)) for at in range(0, replicates, batch))
    parallel = joblib.Parallel(None if n_jobs is None else int(n_jobs), return_as="generator")
    watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    outcomes: list[Array | str] = []
    with tqdm(
        total=replicates, unit="replicate", delay=QUIET_SECONDS, leave=False, disable=not watched
    ) as bar:
        for done in parallel(joblib.delayed(resampler.run)(numbers) for numbers in batches):
            outcomes += done
            bar.update(len(done))
    return outcomes
