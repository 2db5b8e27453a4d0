"""Intervals from many draws of the parameters."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.data.pairs import ABILITIES
from augment_pc.display.text import counted
from augment_pc.errors import check_between
from augment_pc.inference.uncertainty.bootstrap import Replicates
from augment_pc.inference.uncertainty.joint import draw_newcomers
from augment_pc.numerics.links import Array
from augment_pc.results.fits.fit import Fit
from augment_pc.results.uncertainty.base import BaseResult, Errors
from augment_pc.terms.predictor import PredictionDesign


class Draws(BaseResult):
    """Every interval is between two quantiles of the draws."""

    values: pd.Series
    failures: pd.Series
    method: str

    def __init__(self, fitted: Fit, x: Array, values: Array, index: pd.Index) -> None:
        """`x` has a row for each draw, and `values` the tuning value in each."""
        self.fitted, self._x = fitted, np.ascontiguousarray(x.T)
        name = fitted.regularizers.being_tuned.parameter or None
        self.values = pd.Series(values, index, name=name)

    def _errors(self, design: PredictionDesign, exact: bool) -> Errors:
        return _errors_of(lambda: self._draws(design), ddof=1)

    def _chance_errors(self, design: PredictionDesign) -> Errors:
        win_chance = self.fitted.likelihood.win_chance
        return _errors_of(lambda: map(win_chance, self._chance_draws(design)), ddof=0)

    def _draws(self, design: PredictionDesign) -> Iterator[Array]:
        """For a few quantities at a time, their values as quantities x draws.

        Future drift and unseen contexts are drawn for each quantity apart, which is all that an
        interval needs. A season shares them between its games: see `Scenarios`.
        """
        estimate = self.fitted.estimate
        values = self.values.to_numpy()
        rng = np.random.default_rng(0)
        # Newcomers are drawn from the prior itself, and all else that is unseen from a normal.
        newcomers = draw_newcomers(estimate.objective, design, values, rng)
        rest = replace(design, new=tuple(one for one in design.new if one.term != ABILITIES))
        means = estimate.unseen_means(rest)
        spreads = np.sqrt(estimate.unseen_variances(rest))
        baseline = design.baseline @ self._x
        for part in np.array_split(np.arange(len(design)), 1 + len(design) * len(values) // 10**6):
            draws = design.matrix[part] @ self._x - baseline + means[part, None]
            for matrix, drawn in newcomers:
                draws += matrix[part] @ drawn
            if spreads.any():
                draws += rng.normal(0, spreads[part, None], draws.shape)
            yield draws

    def _all_draws(self, design: PredictionDesign) -> Array:
        return np.vstack(list(self._draws(design)))

    def _chance_draws(self, design: PredictionDesign) -> Iterator[Array]:
        """For a few games at a time, the 3 x games x draws chances of a win, a loss and a tie."""
        rest = design.handicap
        for gaps in self._draws(design):
            own, rest = (None, None) if rest is None else np.split(rest, [len(gaps)])
            yield self.fitted.likelihood.chances_under(own, self._x, gaps)


class BootstrapDraws(Draws):
    """Its estimates are the fit's."""

    def __init__(self, fitted: Fit, replicates: Replicates, method: str) -> None:
        index = pd.Index(replicates.numbers, name="replicate")
        super().__init__(fitted, replicates.x, replicates.values, index)
        failures = pd.Series(replicates.failures, dtype=object, name="reason")
        self.failures, self.method = failures.rename_axis("replicate"), method

    def interval_note(self, alpha: float = 0.05) -> str:
        draws = counted(len(self.values), f"{self.method} bootstrap replicate")
        tuned = ""
        if tuning := self.fitted.tuning:
            fixed = f", conditional on {self.fitted.values_in_words()}"
            tuned = ", each tuned afresh" if tuning.choice.plans else fixed
        failed = f"; {len(self.failures):,} more failed" if len(self.failures) else ""
        note = f"Intervals are {100 * (1 - alpha):g}% intervals from {draws}{tuned}{failed}."
        # A further draw falls outside the range of n draws with probability 2/(n + 1).
        if (outside := 2 / (len(self.values) + 1)) > alpha:
            note += f" So few reach only about {1 - outside:.0%}: use more."
        return note + self.fitted.origin_note()


def _errors_of(parts: Callable[[], Iterator[Array]], ddof: int) -> Errors:
    """From draws that come a few quantities at a time, and are too many to keep."""

    def bounds(alpha: float) -> dict[str, Array]:
        listed = [quantile_bounds(part, alpha) for part in parts()]
        return {name: np.concatenate([one[name] for one in listed]) for name in listed[0]}

    return Errors(np.concatenate([part.std(axis=1, ddof=ddof) for part in parts()]), bounds)


def quantile_bounds(draws: Array, alpha: float) -> dict[str, Array]:
    """The "lower" and "upper" quantiles of each row."""
    tail = check_between("alpha", alpha, 0, 1) / 2
    # These quantiles leave the right share outside on average, however few the draws.
    lower, upper = np.quantile(draws, [tail, 1 - tail], axis=1, method="weibull")
    return {"lower": lower, "upper": upper}
