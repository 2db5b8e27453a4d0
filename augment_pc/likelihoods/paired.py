"""What the models of games between two sides share."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from augment_pc.data.games import SHARE_OF_A_WIN, Games
from augment_pc.data.graph import win_graph, with_fixed_linked
from augment_pc.data.names import competitors_of
from augment_pc.data.pairs import HOME_ADVANTAGE, Pairs, Sample, TermColumns, records
from augment_pc.data.teams import sides_of
from augment_pc.errors import DataError
from augment_pc.likelihoods.combinations import Feature, refusal
from augment_pc.likelihoods.competitors import CompetitorLikelihood, PairOutcomes
from augment_pc.likelihoods.rows import RowLikelihood
from augment_pc.numerics.columns import ALL, Sparse
from augment_pc.numerics.linear import is_spanned
from augment_pc.numerics.links import Array, Link

if TYPE_CHECKING:
    from augment_pc.likelihoods.binomial import Binomial


class Paired(RowLikelihood, CompetitorLikelihood):
    """Its rows are those of some `pairs`."""

    def __init__(
        self, pairs: Pairs, link: Link, own: Sequence[str] = (), totals: Array | None = None
    ) -> None:
        """`own` names the model's own parameters. One with other cells gives their `totals`."""
        for name in {*own} & {*pairs.names}:
            raise DataError(f"'{name}' names a parameter of the model. Rename that covariate.")
        self.pairs, self.link, self.is_by_pair = pairs, link, pairs.is_unordered
        self.competitors, self.graph, self.matrix = pairs.competitors, pairs.graph, pairs.matrix
        self.fixed = pairs.fixed
        self.names = [*pairs.names, *own]
        self.set_totals(pairs.totals.ravel() if totals is None else totals)
        if pairs.attributes is not None:
            before = len(pairs.names) - pairs.attributes.shape[1]
            self.loadings = np.pad(pairs.attributes, [(0, 0), (before, len(own))])

    @property
    def terms(self) -> dict[str, TermColumns]:
        return self.pairs.terms

    @property
    def features(self) -> list[Feature]:
        traits = {
            Feature.PROBIT: self.link.name == "probit",
            Feature.DAVIDSON: self.tie_parameter() is not None,
            Feature.FIXED: len(self.fixed) > 0,
            Feature.UNEVEN_SIDES: not self.graph.level_size and bool(self.abilities.stop),
        }
        return [feature for feature, is_there in traits.items() if is_there]

    def as_binomial(self, maximum: Callable[[], Array]) -> "Binomial":
        raise DataError(refusal([*self.features, Feature.DESIGN]))

    def rows_of_data(self) -> tuple[Array, Array]:
        rows = self.pairs.cells() % len(self.graph)
        return rows, np.where(self.pairs.first[rows] == self.data.first, 1, -1)

    def fingerprint(self) -> Array:
        games, offsets = self.data, self.gaps(np.zeros(self.size))[self.rows_of_data()[0]]
        names = pd.util.hash_pandas_object(self.competitors.astype(str)).to_numpy() >> 12
        sides = [names[side] for side in games.sides()]
        return np.array([*sides, games.outcome, games.counts() * games.weights(), offsets])

    def forecast_targets(self) -> tuple[Array, Array]:
        return SHARE_OF_A_WIN[self.data.outcome], self.data.counts() * self.data.weights()

    def forecasts(self, chances: Array) -> Array:
        rows, signs = self.rows_of_data()
        return np.where(signs < 0, 1 - chances[rows], chances[rows])

    def spanned_covariates(self) -> list[str]:
        attributes = self.pairs.attributes
        own = self.pairs.names[: None if attributes is None else -attributes.shape[1]]
        return [
            name
            for name, column in zip(own, self.matrix.dense.T, strict=False)
            if name != HOME_ADVANTAGE and is_spanned(column, self.graph.csr)
        ]

    def sides_of_games(self, which: Array | slice = ALL) -> list[pd.Index]:
        """The two sides of some of the `data`, as names or teams."""
        return sides_of(self.data, competitors_of(self.competitors), which)

    @property
    def data(self) -> Games:
        return self.pairs.games

    def subset(
        self, competitors: pd.Index, which: Array, sides: list[Array], owners: Array
    ) -> Self:
        games = self.data.take(which).with_sides(sides)
        return self.with_pairs(self.pairs.subset(competitors, games, which, owners))

    def with_pairs(self, pairs: Pairs) -> Self:
        """The same model of other games."""
        return type(self)(pairs, self.link)

    def as_pairs(self) -> PairOutcomes:
        return PairOutcomes(self.pairs.first, self.pairs.second, self.outcomes())

    def fewest_results(self) -> int:
        return len(self.competitors)

    def mean_weight(self) -> float:
        games = self.pairs.games
        return 1.0 if games.weight is None else float(np.average(games.weight, weights=games.count))

    def sample(self, by_row: bool = False) -> Sample:
        return self.pairs.sample(by_row).whole()

    def involves(self, marked: Array) -> Array:
        return np.tile(abs(self.graph.csr) @ marked > 0, 3)

    def beat(self) -> Sparse:
        wins, losses, ties = self.outcomes()
        beat = win_graph(self.graph, wins + ties / 2, losses + ties / 2)
        return with_fixed_linked(beat, len(self.fixed))

    def records(self) -> Array:
        return records(self.graph, self.outcomes())
