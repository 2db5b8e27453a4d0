"""The ways in which a row says who won: an outcome, a column of winners, scores or counts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import LOSS, TIE, WIN
from augment_pc.data.names import fold
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.labels import TIE_WORDS, UNPLAYED, Sides, read_outcomes
from augment_pc.reading.columns.scores import most_scores, read_scores, scores_in
from augment_pc.reading.layouts.games import GameLayout, RowResults


class Outcome(GameLayout):
    """The column holds labels such as 1/0, W/L/D, a side, a score like 3-1, or a name.

    Several columns are as many verdicts on one game.
    """

    kind = "outcome"

    def meaning(self) -> str:
        if self.result[1:]:
            return f"{quoted_list(self.result)} are verdicts on one game, and a split is a tie"
        return f"{quoted(self.result[0])} says whether {quoted(self.first)} won"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        outcome, *others = (
            read_outcomes(frame, column, self.sides, self.labels, sides) for column in self.result
        )
        for other in others:  # verdicts that differ are a tie, and one that is absent is no verdict
            outcome = np.where(outcome == UNPLAYED, other, outcome)
            outcome[(outcome != other) & (other != UNPLAYED)] = TIE
        _ask_whose_score_is_first(frame, self)
        return RowResults(outcome)


class WinnerLoser(GameLayout):
    """The first column won."""

    kind = "winner"

    def meaning(self) -> str:
        return f"{quoted(self.first)} always won"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        if self.guessed:
            names = enumerate(map(str, sides.names.tolist()))
            ties = [at for at, name in names if len(name) < 6 and fold(name) in TIE_WORDS]
            problem = (
                "looks like a tie, which winner and loser columns cannot hold. Use two sides and "
                f"an outcome, or if it is a name give {option('winner', 'loser')}"
            )
            cells.ask(frame, self.first, np.isin(sides.first, ties), f"{problem}.")
        empty = (sides.first < 0) & (sides.second < 0)
        if self.line_ups:
            empty &= frame[self.player_columns()].isna().all(axis=1).to_numpy()
        return RowResults(np.where(empty, np.int8(UNPLAYED), np.int8(WIN)))


class Scores(GameLayout):
    """The higher score wins."""

    kind = "scores"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        scores = [cells.read_numbers(frame, column) for column in self.result]
        for column, score in zip(self.result, scores, strict=True):
            cells.require(frame, column, np.isinf(score), f"is not a score. {cells.CORRECT}")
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
                problem = f"is no set, such as 21-13. {cells.CORRECT}"
                cells.require(frame, column, is_odd[codes], problem)
            _ask_whose_score_is_first(frame, self)
        return RowResults(compare_scores(*read_scores(frame, self.result)))


def _ask_whose_score_is_first(frame: pd.DataFrame, layout: GameLayout) -> None:
    """'3-1' can go either way when the away side is listed before the home side."""
    order = list(frame.columns).index
    if layout.guessed and order(layout.first) > order(layout.second):
        codes, words = cells.words_in(frame, layout.result[0])
        turned = replace(layout, first=layout.second, second=layout.first)
        one, other = map(quoted, turned.sides)
        is_score = np.array([bool(scores_in(word)) for word in words])[codes]
        question = f"could begin with the score of {one} or of {other}."
        remedy = turned.remedy()._replace(condition=f"it begins with that of {one}")
        otherwise = f"Name the side whose score is first with {option('first', 'second')}."
        cells.ask(frame, layout.result[0], is_score, question, [remedy], otherwise)


class Counts(GameLayout):
    """The counts are the first side's."""

    kind = "counts"

    def results(self, frame: pd.DataFrame, sides: Sides) -> RowResults:
        tallies = np.zeros((len(frame), 3))
        for at, column in enumerate(self.result):
            tallies[:, at] = cells.read_amounts(frame, column, "a count")
        blank = np.isnan(tallies)
        unplayed = blank[:, WIN] & blank[:, LOSS] & ~(tallies[:, TIE] > 0)
        for at in (WIN, LOSS):
            problem = "is not a count. Write 0, or remove the row."
            cells.require(frame, self.result[at], blank[:, at] & ~unplayed, problem)
        outcome = np.where(unplayed, np.int8(UNPLAYED), np.int8(WIN))
        return RowResults(outcome, np.nan_to_num(tallies))
