"""A result's parameters and their tests, under statsmodels' names."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from augment_pc.errors import DataError, check_dense
from augment_pc.numerics.links import Array
from augment_pc.results import wald
from augment_pc.results.fitted import Fitted
from augment_pc.results.hypotheses import Hypotheses, restrictions
from augment_pc.terms.predictor import PredictionDesign

if TYPE_CHECKING:
    from statsmodels.stats.contrast import ContrastResults


class Parameters:
    """The abilities and the other parameters as one vector."""

    fitted: Fitted

    @property
    def params(self) -> pd.Series:
        """All the abilities as estimated, then the rest. A phantom's are relative to it."""
        estimate = self.fitted.estimate
        return pd.Series(estimate.likelihood.reported @ estimate.x, self._parameters)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`."""
        estimate, (abilities, rest) = self.fitted.estimate, self._designs()
        se, _, note = wald.spread(estimate, abilities, exact=False)
        errors = pd.Series(np.append(se, wald.spread(estimate, rest, True).se), self._parameters)
        errors.attrs = {"note": note} if note else {}
        return errors

    def cov_params(self) -> pd.DataFrame:
        """The covariance of `params`.

        Returns
        -------
        pandas.DataFrame
        """
        names, remedy = self._parameters, "Use contrast() or leaderboard(errors_for=...) instead."
        check_dense(len(names), len(names), "The covariance matrix", remedy)
        rows = np.vstack([one.matrix.toarray() - one.baseline for one in self._designs()])
        return pd.DataFrame(self.fitted.estimate.covariance.between(rows), names, names)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals for `params`.

        Parameters
        ----------
        alpha
            As in `leaderboard`.

        Returns
        -------
        pandas.DataFrame
            "lower" and "upper", by parameter.
        """
        bounds = wald.normal_bounds(self.params.to_numpy(), self.bse.to_numpy(), alpha)
        return pd.DataFrame(bounds, self._parameters)

    @property
    def tvalues(self) -> pd.Series:
        """`params` over `bse`, which are z statistics."""
        return self.params / self.bse

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, for each of `params` against 0. To compare two abilities, use `t_test`."""
        return pd.Series(wald.two_sided(self.tvalues.to_numpy()), self._parameters)

    def t_test(self, hypotheses: Hypotheses) -> "ContrastResults":
        """A z test of each hypothesis on its own.

        Parameters
        ----------
        hypotheses : str, array or tuple
            Write them as "home_advantage = 0.3", "Ana = Bo" or "ability[Ana] - ability[Bo]", with
            commas between several. A matrix over `params` works too, or a pair of one and its
            values. Over time, a bare name is the ability at the last game, and "ability[Ana at
            2020]" another.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, wanted, covariance = self._restricted(hypotheses)
        sd = np.sqrt(covariance.diagonal())
        z = (effect - wanted) / sd
        return ContrastResults(effect=effect, statistic=z, sd=sd, distribution="norm")

    def wald_test(self, hypotheses: Hypotheses, *, scalar: bool = True) -> "ContrastResults":
        """One chi-squared test of all the hypotheses together.

        Parameters
        ----------
        hypotheses
            As in `t_test`.
        scalar : bool
            As in statsmodels: False gives the statistic as a 1 × 1 array.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, wanted, covariance = self._restricted(hypotheses)
        sd = np.sqrt(covariance.diagonal())
        inverse, df = scipy.linalg.pinvh(covariance / np.outer(sd, sd), rtol=1e-9, return_rank=True)
        z = (effect - wanted) / sd
        chi2 = float(z @ inverse @ z) if scalar else np.atleast_2d(z @ inverse @ z)
        return ContrastResults(
            chi2=chi2, statistic=chi2, df_denom=df, distribution="chi2", distargs=(df,)
        )

    def _restricted(self, hypotheses: Hypotheses) -> tuple[Array, Array, Array]:
        """Each hypothesis's estimate and value, and their covariance."""
        fitted, (abilities, rest) = self.fitted, self._designs()
        now = fitted.abilities(fitted.competitors, fitted.periods(None, len(fitted.competitors)))
        weights, wanted = restrictions(hypotheses, self._parameters, fitted.competitors)
        of_abilities, of_rest, of_now = np.hsplit(weights, [len(abilities), len(self._parameters)])
        rows = of_abilities @ abilities.matrix + of_rest @ rest.matrix + of_now @ now.matrix
        rows -= np.outer(of_abilities.sum(axis=1) + of_now.sum(axis=1), abilities.baseline)
        if not (np.abs(rows) > 1e-12).any(axis=1).all():
            raise DataError("A hypothesis involves nothing that the games estimate. Leave it out.")
        estimate = fitted.estimate
        unseen = of_now * estimate.unseen_variances(now) @ of_now.T
        return rows @ estimate.x, wanted, estimate.covariance.between(rows) + unseen

    @cached_property
    def _parameters(self) -> pd.Index:
        return pd.Index(self.fitted.estimate.likelihood.reported_names)

    def _designs(self) -> tuple[PredictionDesign, PredictionDesign]:
        """Of the abilities, from the phantom if there is one and else the mean; and of the rest."""
        estimate = self.fitted.estimate
        rows, count = estimate.likelihood.reported, len(estimate.likelihood.competitors)
        abilities, rest = PredictionDesign.of(rows[:count]), PredictionDesign.of(rows[count:])
        return abilities if estimate.objective.penalty.fixes_level else abilities.centred(), rest
