"""A regularizer as it acts on one field: its value, gradient and curvature follow from its rows."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.blocks import Block, phantom_block, pseudo_game_block
from augment_pc.augment.rows import NumberedRows, Rows, numbered
from augment_pc.data.graph import ADVICE, diagnose, label_groups
from augment_pc.display.text import listing
from augment_pc.errors import NoFiniteEstimateError
from augment_pc.likelihoods.combinations import Feature, check_combination
from augment_pc.likelihoods.competitors import CompetitorLikelihood
from augment_pc.likelihoods.likelihood import Likelihood, Sites
from augment_pc.numerics.columns import PairGraph, Sparse, picker
from augment_pc.numerics.curvature import AllPairs, Expansion, SomePairs
from augment_pc.numerics.links import Array, Link

#: The largest standard deviation of a `prior_draw`. Further out, games are all but certain.
_WIDEST_PRIOR = 4.0


class PenaltyExpansion(NamedTuple):
    """A penalty's value and gradient, and its parts of the `Curvature`."""

    value: float
    gradient: Array
    prior_diagonal: Array | None = None
    some_pairs: SomePairs | None = None
    all_pairs: AllPairs | None = None


class Penalty:
    """The log-likelihood of some extra rows. With none, it is the ordinary fit's."""

    #: Whether the extra games depend on the fit, as Firth's do.
    depends_on_fit = False
    #: Whether a pair's extra games may go into its observed row.
    shares_rows = False
    #: Whether the penalty is quadratic, whatever the link.
    is_normal = False
    #: Whether the prior is known to be the same for every competitor.
    is_alike_for_all = False
    #: What bears on which models and questions suit it.
    features: tuple[Feature, ...] = ()

    def __init__(self, competitors: pd.Index, link: Link, rows: Iterable[Rows] = ()) -> None:
        self.competitors, self.link, self.size = competitors, link, len(competitors)
        self._rows = [part for one in rows if len((part := numbered(one, competitors)).first)]
        self._fixed = [part for part in self._rows if part.second is None]
        self._paired = [part for part in self._rows if part.second is not None]

    def __call__(self, abilities: Array, expected: bool = False) -> PenaltyExpansion:
        """The penalty to second order; `expected` asks for Fisher's curvature."""
        value, gradient, prior_diagonal = self._against_phantoms(abilities, expected)
        if not self._paired:
            return PenaltyExpansion(value, gradient, prior_diagonal)
        graph, leads, games = self._pairs
        terms = self.link.derivatives(graph.dot(abilities) - leads, games, games, expected)
        gradient += graph.transpose_dot(terms.slope)
        value += float(terms.value.sum())
        return PenaltyExpansion(value, gradient, prior_diagonal, SomePairs(graph, terms.weight))

    def _against_phantoms(
        self, abilities: Array, expected: bool = False
    ) -> tuple[float, Array, Array | None]:
        value, gradient, prior_diagonal = 0.0, np.zeros(self.size), np.zeros(self.size)
        for rows in self._fixed:
            games = rows.weight * rows.games
            terms = self.link.derivatives(
                abilities[rows.first] - rows.strength, games, games, expected
            )
            value += float(terms.value.sum())
            gradient += np.bincount(rows.first, terms.slope, self.size)
            prior_diagonal += np.bincount(rows.first, terms.weight, self.size)
        return value, gradient, prior_diagonal if self._fixed else None

    @cached_property
    def _pairs(self) -> tuple[PairGraph, Array, Array]:
        """The rows between competitors as one graph, with each row's lead and weighted games."""
        parts = [
            np.broadcast_arrays(rows.first, rows.second, rows.strength, rows.weight * rows.games)  # type: ignore[arg-type]
            for rows in self._paired
        ]
        first, second, leads, games = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(first, kind="stable")
        return PairGraph(self.size, first[order], second[order]), leads[order], games[order]

    def rows(self) -> list[NumberedRows]:
        """The rows that a design appends."""
        return self._rows

    def row_count(self) -> int:
        """The number of `rows`, so that too many can be refused before they are made."""
        return sum(len(rows.first) for rows in self._rows)

    def blocks(self) -> list[Block]:
        """The `rows`, as a design has them."""
        return [
            (phantom_block if rows.second is None else pseudo_game_block)(rows, self.size)
            for rows in self.rows()
        ]

    def incidence(self) -> Sparse:
        """The rows as a matrix: 1 for a first side, and -1 for a second that is no phantom."""
        lines = [block.exog for block in self.blocks()] or [picker(np.arange(0), self.size)]
        return lines[0] if len(lines) == 1 else scipy.sparse.vstack(lines, format="csr")

    def sites(self, abilities: Array) -> Sites | None:
        """The rows, as terms of the objective round these abilities."""
        if not self._rows:
            return None
        parts = [
            np.broadcast_arrays(rows.first, rows.strength, rows.weight * rows.games)[1:]
            for rows in self._rows
        ]
        strengths, games = np.hstack(parts)
        lines = self.incidence()
        return Sites.binomial(lines, self.link, lines @ abilities - strengths, games, games)

    @cached_property
    def fixes_level(self) -> bool:
        """Whether the abilities' level is fixed: by the penalty, or by an `anchor`."""
        return bool(self._fixed) or not self.size

    def anchor(self) -> None:
        """Take the level as given by other competitors, whose abilities are known."""
        if (self.bounded or self._rows) and not (self.bounded and self.fixes_level):
            check_combination(Feature.FIXED, Feature.LOOSE_ROWS)
        self.fixes_level = True

    @property
    def has_pairs(self) -> bool:
        """Whether any row is between two parameters, and not against a phantom."""
        return bool(self._paired)

    @cached_property
    def bounded(self) -> bool:
        """Whether the penalty keeps every gap finite, whatever the results."""
        if not self._rows:
            return not self.size
        if any(np.bincount(rows.first, minlength=self.size).all() for rows in self._fixed):
            return True
        return label_groups(self._links(), "weak")[0] == 1

    def _links(self) -> Sparse:
        """Who is tied to whom by a row, with all phantoms as one more competitor."""
        lines = self.incidence()
        if self.fixes_level:
            lines = scipy.sparse.hstack([lines, lines.sum(axis=1)[:, None]], format="csr")
        return abs(lines).T @ abs(lines)

    def check(self, likelihood: CompetitorLikelihood) -> None:
        """Refuse results under which some ability has no finite estimate."""
        if self.bounded:
            return
        beat = likelihood.beat()
        if self._rows:
            links = self._links()
            beat.resize(links.shape)
            count, group = label_groups(beat + links, "strong")
            if count > 1:
                loose = self.competitors[group[: self.size] != np.bincount(group).argmax()]
                raise NoFiniteEstimateError(
                    f"No finite estimate exists: neither wins nor the regularizer's rows lead both "
                    f"ways between {listing(loose) or 'the phantom'} and the rest. Add more rows."
                )
        elif label_groups(beat, "strong")[0] > 1:
            causes = "; ".join(diagnose(likelihood.competitors, beat, likelihood.played()).causes)
            raise NoFiniteEstimateError(
                f"No finite ordinary estimate exists: {causes}. {ADVICE}, or see diagnose() "
                "(augment-pc check)."
            )

    def resting_abilities(self) -> Array:
        """Where the phantoms alone would put each competitor. NaN for one who plays none."""
        games, sums = np.zeros((2, self.size))
        for rows in self._fixed:
            amounts = np.broadcast_to(rows.weight * rows.games, len(rows.first))
            games += np.bincount(rows.first, amounts, self.size)
            sums += np.bincount(rows.first, amounts * rows.strength, self.size)
        rest = sums / np.where(games > 0, games, 1)
        if (np.abs(self._against_phantoms(rest)[1]) > 1e-14 * games).any():
            step = 2 * max(np.abs(rows.strength).max() for rows in self._fixed)
            for _ in range(60):  # bisection, as the phantoms stand unevenly round their mean
                step /= 2
                rest += step * np.sign(self._against_phantoms(rest)[1])
        return np.where(games > 0, rest, np.nan)

    @cached_property
    def ridge(self) -> float:
        """The ridge λ that shrinks close abilities as much, on average over the competitors."""
        if not self.size:
            return np.inf
        terms = self(np.nan_to_num(self.resting_abilities()))
        total = 0.0 if terms.prior_diagonal is None else terms.prior_diagonal.sum()
        if terms.some_pairs is not None:
            total += 2 * terms.some_pairs.weights.sum()
        return float(total) / self.size / 2

    @property
    def prior_variance(self) -> float:
        """That of the normal prior that shrinks as much."""
        return 1 / (2 * self.ridge)

    def prior_draw(self, rng: np.random.Generator) -> Array:
        """A draw, round 0, from the normal prior that shrinks as much."""
        return rng.normal(0, max(2 * self.ridge, _WIDEST_PRIOR**-2) ** -0.5, self.size)

    def log_constant(self) -> float | None:
        """The log of the integral of exp(penalty) over the abilities, where that is known."""
        return None

    def added_games(self, likelihood: Likelihood, maximum: Callable[[], Array]) -> Array | float:
        """The wins, and equally the losses, that it adds to each real row at the maximum."""
        return 0.0

    def completed(self, expansion: Expansion, likelihood: Likelihood, x: Array) -> Expansion:
        """An objective's expansion, with the part of the penalty that depends on the real rows."""
        return expansion
