"""An estimate with all that is known of how it was made. Public results are views of one."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from augment_pc.augment.no_residual import NoResidual
from augment_pc.augment.regularizer import ORDINARY, Regularizer
from augment_pc.data.pairs import HOME_ADVANTAGE
from augment_pc.display.summary import Summary
from augment_pc.display.text import listing, option, quoted
from augment_pc.inference.uncertainty.estimate import Estimate
from augment_pc.likelihoods.paired import Paired
from augment_pc.numerics.linear import is_spanned
from augment_pc.reading.new_games import NewGames
from augment_pc.results.leaderboard import elo_notes
from augment_pc.results.tuning import Tuning


@dataclass(frozen=True, eq=False)
class Fitted:
    """`new_games` reads games to be predicted. `row_labels` is the index of the user's frame."""

    estimate: Estimate
    new_games: NewGames
    tuning: Tuning | None
    engine: str
    row_labels: pd.Index | None = None

    @property
    def regularizer(self) -> Regularizer | None:
        """As users write it."""
        regularizer = self.estimate.objective.regularizer
        return None if regularizer in (ORDINARY, NoResidual()) else regularizer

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

    def board_notes(self, scale: str) -> list[str]:
        """What a reader of the leaderboard could otherwise mistake."""
        likelihood, notes = self.estimate.likelihood, []
        if self._terms_of_competitors:
            notes.append(
                f"{listing(self._terms_of_competitors)} depends only on who plays, so the "
                "leaderboard ranks the residuals that it leaves. To rank by whole ability, give "
                f"it with {option('attributes')}."
            )
        return notes + elo_notes(likelihood, scale)

    @cached_property
    def _terms_of_competitors(self) -> list[str]:
        """The covariates that are a difference between something that each side always has."""
        likelihood = self.estimate.likelihood
        if not isinstance(likelihood, Paired) or not self.estimate.objective.penalty.bounded:
            return []
        attributes = likelihood.pairs.attributes
        own = likelihood.pairs.names[: None if attributes is None else -attributes.shape[1]]
        return [
            quoted(name)
            for name, column in zip(own, likelihood.matrix.dense.T, strict=False)
            if name != HOME_ADVANTAGE and is_spanned(column, likelihood.graph.csr)
        ]

    def summary(self, tables: list[pd.DataFrame], notes: list[str]) -> Summary:
        """A report of these tables and notes, under the model's name and the `facts`."""
        return Summary(f"{self.estimate.likelihood.title} model", self.facts(), tables, notes)
