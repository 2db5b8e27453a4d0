"""Games with a column for the winner and one for the loser."""

from collections.abc import Hashable, Iterator

import numpy as np
import pandas as pd

from augment_pc.data.games import WIN
from augment_pc.data.names import fold
from augment_pc.display.text import option
from augment_pc.layouts.games import GameLayout, RowResults, Sides, require_cells
from augment_pc.layouts.header import Header
from augment_pc.layouts.labels import TIE_WORDS, UNPLAYED
from augment_pc.layouts.request import Pair


class WinnerLoser(GameLayout):
    """The first column won."""

    kind = "winner"

    @classmethod
    def usual_sides(cls, header: Header) -> list[Pair]:
        return header.winners()

    @classmethod
    def usual_results(cls, header: Header, sides: Pair) -> Iterator[tuple[Hashable, ...]]:
        yield ()

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        if self.guessed:
            ties = [at for at, name in enumerate(sides.names.tolist()) if _is_tie(name)]
            problem = (
                "looks like a tie, which winner and loser columns cannot hold. Use two sides and "
                f"an outcome, or if it is a name give {option('winner', 'loser')}"
            )
            require_cells(frame, self.first, np.isin(sides.first, ties), problem)
        empty = (sides.first < 0) & (sides.second < 0)
        return RowResults(np.where(empty, np.int8(UNPLAYED), np.int8(WIN)))


def _is_tie(name: Hashable) -> bool:
    return isinstance(name, str) and len(name) < 6 and fold(name) in TIE_WORDS
