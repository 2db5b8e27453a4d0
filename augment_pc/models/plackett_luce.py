"""The model of rankings."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Self

import pandas as pd

from augment_pc.data.cells import as_frame, fault, place
from augment_pc.data.rankings import Rankings
from augment_pc.display.text import option, quoted_list
from augment_pc.errors import DataError, check_choice
from augment_pc.likelihoods.plackett_luce import RankingLikelihood
from augment_pc.likelihoods.tied_rankings import MAX_TIE, TiedRankings
from augment_pc.models.model import Model
from augment_pc.reading.choice import read
from augment_pc.reading.columns.request import Request
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.new_games import NewGames
from augment_pc.reading.orderings import from_orderings
from augment_pc.terms.abilities import Abilities
from augment_pc.terms.predictor import LinearPredictor

TIED_PLACES = ("davidson", "efron")


class PlackettLuce(Model):
    """A model of rankings, such as races and ballots.

    Each place goes to one of those left, with probability in proportion to exp(θ). Build one with
    `from_orderings` or `from_frame`. A ranking of two is a Bradley-Terry game, and `Result.predict`
    gives the probability that one competitor finishes ahead of another. The leaderboard's wins and
    losses count the rivals that each one finished ahead of and behind, in its "events".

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
        predictor = LinearPredictor(Abilities(data.competitors), ())
        super().__init__(data, kind(data.competitors, data.results), predictor, NewGames())
        self._ties = ties

    def _rebuilt(self, reading: Reading[Rankings]) -> Self:
        return type(self)(reading, ties=self._ties)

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
        """Build a model from lists of names.

        Parameters
        ----------
        orderings : list of lists
            Each ranking, with the best first. A set of names within a list is a tie.
        top_k : bool
            Whether those whom a list leaves out all finished behind it. Otherwise it says nothing
            of them.
        weights : sequence of float, optional
            How much each list counts. It is still one ranking in a fold or a resample.
        counts : sequence of int, optional
            How often each list occurred.
        competitors : list of names, optional
            Further competitors, who need not be in any list.
        ties : {"davidson", "efron"}
            The model of a tied place, as the class describes.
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
        places: Sequence[Hashable] | None = None,
        top_k: bool = False,
        weights: Hashable | None = None,
        counts: Hashable | None = None,
        competitors: Iterable[Hashable] | None = None,
        ties: str = "davidson",
    ) -> "PlackettLuce":
        """Build a model from a frame with a row for each competitor in each event.

        Parameters
        ----------
        frame : pandas.DataFrame
        event, competitor, position : str, optional
            The columns of the race, the name and the place. Those that are not named are found by
            their usual headers. A low position is good, and equal positions are a tie.
        places : list of str, optional
            For a frame with a row for each event instead: a column for each competitor, headed by
            its name. Its places are digits from 1, or words such as "2nd" and "Third choice".
        top_k : bool
            Whether an empty position means behind all who were placed.
        weights, counts : str, optional
            Columns of what `from_orderings` takes under these names.
        competitors, ties
            As in `from_orderings`.
        """
        frame = as_frame(frame)
        request = Request(
            event=event,
            competitor=competitor,
            position=position,
            places=places,
            kind="rankings",
            top_k=bool(top_k),
            weights=weights,
            counts=None if counts is None else [counts],
            competitors=competitors,
        )
        return cls(read(frame, request), ties=ties)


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
        f"{quoted_list(names, 3)}. The limit for a tie is {MAX_TIE}, except "
        "with ties='efron' (--ties efron). If they only finished behind the rest, leave their "
        f"positions empty and pass {option('top_k')}.",
    )
