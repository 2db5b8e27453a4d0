"""What a model of competitors adds to a likelihood: who played, and who beat whom."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy

from augment_pc.data.games import SHARE_OF_A_WIN, Games
from augment_pc.data.pairs import ABILITIES, NONE_FIXED, TermColumns, parameter_names
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import counted
from augment_pc.errors import DataError
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.columns import Sparse, SparseColumns, placed
from augment_pc.numerics.links import Array

LOG_TIE = "log_tie"


class SeparationConstraints(NamedTuple):
    """One line for each way in which a result asks the parameters to move.

    Along a direction (abilities, effects), line k gains `sign[k]` times the gap of the graph's
    pair `pair[k]`, plus `effects[k] @ effects`. If no line loses, the likelihood never falls.
    """

    pair: Array
    sign: Array
    effects: Array


class PairOutcomes(NamedTuple):
    """The results as games between two sides, with wins, losses and ties for each matrix row."""

    first: Array
    second: Array
    outcomes: Array


class CompetitorLikelihood(Likelihood):
    """Its first parameters are the abilities."""

    unit, member, estimates = "game", "competitor", "abilities"

    competitors: pd.Index
    #: The competitors in each row of the `matrix`.
    graph: SparseColumns
    #: Competitors x effects: what each effect adds to each ability, if there are attributes.
    loadings: Array | None = None
    #: The abilities of the first competitors, if those are known and so have no parameters.
    fixed: Array = NONE_FIXED

    @property
    def terms(self) -> dict[str, TermColumns]:
        return {ABILITIES: TermColumns(slice(0, len(self.competitors)), self.competitors)}

    @property
    def estimated(self) -> pd.Index:
        """The competitors whose abilities are not `fixed`."""
        return self.competitors[len(self.fixed) :]

    @cached_property
    def reported(self) -> Sparse:
        """Each whole ability that is not fixed, and then the other parameters."""
        count, start = len(self.estimated), self.abilities.stop
        whole = scipy.sparse.eye_array(count, start, format="csr")
        whole = placed(whole, 0, self.size)
        if self.loadings is not None:
            whole = whole + placed(self.loadings, self.effects.start, self.size)
        rest = scipy.sparse.eye_array(self.size - start, self.size, k=start)
        return scipy.sparse.vstack([whole, rest], format="csr")

    @property
    def reported_names(self) -> list[str]:
        return parameter_names(self.estimated, self.terms, self.names)

    def describe(self) -> str:
        results = counted(float(self.totals.sum()), self.unit)
        return f"{results} among {len(self.competitors):,} competitors"

    def win_chance(self, probabilities: Array) -> Array:
        """The chance of a win, in which a tie is half of one unless it has a `tie_parameter`."""
        return probabilities[0] + probabilities[2] * (0.5 if self.tie_parameter() is None else 0.0)

    def share_of_half_wins(self) -> float:
        """The share of the results that are ties, and count as half a win for each side."""
        return 0.0

    def learnt_from(self, which: Array) -> Self:
        """The same model, with all that is not a parameter settled by some of the `data`."""
        return self

    def information(self, x: Array, gaps: Array) -> Array:
        """Fisher's information about the gap, in one game at each gap."""
        step = 1e-4
        above, below = (self.probabilities(x, gaps + move) for move in (step, -step))
        slopes, chances = (above - below) / (2 * step), (above + below) / 2
        return (slopes**2 / np.maximum(chances, 1e-300)).sum(axis=0)

    def tie_parameter(self) -> int | None:
        """The number of the parameter log ν for a tie of two, if there is one."""
        return self.effects.start + self.names.index(LOG_TIE) if self.has_ties else None

    def winning_shares(self, x: Array, abilities: Array) -> Array:
        """Each one's chance of winning a field. `x` and `abilities` have a row for each draw."""
        raise DataError(
            "Only a model of rankings has a winner of a field. Use predict() for a pair."
        )

    def runs_away(self, x: Array | None) -> bool:
        """Whether an unpenalized search, which ended here or failed, diverged in another way."""
        return False

    def separation_constraints(self) -> SeparationConstraints:
        """What the results ask of the parameters. Only a model with effects needs this."""
        raise NotImplementedError

    @property
    @abstractmethod
    def data(self) -> Games | Rankings:
        """The results as they were read."""

    @abstractmethod
    def subset(
        self, competitors: pd.Index, which: Array, sides: list[Array], owners: Array
    ) -> Self:
        """The same model of the `data` that a mask picks, with `sides` in another field.

        `owners` has our number for each of that field's `competitors`.
        """

    @abstractmethod
    def as_pairs(self) -> PairOutcomes:
        """What a forecast is scored on."""

    @abstractmethod
    def involves(self, marked: Array) -> Array:
        """Whether each cell has one of the competitors that a mask marks."""

    @abstractmethod
    def beat(self) -> Sparse:
        """The sparse matrix of the times that row beat column."""

    @abstractmethod
    def records(self) -> Array:
        """Each competitor's wins, losses and ties, as a 3 x competitors array."""

    def played(self) -> Array:
        return self.records().sum(axis=0)

    def played_in(self, term: TermColumns) -> Array:
        return self.played()[len(self.fixed) :]

    def record_columns(self, so_far: Self) -> tuple[dict[str, Array], list[str]]:
        """A leaderboard's records for a part of these results, and what to say of them."""
        return dict(zip(("wins", "losses", "ties"), so_far.records(), strict=True)), []

    def forecast_targets(self) -> tuple[Array, Array]:
        """For each thing that a forecast is of: the first side's share of a win, and its amount."""
        outcomes = self.as_pairs().outcomes
        amounts = outcomes.sum(axis=0)
        return SHARE_OF_A_WIN @ outcomes / np.maximum(amounts, 1e-300), amounts

    def forecasts(self, chances: Array) -> Array:
        """The chance of each of the `forecast_targets`, from that of a win in each row."""
        return chances

    def order_note(self, abilities: Callable[[], Array]) -> str:
        """A sentence, if these abilities go against the results in a way that needs explaining."""
        return ""

    def spanned_covariates(self) -> list[str]:
        """Those that depend only on who plays."""
        return []

    @abstractmethod
    def methods(self, x: Array) -> list[str]:
        """Sentences for a paper on how the results were taken, such as the ties."""
