"""The effects of a fit: the home advantage, a formula's terms and the tie parameters."""

import numpy as np
import pandas as pd

from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.numerics.links import Array
from augment_pc.results.leaderboard import two_sided, wald


class Effects:
    """The half of a result that is not about abilities."""

    _estimate: Estimate

    @property
    def effects(self) -> pd.Series:
        """The home advantage, a formula's terms and Davidson's log ν, where present."""
        return self._by_effect(self._estimate.effects, "effect")

    @property
    def effects_se(self) -> pd.Series:
        """The standard errors of `effects`."""
        units = self._estimate.covariance.units(
            np.arange(len(self._estimate.abilities), len(self._estimate.x))
        )
        return self._by_effect(np.sqrt(self._estimate.covariance.variances(units)), "se")

    def effects_table(self, *, alpha: float = 0.05) -> pd.DataFrame:
        """For each effect: "estimate", "se", "z", the two-sided "p", "lower" and "upper"."""
        estimate, se = self.effects.to_numpy(), self.effects_se.to_numpy()
        columns = {
            "estimate": estimate,
            "se": se,
            "z": estimate / se,
            "p": two_sided(estimate / se),
        }
        return pd.DataFrame(columns | wald(estimate, se, alpha), self.effects.index)

    def _by_effect(self, values: Array, name: str) -> pd.Series:
        return pd.Series(
            values, pd.Index(self._estimate.likelihood.names, name="effect"), float, name, True
        )
