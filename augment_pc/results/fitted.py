"""An estimate with all that is known of how it was made. Public results are views of one."""

from dataclasses import dataclass

import pandas as pd

from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.display.summary import Summary
from augment_pc.layouts.new_games import NewGames
from augment_pc.results.tuning import Tuning
from augment_pc.uncertainty.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Fitted:
    """`new_games` reads the games that are to be predicted."""

    estimate: Estimate
    new_games: NewGames
    tuning: Tuning | None
    engine: str

    @property
    def regularizer(self) -> Regularizer | None:
        """As users write it."""
        regularizer = self.estimate.objective.regularizer
        return None if regularizer == ORDINARY else regularizer

    def penalized_llf(self) -> float:
        """The objective at its maximum."""
        objective = self.estimate.objective
        value, _, curvature = objective(self.estimate.x)
        return value + objective.penalty.of_information(curvature)

    def facts(self) -> dict[str, str]:
        """The lines at the head of a summary."""
        likelihood, regularizer = self.estimate.likelihood, self.regularizer
        facts = {
            "Data": likelihood.describe(),
            "Link": likelihood.link.name,
            "Regularizer": regularizer.label if regularizer else "none",
            "Chosen by": self.tuning.how if self.tuning else "",
            "Log-likelihood": f"{likelihood.llf(self.estimate.x):.3f}",
            "Penalized": f"{self.penalized_llf():.3f}" if regularizer else "",
            "Engine": self.engine,
        }
        return {name: value for name, value in facts.items() if value}

    def summary(self, tables: list[pd.DataFrame], notes: list[str]) -> Summary:
        """A report of these tables and notes, under the model's name and the `facts`."""
        return Summary(f"{self.estimate.likelihood.title} model", self.facts(), tables, notes)
