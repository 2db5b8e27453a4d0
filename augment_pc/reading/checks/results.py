"""Does an unused column tell another story of who won?"""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import LOSS, TIE, WIN
from augment_pc.display.text import quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.checks.doubt import LEFT_OUT, Doubt, GameRows, Severity
from augment_pc.reading.columns.header import tokens
from augment_pc.reading.columns.labels import TIE_WORDS, UNPLAYED, read_ties
from augment_pc.reading.columns.scores import read_scores
from augment_pc.reading.columns.vocabulary import AWARDED, CUT_SHORT, NOT_PLAYED, PARTIAL, PLAY_OFF
from augment_pc.reading.layouts.candidates import results
from augment_pc.reading.layouts.candidates.results import Agreement, Candidate, Evidence
from augment_pc.reading.layouts.games import GameLayout


def rivals(rows: GameRows, candidates: list[Candidate], is_guess: bool) -> list[Candidate]:
    """The candidates among the unused columns that tell of the same games as the reading does."""
    own = rows.outcome[rows.sample.at]
    layout = rows.layout
    is_always_first = layout.kind == "winner"
    is_flag = _is_flag(rows, layout, own)
    is_headed_winner = is_always_first and layout.marks.is_winner_first
    others = [one for one in candidates if {*one.layout.result} <= {*rows.unused}]
    headed = (one for one in others if one.evidence >= Evidence.HEADER)
    is_borne_out = any(Agreement.of(own, one.outcome).result == 1 for one in headed)

    def is_rival(other: Candidate) -> bool:
        agreement = Agreement.of(own, other.outcome)
        is_scores = other.layout.kind == "scores"
        if other.layout.is_by_set and (layout.kind == "outcome" or is_headed_winner):
            return False  # a match may end early, or its sets be written from the winner's side
        if is_flag:  # it may count the other's ties as losses
            lumped = Agreement.of(own, np.where(other.outcome == TIE, LOSS, other.outcome))
            if lumped.is_telling and lumped.result >= 0.98:
                return True
        if is_always_first and not is_headed_winner:  # only the user says so
            unlike = (one for one in others if one.layout.kind != other.layout.kind)
            is_echoed = any(Agreement.of(one.outcome, other.outcome).is_close for one in unlike)
            return other.evidence >= Evidence.HEADER or is_echoed
        if other.evidence < Evidence.HEADER:  # goals at half-time, or shots, are no second result
            if is_borne_out and agreement.result < 1:
                return False
            if is_guess and layout.kind == "outcome" and _is_verdict(rows, other):
                return agreement.winner >= (0.5 if TIE in other.outcome else 0.7)  # not a toss
            if not agreement.is_telling:
                return False
            if agreement.result < (0.9 if TIE in own and TIE in other.outcome else 0.65):
                return False
            if layout.kind == "scores":
                return not is_scores and agreement.winner >= 0.9
            return agreement.winner >= 0.98
        if is_always_first:  # the winner's and the loser's points may be those of a ranking
            return agreement.winner >= 0.98 and agreement.result > 0.3
        if is_scores and layout.kind == "scores":  # sets decide, whatever the points
            return agreement.winner >= 0.7 and not layout.counts_sets
        is_reverse = not is_scores and agreement.result <= 0.1 and (other.outcome <= LOSS).any()
        return agreement.winner >= 0.9 or bool(is_reverse)

    def rank_key(one: Candidate) -> tuple[bool, bool]:
        return one.evidence < Evidence.HEADER, one.layout.kind == "scores"

    return sorted(filter(is_rival, others), key=rank_key)[:3]


def disputes(rows: GameRows, candidate: Candidate, is_named: bool) -> Iterator[Doubt]:
    """The gravest way in which a rival and the reading differ, if they do."""
    layout = rows.layout
    rival = replace(candidate.layout, game=layout.game)
    ours, theirs = (quoted_list(one.result or one.name_columns()) for one in (layout, rival))
    # A remark says why the scores are not the result, so it is no excuse for a win by them.
    is_overruled = (layout.kind == "scores" != rival.kind) & (rows.outcome <= LOSS)
    for severity, own, other, mask in _differences(rows, candidate, is_named):
        if mask.any() and (mask := _unexplained(rows, mask) | (mask & is_overruled)).any():
            where = cells.some_rows(rows.frame, mask)
            text = f"In {where}, the result is {own} by {ours}, but {other} by {theirs}."
            two = rows.candidate(rows.sample.at), candidate._replace(layout=rival)
            offers = [rival.remedy()] if severity == Severity.REMARK else results.in_order(*two)
            yield Doubt(severity, text, offers)
            return


