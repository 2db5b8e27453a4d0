"""Games with a score for each side, or for each set."""

from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import LOSS, TIE, WIN
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.labels import UNPLAYED
from augment_pc.reading.columns.scores import most_scores, read_scores, scores_in
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.rows import RowResults, Sides, require_cells


class Scores(GameLayout):
    """The higher score wins."""

    kind = "scores"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        scores = [cells.read_numbers(frame, column) for column in self.result]
        for column, score in zip(self.result, scores, strict=True):
            require_cells(frame, column, np.isinf(score), "is not a score. Correct it")
        return RowResults(compare_scores(*scores))


def compare_scores(first: Array, second: Array) -> Array:
    """The outcome of each pair of scores."""
    outcome = np.where(first > second, np.int8(WIN), np.int8(LOSS))
    outcome[first == second] = TIE
    outcome[np.isnan(first) | np.isnan(second)] = UNPLAYED
    return outcome


class Sets(Scores):
    """The side that won more sets wins. Cells hold sets such as 21-13, or each side has columns."""

    is_by_set = True

    def meaning(self) -> str:
        columns = quoted_list(self.result, 12)
        return f"the sets in {columns} decide, with the points of {quoted(self.first)} first"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        if len(self.result) % 2 or most_scores(frame[self.result[0]]):
            for column in self.result:
                codes, words = cells.words_in(frame, column)
                is_odd = np.array([not (one in cells.BLANKS or scores_in(one)) for one in words])
                require_cells(frame, column, is_odd[codes], "is no set, such as 21-13. Correct it")
            ask_whose_score_is_first(frame, self)
        return RowResults(compare_scores(*read_scores(frame, self.result)))


def ask_whose_score_is_first(frame: pd.DataFrame, layout: GameLayout) -> None:
    """'3-1' can go either way when the away side is listed before the home side."""
    order = list(frame.columns).index
    if layout.guessed and order(layout.first) > order(layout.second):
        codes, words = cells.words_in(frame, layout.result[0])
        turned = replace(layout, first=layout.second, second=layout.first)
        cells.ask(
            frame,
            layout.result[0],
            np.array([bool(scores_in(word)) for word in words])[codes],
            f"could begin with the score of {quoted(turned.first)} or of {quoted(turned.second)}.",
            [
                cells.Remedy(
                    f"it begins with that of {quoted(turned.first)}", turned.remedy().options
                )
            ],
            f"Name the side whose score is first with {option('first', 'second')}.",
        )
