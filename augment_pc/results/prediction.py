"""What `get_prediction` returns."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.links import Array, Link
from augment_pc.results.leaderboard import wald


class Spread(NamedTuple):
    """Probabilities, their errors, and what gives their lower and upper bounds for an alpha."""

    mean: Array
    se: Array
    bounds: Callable[[float], tuple[Array, ...]]


class Prediction:
    """The first side's chance in each game, with its uncertainty, under statsmodels' names.

    Attributes
    ----------
    predicted_mean, se_mean : numpy.ndarray
    is_newcomer : numpy.ndarray
        Whether the game has a side that the fit has not seen.
    """

    def __init__(
        self,
        mean: Array,
        se: Array,
        bounds: Callable[[float], tuple[Array, ...]],
        is_newcomer: Array,
        index: pd.Index | None,
    ) -> None:
        self.predicted_mean, self.se_mean, self.is_newcomer = mean, se, is_newcomer
        self._bounds, self._index = bounds, index

    def conf_int(self, alpha: float = 0.05) -> Array:
        """A row of lower and upper bounds for each game's probability."""
        return np.column_stack(self._bounds(alpha))

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """The columns "mean", "mean_se", "mean_ci_lower" and "mean_ci_upper"."""
        table = np.column_stack([self.predicted_mean, self.se_mean, self.conf_int(alpha)])
        names = ["mean", "mean_se", "mean_ci_lower", "mean_ci_upper"]
        return pd.DataFrame(table, self._index, names)


def wald_spread(estimate: Estimate, gaps: Array, lines: Sparse, own: Array) -> Spread:
    """By the delta method. Each gap is its line of the parameters, with an `own` variance added."""
    likelihood, link = estimate.likelihood, estimate.likelihood.link
    if (tie := likelihood.tie_parameter()) is not None:
        # The log-odds of an outright win depend on log ν as well.
        against = np.logaddexp(-gaps / 2, estimate.x[tie])
        tied = np.exp(estimate.x[tie] - against)
        with_tie = scipy.sparse.csr_array(-tied[:, None]) @ scipy.sparse.eye_array(
            1, len(estimate.x), k=tie
        )
        lines = (scipy.sparse.diags_array(1 - tied / 2) @ lines + with_tie).tocsr()
        gaps, own = gaps / 2 - against, own * (1 - tied / 2) ** 2
    se = np.sqrt(estimate.covariance.line_variances(lines) + own)
    return Spread(link.cdf(gaps), link.density(gaps) * se, partial(_wald_bounds, link, gaps, se))


def _wald_bounds(link: Link, gaps: Array, se: Array, alpha: float) -> tuple[Array, ...]:
    """A normal interval on the link's scale, as probabilities."""
    return tuple(link.cdf(bound) for bound in wald(gaps, se, alpha).values())
