"""Games in which a column says who won: by an outcome, or as the column of winners."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import TIE, WIN
from augment_pc.data.names import fold
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.reading.columns.labels import TIE_WORDS, UNPLAYED, read_outcomes
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.rows import RowResults, Sides
from augment_pc.reading.layouts.scores import ask_whose_score_is_first


class Outcome(GameLayout):
    """The column holds labels such as 1/0, W/L/D, a side, a score like 3-1, or a name.

    Several columns are as many verdicts on one game.
    """

    kind = "outcome"

    def meaning(self) -> str:
        if self.result[1:]:
            verdicts = quoted_list(self.result)
            return f"{verdicts} are verdicts on one game, and a split is a tie"
        return f"{quoted(self.result[0])} says whether {quoted(self.first)} won"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        outcome, *others = (
            read_outcomes(frame, column, self.sides, self.labels, sides) for column in self.result
        )
        for other in others:  # verdicts that differ are a tie, and one that is absent is no verdict
            outcome = np.where(outcome == UNPLAYED, other, outcome)
            outcome[(outcome != other) & (other != UNPLAYED)] = TIE
        ask_whose_score_is_first(frame, self)
        return RowResults(outcome)


class WinnerLoser(GameLayout):
    """The first column won."""

    kind = "winner"

    def meaning(self) -> str:
        return f"{quoted(self.first)} always won"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        if self.guessed:
            ties = [at for at, name in enumerate(sides.names.tolist()) if _is_tie(name)]
            problem = (
                "looks like a tie, which winner and loser columns cannot hold. Use two sides and "
                f"an outcome, or if it is a name give {option('winner', 'loser')}"
            )
            cells.ask(frame, self.first, np.isin(sides.first, ties), f"{problem}.")
        empty = (sides.first < 0) & (sides.second < 0)
        if self.line_ups:
            empty &= frame[self.player_columns()].isna().all(axis=1).to_numpy()
        return RowResults(np.where(empty, np.int8(UNPLAYED), np.int8(WIN)))


def _is_tie(name: Hashable) -> bool:
    return isinstance(name, str) and len(name) < 6 and fold(name) in TIE_WORDS
