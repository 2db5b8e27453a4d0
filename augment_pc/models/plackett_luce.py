"""The model of rankings."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

import pandas as pd

from augment_pc.data.rankings import Rankings
from augment_pc.display.text import listing, option, quoted
from augment_pc.errors import DataError, check_choice
from augment_pc.likelihoods.plackett_luce import RankingLikelihood
from augment_pc.likelihoods.tied_rankings import MAX_TIE, TiedRankings
from augment_pc.models.model import Model
from augment_pc.reading.choice import read_rankings
from augment_pc.reading.columns.cells import as_frame, fault, place
from augment_pc.reading.columns.request import Request
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.new_games import NewGames
from augment_pc.reading.orderings import from_orderings
from augment_pc.terms.abilities import Abilities
from augment_pc.terms.predictor import LinearPredictor

TIED_PLACES = ("davidson", "efron")


class PlackettLuce(Model):
    """Each place goes to one of those left, with probability in proportion to exp(θ).

    Build one with a ``from_`` method. A ranking of two is a Bradley-Terry game, and `predict`
    gives the probability that one competitor finishes ahead of another. The leaderboard's wins
    and losses count the rivals that each one finished ahead of and behind, in its "events".

    With ``ties="davidson"`` a tied place has a probability of its own, by the Davidson-Luce model.
    ``ties="efron"`` takes it as an order that was not recorded, by Efron's approximation as in Cox
    regression. That keeps the order of a race's places, and allows a tie of any size.

    Examples
    --------
    >>> import augment_pc as apc
    >>> model = PlackettLuce.from_orderings([["a", "c", "b"], ["b", "a"]])
    >>> list(model.fit(apc.Phantom(rho=0.5)).leaderboard().index)
    ['a', 'c', 'b']
    """

    def __init__(self, data: Reading[Rankings], *, ties: str = "davidson") -> None:
        if not isinstance(data, Reading):
            raise DataError("Use PlackettLuce.from_orderings or PlackettLuce.from_frame.")
        check_choice("ties", ties, TIED_PLACES)
        kind = RankingLikelihood
        if ties == "davidson" and data.results.is_tied.any():
            _check_tie_sizes(data)
            kind = TiedRankings
        predictor = LinearPredictor(Abilities(data.competitors), (), NewGames())
        super().__init__(data, kind(data.competitors, data.results), predictor)

    @classmethod
    def from_orderings(
        cls,
        orderings: Iterable[Sequence[Hashable]],
        *,
        top_k: bool = False,
        weights: Sequence[float] | None = None,
        counts: Sequence[float] | None = None,
        competitors: Iterable[Hashable] | None = None,
        ties: str = "davidson",
    ) -> "PlackettLuce":
        """Read lists of names, best first. A set of names within a list is a tie.

        A list says nothing of those that it leaves out. With `top_k`, it says that they all
        finished behind it. `counts` says how often each list occurred, where `weights` only makes
        one count for more. `competitors` declares further ones.
        """
        declared = list(competitors) if isinstance(competitors, Iterator) else competitors
        amounts = {"weights": weights, "counts": counts}
        return cls(from_orderings(orderings, top_k, amounts, declared), ties=ties)

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        event: Hashable | None = None,
        competitor: Hashable | None = None,
        position: Hashable | None = None,
        top_k: bool = False,
        weights: Hashable | None = None,
        counts: Hashable | None = None,
        competitors: Iterable[Hashable] | None = None,
        ties: str = "davidson",
    ) -> "PlackettLuce":
        """Read a frame with a row for each competitor in each event. A low position is good.

        Columns that are not named are found by their usual names. With `top_k`, an empty position
        means behind all who were placed. Equal positions are a tie. `counts` is a column of how
        often each ranking occurred.
        """
        frame = as_frame(frame)
        request = Request(
            event=event,
            competitor=competitor,
            position=position,
            top_k=bool(top_k),
            weights=weights,
            counts=None if counts is None else [counts],
            competitors=competitors,
        )
        return cls(read_rankings(frame, request), ties=ties)


def _check_tie_sizes(data: Reading[Rankings]) -> None:
    rankings, sizes = data.results, data.results.group_sizes()
    if (size := sizes[start := sizes.argmax()]) <= MAX_TIE:
        return
    names = data.competitors[rankings.members[start : start + size]]
    frame, row = data.origin.frame, rankings.row[rankings.owners()[start]]
    assert frame is not None
    raise fault(
        frame,
        f"The ranking at {place(frame, row)} has a tie of {size:,}: "
        f"{listing([quoted(name) for name in names], 3)}. The limit for a tie is {MAX_TIE}, except "
        "with ties='efron' (--ties efron). If they only finished behind the rest, leave their "
        f"positions empty and pass {option('top_k')}.",
    )
