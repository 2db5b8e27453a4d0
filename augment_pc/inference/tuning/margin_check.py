"""Whether margins predict who wins as well as wins alone do."""

from typing import NamedTuple

import numpy as np

from augment_pc.data.games import SHARE_OF_A_WIN
from augment_pc.data.pairs import ABILITIES
from augment_pc.inference.engines import fitting
from augment_pc.inference.engines.objective import Objective
from augment_pc.likelihoods.binomial import Binary
from augment_pc.likelihoods.margins import Margins
from augment_pc.numerics.links import Array

FOLDS = 5
#: The wins alone get the best of these multiples of the margins' amount of regularization.
_MULTIPLES = (1.0, 0.25, 4.0)


class MarginCheck(NamedTuple):
    """The log-loss for held-out winners under each model, and the error of their difference."""

    margins: float
    wins: float
    se: float

    @property
    def is_worse(self) -> bool:
        """Whether the margins clearly do worse."""
        return self.margins - self.wins > 2 * self.se


def check_margins(margins: Margins, objective: Objective, x: Array) -> MarginCheck:
    """By cross-validation, for an objective of margins whose maximum is at `x`."""
    regularizers = objective.regularizers.tuning(ABILITIES)
    wins, value = Binary(margins.pairs, margins.link), regularizers.abilities.value
    games = wins.sample(by_row=True)
    fold = np.random.default_rng(0).permutation(len(games.cell)) % FOLDS
    outcome, row = np.divmod(games.cell, len(wins.graph))
    won = SHARE_OF_A_WIN[outcome]
    amounts = games.count * games.weight

    def losses(whole: Objective) -> Array:
        likelihood, chances = whole.likelihood, np.empty(len(row))
        sample = likelihood.sample(by_row=True)
        start = x[: likelihood.size]
        for held in (fold == one for one in range(FOLDS)):
            training = whole.on(likelihood.with_sample(sample.take(~held)))
            start = fitting.refit(training, start, 0.1)
            outcomes = likelihood.probabilities(start, likelihood.gaps(start)[row[held]])
            chances[held] = np.clip(likelihood.win_chance(outcomes), 1e-12, 1 - 1e-12)
        return -won * np.log(chances) - (1 - won) * np.log1p(-chances)

    amounts_tried = [regularizers.with_value(value * one) for one in _MULTIPLES if value]
    own = losses(objective)
    tried = [losses(Objective(wins, one)) for one in amounts_tried or [regularizers]]
    best = min(tried, key=amounts.__matmul__)
    shares = amounts / amounts.sum()
    apart = own - best - shares @ (own - best)
    return MarginCheck(
        shares @ own, shares @ best, float(np.sqrt(shares**2 @ (apart**2 / games.count)))
    )
