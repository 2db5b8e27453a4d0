"""What fitting, tuning and the bootstrap need from a model of results."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np

from augment_pc.data.pairs import ABILITIES, EFFECTS, Sample, TermColumns
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.likelihoods.combinations import Feature
from augment_pc.numerics.columns import Sparse
from augment_pc.numerics.curvature import Expansion
from augment_pc.numerics.links import Array, Link
from augment_pc.numerics.model_matrix import ModelMatrix
from augment_pc.numerics.simulation import Inverse

if TYPE_CHECKING:
    from augment_pc.likelihoods.binomial import Binomial

#: Games between two who each have this many are quadratic enough as they are.
QUADRATIC_FROM = 200


class Sites(NamedTuple):
    """Terms of an objective, each of which depends on one combination of the parameters.

    They describe it round one point. `directions` has the combinations as lines, and `slope` and
    `weight` are the derivative and the curvature along them. `at(which, moves)` gives the values
    of some terms when their combinations move, with a column of moves for each.
    """

    directions: Sparse
    slope: Array
    weight: Array
    at: Callable[[Array, Array], Array]

    @classmethod
    def binomial(
        cls, directions: Sparse, link: Link, gaps: Array, wins: Array, losses: Array
    ) -> "Sites":
        """Rows of wins and losses, now at these gaps."""

        def at(which: Array, moves: Array) -> Array:
            return link.log_likelihood(gaps[which] + moves, wins[which], losses[which])

        _, slope, weight = link.derivatives(gaps, wins, losses)
        return cls(directions, slope, weight, at)

    def pooled(self, members: Sparse) -> "Sites":
        """A term for each row of `members`, which marks the terms of one direction to add up."""

        def at(which: Array, moves: Array) -> Array:
            own = members[which]
            each = self.at(own.indices, moves.repeat(np.diff(own.indptr), axis=1))
            return np.add.reduceat(each, own.indptr[:-1], axis=1)

        directions = self.directions[members.indices[members.indptr[:-1]]]
        return Sites(directions, members @ self.slope, members @ self.weight, at)


class CaseDeletion(NamedTuple):
    """Some results, each seen through the k linear predictors that it depends on.

    Each has their k x k `variance` under the full curvature H, and its own `score` g and
    `curvature` h.
    """

    variance: Array
    score: Array
    curvature: Array

    def adjusted_score(self, amount: Array) -> Array:
        """(1 - hV)⁻¹g for `amount` of each result: its score, allowing for its own leverage."""
        # The shortfall keeps the system regular when a result holds all that is known of a gap.
        own = (1 - 1e-12) * amount[:, None, None] * self.curvature @ self.variance
        system = np.eye(self.score.shape[1]) - own
        return np.linalg.solve(system, (amount[:, None] * self.score)[..., None])[..., 0]

    def step_without(self, amount: Array) -> Array:
        """How the predictors move when that much is removed: -(H - h)⁻¹g, in small."""
        return -np.einsum("eij,ej->ei", self.variance, self.adjusted_score(amount))


class Likelihood(ABC):
    """A log-likelihood in x, which holds each term's parameters. It knows nothing of regularizers.

    The sparse columns' parameters come first and the effects last, with any that have no column,
    such as a tie's, at the very end.

    Each distinct result that could occur has a cell, and `totals` holds its weighted count. Folds
    and resamples only change the totals.
    """

    #: What one result is called, what `played` counts them for, and what is estimated of those.
    unit: ClassVar[str] = "row"
    member: ClassVar[str] = "coefficient"
    estimates: ClassVar[str] = "coefficients"

    #: The names of the effects.
    names: list[str]
    link: Link
    matrix: ModelMatrix
    totals: Array
    #: The model's name, for people.
    title: str
    #: Whether a tie has a probability of its own.
    has_ties = False

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.matrix.sparse.size + len(self.names)

    @property
    @abstractmethod
    def terms(self) -> dict[str, TermColumns]:
        """Each term's place among the parameters."""

    def terms_among(self, named: Collection[str]) -> dict[str, TermColumns]:
        """The `terms`, when these are the ones that were given regularizers."""
        return self.terms

    def in_own_units(self, term: str, named: Collection[str], per: float) -> TermColumns:
        """One of those, with rows that hold `per` units of each of its coefficients."""
        if term != EFFECTS:
            raise DataError(
                f"A prior in odds ratios is for a model's effects, and not for {quoted(term)}. Use "
                "fit({'abilities': Phantom(), 'effects': Phantom.from_odds_ratios(...)}), or "
                "--prior effects=LOW,HIGH."
            )
        return self.terms[term]._replace(scales=np.full(len(self.terms[term].labels), per))

    @property
    def abilities(self) -> slice:
        """Where the term of abilities is, if there is one."""
        return self.terms[ABILITIES].where if ABILITIES in self.terms else slice(0, 0)

    @property
    def effects(self) -> slice:
        """Where the parameters of the `names` are."""
        return slice(self.matrix.sparse.size, self.size)

    def gaps(self, x: Array) -> Array:
        """The linear predictor: how far each row of the `matrix` favours its first side."""
        return self.matrix.predictor(x)

    @property
    @abstractmethod
    def features(self) -> list[Feature]:
        """What bears on which regularizers and questions suit this model."""

    @property
    @abstractmethod
    def reported(self) -> Sparse:
        """The matrix that gives, from x, the parameters as users know them."""

    @property
    @abstractmethod
    def reported_names(self) -> list[str]:
        """A name for each row of `reported`."""

    @abstractmethod
    def describe(self) -> str:
        """The size of the data, in words."""

    def with_totals(self, totals: Array) -> Self:
        """The same model, with other totals."""
        other = copy.copy(self)
        other.set_totals(totals)
        return other

    def has_same_results(self, other: "Likelihood") -> bool:
        """Whether the other is the same model of the same results."""
        probe = np.where(self.start(), self.start(), np.sin(np.arange(self.size)))
        return (
            (self.title, self.reported_names) == (other.title, other.reported_names)
            and np.array_equal(self.totals, other.totals)
            and self.llf(probe) == other.llf(probe)
        )

    def set_totals(self, totals: Array) -> None:
        """Store the totals, and whatever is derived from them."""
        self.totals = totals

    def with_sample(self, sample: Sample) -> Self:
        """The same model, for the results in a sample."""
        amounts = sample.count * sample.weight
        return self.with_totals(np.bincount(sample.cell, amounts, len(self.totals)))

    def llf(self, x: Array) -> float:
        """The log-likelihood of the real results."""
        return float(self.totals @ self.log_probabilities(x))

    def probabilities(self, x: Array, gaps: Array) -> Array:
        """The chances of a win, a loss and a tie at each gap, as a 3 x gaps array."""
        return np.array([self.link.cdf(gaps), self.link.cdf(-gaps), np.zeros_like(gaps)])

    def chances_under(self, handicap: Array | None, x: Array, gaps: Array) -> Array:
        """`probabilities`, where a model of margins may have a handicap for each game."""
        return self.probabilities(x, gaps)

    def win_chance(self, probabilities: Array) -> Array:
        """The chance of a win, from those of the three outcomes."""
        return probabilities[0]

    def start(self) -> Array:
        """Parameters from which a search can begin."""
        return np.zeros(self.size)

    def allows(self, x: Array) -> bool:
        """Whether the model has a meaning at these parameters."""
        return True

    def calibrated(self, x: Array) -> Self:
        """The same model, as it predicts from this fit."""
        return self

    def summarized(self, maximum: Callable[[], Array]) -> "Likelihood":
        """A quicker likelihood that is as good near the `maximum`, or else this one."""
        return self

    def max_predictor_change(self, step: Array) -> float:
        """How far a step moves the abilities or the effects' part of any gap."""
        return float(np.abs(step).max(initial=0))

    def scales(self) -> Array:
        """How far one unit of each parameter can move a gap."""
        return np.ones(self.size)

    @abstractmethod
    def evaluate(self, x: Array, expected: bool = False) -> Expansion:
        """The log-likelihood to second order; `expected` asks for Fisher's curvature."""

    @abstractmethod
    def log_probabilities(self, x: Array) -> Array:
        """The log-likelihood of one result in each cell."""

    @abstractmethod
    def sites(self, x: Array) -> Sites:
        """Terms that hold most of what is not quadratic in the log-likelihood round `x`."""

    @abstractmethod
    def scores(self, x: Array) -> Sparse:
        """The gradients of `log_probabilities`, as a sparse cells x parameters matrix."""

    @abstractmethod
    def left_out(self, x: Array, covariance: Inverse, sample: Sample) -> Array:
        """Each entry's log-probability, one Newton step after one of its results is removed."""

    @abstractmethod
    def mean_weight(self) -> float:
        """Of the weights that the user gave the results."""

    @abstractmethod
    def sample(self, by_row: bool = False) -> Sample:
        """The observed results. `by_row` keeps apart those from different rows of the data."""

    @abstractmethod
    def simulate(self, x: Array, sample: Sample, rng: np.random.Generator) -> tuple[Self, Sample]:
        """The same schedule, played again at these parameters."""

    @abstractmethod
    def played(self) -> Array:
        """About how many results there are for each `member`."""

    def played_in(self, term: TermColumns) -> Array:
        """Those that bear on one term."""
        return self.played()[term.where]

    def fewest_results(self) -> int:
        """With fewer, a held-out result often has a `member` of whom nothing else is known."""
        return 0

    def is_silent_on_spread(self) -> bool:
        """Whether the results are as likely under any prior that is alike for all."""
        return False

    def has_dear_deletions(self) -> bool:
        """Whether it takes long to leave each result out."""
        return False

    @abstractmethod
    def as_binomial(self, maximum: Callable[[], Array]) -> "Binomial":
        """The real rows of a design, if the `features` allow one. Its parameters come first."""
