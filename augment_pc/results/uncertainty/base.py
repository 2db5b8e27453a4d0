"""What every result does: it estimates any quantities, and says how well they are known.

Each question becomes a `PredictionDesign`. A subclass says only how well its rows are known.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.display.summary import Summarized
from augment_pc.errors import TooLargeError, warn
from augment_pc.numerics.links import Array
from augment_pc.numerics.quadrature import normal_average
from augment_pc.results.fits.fit import Fit
from augment_pc.terms.predictor import PredictionDesign


class Errors(NamedTuple):
    """The errors of some estimates, what gives their bounds for an alpha, and any caveat.

    A fit's can also give their p-values against some values.
    """

    se: Array
    bounds: Callable[[float], dict[str, Array]]
    note: str = ""
    p_values: Callable[[Array | float], Array] | None = None


class Prediction:
    """The first side's chance in each game, with its uncertainty, under statsmodels' names.

    Attributes
    ----------
    predicted_mean, se_mean : numpy.ndarray
    is_newcomer : numpy.ndarray
        Whether the game has a side that the fit has not seen.
    note : str
        It says so if the errors were simulated.
    """

    def __init__(
        self, mean: Array, errors: Errors, is_newcomer: Array, index: pd.Index | None
    ) -> None:
        self.predicted_mean, self.is_newcomer, self._index = mean, is_newcomer, index
        self.se_mean, self._bounds, self.note = errors.se, errors.bounds, errors.note

    def conf_int(self, alpha: float = 0.05) -> Array:
        """A row of the lower and the upper limit for each game, at the level 1 - `alpha`."""
        return np.column_stack([*self._bounds(alpha).values()])

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The columns "mean", "mean_se", "mean_ci_lower" and "mean_ci_upper", for an `alpha`."""
        table = np.column_stack([self.predicted_mean, self.se_mean, self.conf_int(alpha)])
        names = ["mean", "mean_se", "mean_ci_lower", "mean_ci_upper"]
        return pd.DataFrame(table, self._index, names)


class BaseResult(Summarized, ABC):
    """Of a fit, a bootstrap or a posterior, of any model."""

    #: The fit that every answer comes from. What it holds is private.
    fitted: Fit

    @abstractmethod
    def interval_note(self, alpha: float = 0.05) -> str:
        """Say what kind the intervals of level 1 - `alpha` are, and what they take as known."""

    @abstractmethod
    def _errors(self, design: PredictionDesign, exact: bool) -> Errors:
        """How well each quantity is known. Unless it must be `exact`, that may be approximate."""

    @abstractmethod
    def _chance_errors(self, design: PredictionDesign) -> Errors:
        """How well the chance of a win at each gap is known."""

    def _errors_if_any(self, design: PredictionDesign, exact: bool) -> Errors:
        """They are NaN, with a warning, if there are too many."""
        try:
            return self._errors(design, exact)
        except TooLargeError as error:
            warn(note := f"The table has no errors or intervals. {error}")
            nan = np.full(len(design), np.nan)
            return Errors(nan, lambda _: {"lower": nan, "upper": nan}, note, lambda _: nan)

    def _values(self, design: PredictionDesign) -> Array:
        """The estimate of each quantity."""
        return self.fitted.estimate.values(design)

    def _chances(self, design: PredictionDesign) -> Array:
        """The chances of a win, a loss and a tie, as a 3 x rows array."""
        gaps = self.fitted.estimate.values(design)
        variances = self.fitted.averaged_variances(design)
        return self._averaged(gaps, variances, design.handicap)

    def _averaged(self, gaps: Array, variances: Array, handicap: Array | None = None) -> Array:
        estimate = self.fitted.estimate
        chances = partial(estimate.likelihood.chances_under, handicap, estimate.x)
        return normal_average(chances, gaps, variances) if variances.any() else chances(gaps)

    def _printed(self, table: pd.DataFrame) -> pd.DataFrame:
        """Without z, unless the p-values beside it are Wald's."""
        is_wald = self.fitted.estimate.intervals == "wald"
        return table if is_wald else table.drop(columns="z", errors="ignore")


def tested(values: Array, errors: Errors, alpha: float) -> pd.DataFrame:
    """The columns estimate, se, lower and upper. A fit gives z and p too."""
    table = pd.DataFrame({"estimate": values, "se": errors.se})
    if errors.p_values:
        table = table.assign(z=table["estimate"] / table["se"], p=errors.p_values(0.0))
    return table.assign(**errors.bounds(alpha))


def noted(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """With what its reader should know, in ``attrs["note"]``."""
    if note := " ".join(filter(None, notes)):
        table.attrs["note"] = note
    return table
