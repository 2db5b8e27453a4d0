"""A GLM's checks under statsmodels' names, on the real rows alone."""

from functools import cached_property

import numpy as np
import pandas as pd

from augment_pc.inference.uncertainty.row_fit import RowFit, row_fit
from augment_pc.numerics.links import Array
from augment_pc.results.uncertainty.parameters import FitResult


class Checks(FitResult):
    """A row is one of the user's: a game, a ranking, or a row of counts or of a regression."""

    @cached_property
    def nobs(self) -> int:
        """The number of rows that were used."""
        return len(self._rows.position)

    @cached_property
    def effective_parameters(self) -> float:
        """The trace of the real rows' hat matrix. Shrinkage makes it less than the count."""
        return round(float(self._rows.influence.leverage.sum()), 9)

    @property
    def df_model(self) -> float:
        """`effective_parameters` less 1, as statsmodels counts it."""
        return self.effective_parameters - 1

    @cached_property
    def df_resid(self) -> float:
        """The rows' degrees of freedom, less `effective_parameters`."""
        return float(self._rows.free) - self.effective_parameters

    @cached_property
    def deviance(self) -> float:
        """Twice the log-likelihood that is lost against a model with a parameter for each row."""
        return float(self._rows.deviances.sum())

    @cached_property
    def aic(self) -> float:
        """2 × `effective_parameters`, less twice the log-likelihood that statsmodels would give.

        That includes the binomial coefficient of each row of counts, which `llf` leaves out. So it
        is 2k - 2 × `llf` only where each row is one decisive game. Differences are the same.
        """
        estimate = self.fitted.estimate
        llf = estimate.likelihood.llf(estimate.x) + self._rows.log_coefficients
        return 2 * self.effective_parameters - 2 * llf

    @property
    def fittedvalues(self) -> pd.Series:
        """The probability of a win for each row's first side, of a success, or of each ranking."""
        return self._by_row(self._rows.fitted, "fitted")

    @property
    def resid_pearson(self) -> pd.Series:
        """Positive where the first side did better than the fit expects."""
        return self._by_row(self._rows.residuals("pearson"), "resid_pearson")

    @property
    def resid_deviance(self) -> pd.Series:
        """Signed as `resid_pearson`. Their squares add up to the `deviance`."""
        return self._by_row(self._rows.residuals("deviance"), "resid_deviance")

    def influence(self) -> pd.DataFrame:
        """How far each row of the data moves the fit.

        Returns
        -------
        pandas.DataFrame
            By row: "leverage", "cooks_distance" and "shift", after a game's sides and record. The
            shift is how far the row moves its own gap in the first side's favour, by one Newton
            step. For a ranking it is the most that it moves the gap between two of its members.
        """
        return pd.DataFrame(self._rows.described() | self._rows.influence._asdict(), self._index)

    @cached_property
    def _rows(self) -> RowFit:
        fitted = self.fitted
        return row_fit(fitted.likelihood, fitted.estimate, fitted.origin.frame is not None)

    @property
    def _index(self) -> pd.Index:
        frame = self.fitted.origin.frame
        return pd.RangeIndex(self.nobs) if frame is None else frame.index[self._rows.position]

    def _by_row(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, self._index, name=name, copy=True)


def binned(chances: Array, held: Array, games: Array, bins: int) -> pd.DataFrame:
    """Groups of about equal numbers of games, with Wilson's 95% interval for each share."""
    sums = pd.DataFrame({"expected": chances * games, "won": held, "games": games})
    sums = sums[games > 0].groupby(chances[games > 0].round(9)).sum()
    middle = (sums["games"].cumsum() - sums["games"] / 2) / sums["games"].sum()
    sums = sums.groupby(np.floor(middle * min(bins, max(1, games.sum() // 10)))).sum()
    count = sums["games"]
    share = sums["won"] / sums["games"]
    z = 1.96
    centre = (sums["won"] + z**2 / 2) / (count + z**2)
    margin = z * np.sqrt(count * share * (1 - share) + z**2 / 4) / (count + z**2)
    columns = {"predicted": sums["expected"] / count, "observed": share}
    return pd.DataFrame(columns | {"lower": centre - margin, "upper": centre + margin})