def _differences(
    rows: GameRows, candidate: Candidate, is_named: bool
) -> Iterator[tuple[Severity, str, str, Array]]:
    """Each kind of row on which the two differ, with what each says there, the gravest first."""
    frame, own = rows.frame, rows.outcome
    layout, rival = rows.layout, candidate.layout
    other = results.outcomes_under(rival, frame)[0]
    if ((own == other) | (own == LEFT_OUT)).all():
        return
    other = np.where(_unknown_scores(frame, rival, other), UNPLAYED, other)
    if _is_flag(rows, rival, other):  # then false is only 'not a win'
        other = np.where((other == LOSS) & (own > LOSS), own, other)
    yield Severity.OBJECTION, "0-0", "no tie", _unknown_scores(frame, layout, own) & (other != TIE)
    yield Severity.OBJECTION, "missing", "a tie", (own == UNPLAYED) & (other == TIE)
    is_won = own <= LOSS
    is_level = is_won & (other == TIE)
    is_one_sided = is_level.sum() > 3 and len(np.unique(own[is_level])) == 1
    if layout.kind == "winner" or (_is_flag(rows, layout, own) and WIN not in own[is_level]):
        yield Severity.OBJECTION, "a win", "a tie", is_level
    elif not is_named and (candidate.evidence >= Evidence.HEADER or is_one_sided):
        yield Severity.CHOICE, "a win", "a tie", is_level  # it may have come from a shoot-out
    for is_odd, stories in [
        (is_won & (other <= LOSS) & (own != other), ("one side's win", "the other's")),
        ((own == TIE) & (other <= LOSS) & (TIE in other and not is_named), ("a tie", "a win")),
    ]:
        are_slips = is_odd.sum() <= 0.02 * is_won.sum()
        yield Severity.REMARK if are_slips else Severity.CHOICE, *stories, is_odd
    yield Severity.REMARK, "missing", "a win", (own == UNPLAYED) & (other <= LOSS)
    if layout.kind == "winner" and rival.kind == "scores":
        yield Severity.REMARK, "a win", "missing", is_won & (other == UNPLAYED)


def _is_verdict(rows: GameRows, one: Candidate) -> bool:
    column = one.layout.result[0]
    is_labels = one.layout.kind == "outcome" and not rows.sample.holds_scores(column)
    is_labels &= one.evidence == Evidence.CELLS and {WIN, LOSS} <= {*one.outcome}
    return is_labels and not PARTIAL & {*tokens(column)}


def _is_flag(rows: GameRows, layout: GameLayout, outcome: Array) -> bool:
    """Whether the result is only true or false, and so cannot hold a tie."""
    is_outcome = layout.kind == "outcome" and TIE not in outcome
    return is_outcome and rows.sample.holds_flags(layout.result[0])


def _unknown_scores(frame: pd.DataFrame, layout: GameLayout, outcome: Array) -> Array:
    """The rows in which 0-0 stands for no score, since no other game is level."""
    is_level = outcome == TIE
    if layout.kind == "scores" and is_level.any():
        with suppress(DataError):
            is_nil = read_scores(frame, layout.result).min(axis=0) == 0
            if not is_nil[~is_level].any() or is_nil[is_level].sum() == is_level.sum() >= 3:
                return is_nil & is_level
    return np.zeros(len(frame), bool)


def _unexplained(rows: GameRows, mask: Array) -> Array:
    """Of the marked rows, those without a remark such as 'Retired' or a count of penalties."""
    remarks = NOT_PLAYED + AWARDED + CUT_SHORT + PLAY_OFF
    return mask & ~rows.sample.has_remark(mask, remarks, rows.layout.player_columns())


def tie_columns(rows: GameRows, others: set[Hashable]) -> Iterator[Doubt]:
    """A column that now and then says 'tie', or names the loser, where the reading has no ties.

    The `others` were read as results in their own right.
    """
    sample, own = rows.sample, rows.outcome
    if (own == TIE).any():
        return
    first, second = (sample.words[side] for side in rows.layout.sides)
    losers = np.where(own[sample.at] == LOSS, first, second)
    for column in rows.unused:
        words = sample.words[column]
        is_filled = words != ""
        names_losers = is_filled.any() and (words == losers)[is_filled].all()
        says_tie = column not in others and not TIE_WORDS.isdisjoint(words)
        if not (says_tie or (names_losers and column not in sample.numbers)):
            continue
        try:
            is_tie = read_ties(rows.frame, column, rows.layout.sides) & (own <= LOSS)
        except DataError:
            continue
        is_plausible = 0 < is_tie.sum() < 0.8 * (own <= LOSS).sum()
        if is_plausible and (is_tie := _unexplained(rows, is_tie)).any():
            yield Doubt(
                Severity.CHOICE if says_tie and rows.layout.result else Severity.OBJECTION,
                f"{quoted(column)} seems to mark a tie in {cells.some_rows(rows.frame, is_tie)}.",
                [cells.Remedy("it does", {"tied": column}), rows.layout.remedy()],
            )
