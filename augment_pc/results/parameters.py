"""A result's parameters and their tests, under statsmodels' names."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.names import parameter_names
from augment_pc.display.progress import working
from augment_pc.display.text import distinct, option
from augment_pc.errors import ConvergenceError, DataError, TooLargeError
from augment_pc.inference.uncertainty.covariance import MAX_EXACT
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.numerics.links import Array
from augment_pc.results.effects import Effects
from augment_pc.results.hypotheses import Hypotheses, restrictions
from augment_pc.results.leaderboard import two_sided, wald

if TYPE_CHECKING:
    from statsmodels.stats.contrast import ContrastResults


def all_errors(estimate: Estimate, baseline: Array) -> Array:
    """The standard error of each ability less `baseline @ abilities`."""
    try:
        with working("Standard errors"):
            return np.sqrt(estimate.covariance.ability_variances(baseline))
    except (TooLargeError, ConvergenceError) as error:
        if len(estimate.x) <= MAX_EXACT:
            raise
        raise TooLargeError(
            f"{error} Ask for some with {option('errors_for')} of leaderboard, or use contrast()."
        ) from None


def simulation_notes(estimate: Estimate) -> list[str]:
    """What to say of `all_errors`, if they are not exact."""
    if not (error := estimate.covariance.simulation_error()):
        return []
    return [
        f"Standard errors are simulated, and 99% of them are within about {max(error, 0.01):.0%} "
        f"of the exact ones. {option('errors_for')} gives those."
    ]


def labelled(errors: pd.Series, estimate: Estimate) -> pd.Series:
    """With any `simulation_notes` in its ``attrs["note"]``."""
    if notes := simulation_notes(estimate):
        errors.attrs["note"] = notes[0]
    return errors


class Parameters(Effects):
    """The abilities and the effects as one vector."""

    @property
    def params(self) -> pd.Series:
        """All the abilities as estimated, then the effects. A phantom's are relative to it."""
        return pd.Series(self._estimate.params, self._parameters, copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`."""
        errors = np.append(all_errors(self._estimate, self._own_baseline), self.effects_se)
        return labelled(pd.Series(errors, self._parameters), self._estimate)

    def cov_params(self) -> pd.DataFrame:
        """The covariance of `params`."""
        names = self._parameters
        return pd.DataFrame(self._estimate.covariance.matrix(self._own_baseline), names, names)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals for `params`, in the columns "lower" and "upper"."""
        return pd.DataFrame(
            wald(self._estimate.params, self.bse.to_numpy(), alpha), self._parameters
        )

    @property
    def tvalues(self) -> pd.Series:
        """`params` over `bse`, which are z statistics."""
        return self.params / self.bse

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, for each of `params` against 0. To compare two abilities, use `t_test`."""
        return pd.Series(two_sided(self.tvalues.to_numpy()), self._parameters)

    def t_test(self, hypotheses: Hypotheses) -> "ContrastResults":
        """A z test of each hypothesis, as statsmodels' ``ContrastResults``.

        Write them as "home_advantage = 0.3", "Ana = Bo" or "ability[Ana] - ability[Bo]", with
        commas between several. A matrix over `params` works too, or a pair of one and its values.
        """
        from statsmodels.stats.contrast import ContrastResults

        effect, wanted, covariance = self._restricted(hypotheses)
        sd = np.sqrt(covariance.diagonal())
        z = (effect - wanted) / sd
        return ContrastResults(effect=effect, statistic=z, sd=sd, distribution="norm")

    def wald_test(self, hypotheses: Hypotheses, *, scalar: bool = True) -> "ContrastResults":
        """One chi-squared test of all the hypotheses, which are written as for `t_test`."""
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
        estimate, count = self._estimate, len(self._estimate.abilities)
        lines, wanted = restrictions(hypotheses, self._parameters, estimate.competitors)
        lines[:, :count] -= np.outer(lines[:, :count].sum(axis=1), self._own_baseline)
        if not (np.abs(lines) > 1e-12).any(axis=1).all():
            raise DataError("A hypothesis involves nothing that the games estimate. Leave it out.")
        return lines @ estimate.params, wanted, estimate.covariance.between(lines.T)

    @property
    def _parameters(self) -> pd.Index:
        likelihood = self._estimate.likelihood
        return pd.Index(distinct([*parameter_names(likelihood.competitors), *likelihood.names]))

    @property
    def _own_baseline(self) -> Array:
        """What `params` are measured from: the phantom if there is one, and else the mean."""
        return (
            np.zeros(len(self._estimate.abilities))
            if self._estimate.objective.penalty.fixes_level
            else self._estimate.baseline()
        )
