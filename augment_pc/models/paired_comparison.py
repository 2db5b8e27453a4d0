"""Models of games between two sides."""

import inspect
from collections import ChainMap
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from augment_pc.data.games import TIE, Games
from augment_pc.data.pairs import Pairs
from augment_pc.errors import DataError, check_amount, check_choice
from augment_pc.layouts.cells import check_frame
from augment_pc.layouts.games import GameLayout
from augment_pc.layouts.new_games import NewGames
from augment_pc.layouts.request import Labels, Request
from augment_pc.likelihoods.binary import Binary
from augment_pc.likelihoods.davidson import Davidson
from augment_pc.links import get_link
from augment_pc.models.model import Model
from augment_pc.win_table import WinTable, reading_of

TIES = ("half", "drop", "davidson")


class PairedComparison(Model):
    """P(i beats j) = F(θ_i - θ_j + effects).

    Parameters
    ----------
    table : WinTable
    link : {"logit", "probit"}
        Bradley-Terry or Thurstone-Mosteller.
    home_advantage
        Add an effect for the first side, except at neutral venues.
    ties : {"half", "drop", "davidson"}
        Count a tie as half a win for each side, leave it out, or give it a probability.
    pseudo_ties
        For Davidson's model: this many each of a win, a loss and a tie between equals.

    Examples
    --------
    >>> import augment_pc as apc
    >>> table = apc.WinTable.from_matrix([[0, 5], [0, 0]], competitors=["Ana", "Bo"])
    >>> PairedComparison(table).fit(apc.PseudoGames(delta=0.5)).abilities.round(3).to_dict()
    {'Ana': 1.199, 'Bo': -1.199}
    """

    def __init__(
        self,
        table: WinTable,
        *,
        link: str = "logit",
        home_advantage: bool = False,
        ties: str = "half",
        pseudo_ties: float = 0.0,
    ) -> None:
        if home_advantage not in (True, False):
            raise DataError(f"home_advantage must be True or False; got {home_advantage!r}.")
        reading = reading_of(table)
        layout = reading.layout if isinstance(reading.layout, GameLayout) else None
        self._build(table, NewGames(layout, bool(home_advantage)), link, ties, pseudo_ties)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        frame: pd.DataFrame,
        *,
        link: str = "logit",
        ties: str = "half",
        pseudo_ties: float = 0.0,
        weights: Hashable | None = None,
        neutral: Hashable | None = None,
        competitors: Iterable[Hashable] | None = None,
        labels: Labels | None = None,
    ) -> "PairedComparison":
        """Build a model from a formula such as ``home_win ~ versus(home, away) + rest_gap``.

        `versus` names the two sides, and all else is patsy. The intercept is the first side's
        advantage, and ``0 +`` removes it. The response is an outcome, or ``wins + losses`` with an
        optional ``+ ties``. Covariates are not penalized. The other arguments are those of the
        class and of `WinTable.from_games`.

        A formula is run as Python code, so never take one from a source that you do not trust.
        """
        here = inspect.currentframe()
        caller = here.f_back if here else None
        scope = ChainMap(caller.f_locals, caller.f_globals) if caller else ChainMap()
        request = Request(weights=weights, neutral=neutral, labels=labels, competitors=competitors)
        return formula_model(cls, formula, frame, scope, request, link, ties, pseudo_ties)

    def _build(
        self, table: WinTable, coding: NewGames, link: str, ties: str, pseudo_ties: float
    ) -> None:
        """Set the model up. `coding` gives the covariates of these games, and of new ones."""
        reading = reading_of(table)
        games = _games_to_fit(reading.results, ties, coding.home_advantage)
        covariates = coding.learn(games)
        curve, pseudo_ties = get_link(link), check_amount("pseudo_ties", pseudo_ties)
        if ties == "davidson" and link != "logit":
            raise DataError(
                "Davidson's model extends Bradley-Terry, and has no probit form. "
                "Use link='logit', or ties='half'."
            )
        if pseudo_ties and ties != "davidson":
            raise DataError("pseudo_ties= acts on Davidson's tie parameter. Add ties='davidson'.")
        unchanged = not covariates.names and games is reading.results
        pairs = reading.pairs if unchanged else Pairs(table.competitors, games, covariates)
        self.table, self._new_games = table, coding
        self._reading = replace(reading, results=games)
        self._likelihood = (
            Davidson(pairs, pseudo_ties) if ties == "davidson" else Binary(pairs, curve)
        )


def formula_model(
    kind: type[PairedComparison],
    formula: str,
    frame: pd.DataFrame,
    scope: Mapping[str, object],
    request: Request,
    link: str,
    ties: str,
    pseudo_ties: float,
) -> PairedComparison:
    """`PairedComparison.from_formula`, with the variables that the formula may use in `scope`."""
    from augment_pc.layouts.formula import Formula

    check_frame(frame)
    model, coding = kind.__new__(kind), Formula(formula, frame, scope)
    model._build(WinTable(coding.read_games(request)), coding, link, ties, pseudo_ties)
    return model


def _games_to_fit(games: Games, ties: str, home_advantage: bool) -> Games:
    check_choice("ties", ties, TIES)
    if ties == "drop":
        games = games.take(games.outcome != TIE)
    if not len(games):
        raise DataError("Every game is a tie, so ties='drop' leaves none. Use ties='half'.")
    if home_advantage and not games.home.any():
        raise DataError(
            "A home advantage cannot be estimated, since no game has a home side: the winner is "
            "always listed first, the table came from a matrix, or every venue is neutral. Give "
            "the sides as first= and second=, or leave the advantage out ('0 +' in a formula)."
        )
    return games
