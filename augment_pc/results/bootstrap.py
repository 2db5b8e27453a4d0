"""What `bootstrap` returns."""

import pandas as pd

from augment_pc.display.text import counted
from augment_pc.inference.uncertainty.bootstrap import Replicates
from augment_pc.results.draws import Draws
from augment_pc.results.fitted import Fitted


class Bootstrap(Draws):
    """Intervals from refits to perturbed copies of the data. Its estimates are the fit's.

    Attributes
    ----------
    result : Result
        The fit to the real data.
    abilities, effects : pandas.DataFrame
        One row for each replicate that succeeded, indexed by its number.
    values : pandas.Series
        The tuning value in each of those replicates.
    failures : pandas.Series
        Why each of the others failed.
    method : {"bayesian", "nonparametric", "parametric"}
    """

    def __init__(self, fitted: Fitted, replicates: Replicates, method: str) -> None:
        index = pd.Index(replicates.numbers, name="replicate")
        super().__init__(fitted, replicates.x, replicates.values, index)
        failures = pd.Series(replicates.failures, dtype=object, name="reason")
        self.failures, self.method = failures.rename_axis("replicate"), method

    def interval_note(self, alpha: float = 0.05) -> str:
        draws = counted(len(self.values), f"{self.method} bootstrap replicate")
        tuned = ""
        if tuning := self.result.tuning:
            fixed = f", conditional on {self.fitted.values_in_words()}"
            tuned = ", each tuned afresh" if tuning.choice.plans else fixed
        failed = f"; {len(self.failures):,} more failed" if len(self.failures) else ""
        note = f"Intervals are {100 * (1 - alpha):g}% intervals from {draws}{tuned}{failed}."
        # A further draw falls outside the range of n draws with probability 2/(n + 1).
        if (outside := 2 / (len(self.values) + 1)) > alpha:
            note += f" So few reach only about {1 - outside:.0%}: use more."
        return note + self.fitted.origin_note()
