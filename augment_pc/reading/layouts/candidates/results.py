"""Every column, or pair of columns, that could say who won between two sides."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from enum import IntEnum
from itertools import chain, pairwise, permutations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import LOSS, TIE, WIN
from augment_pc.data.names import header_key
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns import header as headers
from augment_pc.reading.columns import vocabulary
from augment_pc.reading.columns.header import Header, SideWords, tokens, twins, unnumbered
from augment_pc.reading.columns.labels import UNPLAYED, Sides, usual_codes
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.columns.scores import SCORE, read_scores, scores_in
from augment_pc.reading.columns.vocabulary import RESULT_WORDS, SCORES, SETS, USUAL_SCORES, any_of
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.outcomes import Counts, Outcome, Scores, Sets, compare_scores

_USUAL_SCORES = headers.usual_form(USUAL_SCORES)
_WINS = headers.usual_form(["wins", "win", "won", "winner"])
_FILLERS = ["team", "player", "side", "final", "ft", "total", "fulltime", " "]
_SCORES = "{0}*{1}{0}*".format(any_of(_FILLERS), any_of(SCORES))
_SET_SCORES = r"{0}*{1}\d{0}*".format(any_of([*_FILLERS, "p", *SCORES]), any_of(SETS))
_OWN_SCORES = [("score", "opponentscore"), ("teamscore", "opponentscore"), ("gf", "ga")]
_OWN_SCORES += [(f"{unit}for", f"{unit}against") for unit in ("", *USUAL_SCORES)]
_SET_WORDS = {*SETS, *RESULT_WORDS, "score"}
_CLOCK_OR_SEASON = re.compile(r"\d\d?:\d\d|\d{4}.+")
#: Any two of at most so many columns of whole numbers are tried as scores.
_MOST_NUMBERS = 12


class Evidence(IntEnum):
    """Why columns are taken for a result, from the weakest reason to the strongest."""

    NUMBERS = 0  # any two columns of whole numbers
    FLAGS = 1  # true and false, which could mean anything
    PLACE = 2  # whole numbers that stand side by side
    CELLS = 3  # labels such as W and L or names; numbers whose headers name the sides
    HEADER = 4  # a header with a word such as 'winner' or 'goals'
    USUAL = 5  # a usual header, beside the usual headers of two sides


class Candidate(NamedTuple):
    """A way to read the results, with the `outcome` that it gives in each row of a sample."""

    layout: GameLayout
    outcome: Array
    evidence: Evidence


class Agreement(NamedTuple):
    """How often two readings have the same winner, where both have one, and the same result."""

    winner: float
    result: float
    #: Whether each side won often enough for this to be no chance.
    is_telling: bool

    @classmethod
    def of(cls, one: Array, other: Array) -> "Agreement":
        """From two outcomes for each row."""
        is_same = one == other
        most = np.maximum(one, other)
        wins, losses, ties = (int((is_same & (one == kind)).sum()) for kind in (WIN, LOSS, TIE))
        return cls(
            (wins + losses) / max(int((most <= LOSS).sum()), 1),
            (wins + losses + ties) / max(int((most <= TIE).sum()), 1),
            min(wins, losses) >= 2 and wins + losses >= 7,
        )

    @property
    def is_close(self) -> bool:
        """Whether the cells alone show that both tell of the same games."""
        return self.is_telling and self.winner >= 0.95 and self.result >= 0.65


def find_results(sample: Sample, sides: Pair) -> list[Candidate]:
    """The candidates among a sample's columns, by their evidence and then with scores first."""
    by_set = [*_sets(sample, sides)]
    parts = {column for one in by_set for column in one.layout.result}
    others = [*_scores(sample, sides), *_outcomes(sample, sides)]
    found = by_set + [one for one in others if parts.isdisjoint(one.layout.result)]
    if Header(sides).sides():
        usual = usual_results(Header(sample.words), sides)
        found = [x._replace(evidence=Evidence.USUAL) if x.layout in usual else x for x in found]
    return sorted(found, key=lambda one: -one.evidence)


def in_order(one: Candidate, other: Candidate) -> list[cells.Remedy]:
    """Two readings as offers. A column that says who won outranks sets, and sets outrank points.

    But if they agree on who won, the one that keeps the ties comes first, unless those are so
    rare as to be slips.
    """
    have_same_winners = Agreement.of(one.outcome, other.outcome).winner >= 0.98

    def rank_key(own: Candidate) -> tuple[bool, bool, bool]:
        keeps_ties = have_same_winners and (own.outcome == TIE).mean() > 0.005
        return keeps_ties, own.layout.kind != "scores", own.layout.counts_sets

    return [own.layout.remedy() for own in sorted((one, other), key=rank_key, reverse=True)]


def usual_results(header: Header, sides: Pair) -> list[GameLayout]:
    """The results with usual headers. They lead the list, and no cell is needed to find them."""
    keys = header.side_keys(sides)
    words = headers.side_words(sides) or ("", "")
    scores = header.pairs(keys, _USUAL_SCORES) + header.pairs(_OWN_SCORES)
    if "home" in words:
        scores += header.pairs([("h", "a") if words[0] == "home" else ("a", "h")], "(ft)? g")
    counts = header.pairs(keys, _WINS) + header.pairs([("wins", "losses"), ("won", "lost")])
    flags = [one.join(rest) for one, _ in keys for rest in header.around(one, _WINS)]
    outcomes = header.named([*vocabulary.OUTCOMES, *vocabulary.SCORE_LINES, *flags])
    taken = {column for pair in scores + counts for column in pair}
    layouts = [
        *(Scores(*sides, pair) for pair in scores),
        *(Counts(*sides, (*pair, *header.named(vocabulary.TIES)[:1])) for pair in counts),
        *(Outcome(*sides, (column,)) for column in outcomes if column not in taken),
    ]
    return [layout for layout in layouts if not {*layout.result} & {*sides}]


def outcomes_under(layout: GameLayout, frame: pd.DataFrame) -> tuple[Array, Array]:
    """Each row's outcome, and the rows that cannot be read, which count as unplayed."""
    names, (first, second) = cells.encode(frame, layout.name_columns())
    part = frame[[*layout.name_columns(), *layout.result]]
    unread = np.zeros(len(frame), bool)
    for _ in range(len(layout.result) + 1):
        try:
            return layout.results(part, Sides(names, first, second)).outcome, unread
        except cells.BadRowsError as error:
            part = part.copy()
            unread = unread | error.bad
            for column in layout.result:
                part[column] = part[column].astype(object).mask(unread)
        except DataError:
            break
    return np.full(len(frame), UNPLAYED, np.int8), unread


def _outcomes(sample: Sample, sides: Pair) -> Iterator[Candidate]:
    """The columns that vary, and most of whose cells could be outcomes of these sides."""
    for column in sample.words:
        words = sample.filled(column)
        if column in sides or not len(words) or max(map(len, words)) > 200:
            continue
        is_headed = bool(RESULT_WORDS & {*tokens(column)})
        is_names = sample.share_naming(column, sides) > 0.5 * len(words) / len(sample.at)
        if not (is_names or _may_be_outcomes(sample, column, is_headed)):
            continue
        is_one_sides = not {*SideWords.of(sides)[:2]}.isdisjoint(tokens(column))  # as result1 is
        codes = usual_codes({*words}) if is_headed and not (is_names or is_one_sides) else []
        layout = Outcome(*sides, (column,), labels=codes[0] if len(codes) == 1 else None)
        outcome, unread = outcomes_under(layout, sample.rows[[*sides, column]].astype(object))
        varies = len({*outcome} - {UNPLAYED}) > 1 or sample.holds_scores(column)
        share = unread.sum() / len(words)
        if (is_headed and share < 0.7) or (varies and share <= 0.1):
            evidence = Evidence.FLAGS if sample.holds_flags(column) else Evidence.CELLS
            is_sure = _header_decides(sample, column, sides)
            yield Candidate(layout, outcome, Evidence.HEADER if is_sure else evidence)


def _may_be_outcomes(sample: Sample, column: Hashable, is_headed: bool) -> bool:
    """A quick look, for a few labels or for scores."""
    words = sample.filled(column)
    if all(map(_CLOCK_OR_SEASON.fullmatch, words)):
        return False
    if is_headed or column in sample.numbers:
        return is_headed or bool(np.isin(words, ["0", "1", "0.5"]).mean() >= 0.98)
    is_few = sum(count for _, count in Counter(words).most_common(8)) >= 0.9 * len(words)
    return is_few or any(SCORE.search(text) and len(text) < 10 for text in words[:20])


def _header_decides(sample: Sample, column: Hashable, sides: Pair) -> bool:
    """Whether its header or its place says that it is the game's result, and from which side."""
    words = {*tokens(column)}
    marks = SideWords.of(sides)
    is_firsts = marks.first in words or header_key(sides[0]) in words
    names_winner = "winner" in words and column not in sample.numbers
    if words & vocabulary.PARTIAL or (marks.second in words and not (is_firsts or names_winner)):
        return False
    if sample.holds_scores(column):
        places = [list(sample.words).index(one) for one in (*sides, column)]
        return bool(words & RESULT_WORDS) or min(abs(places[2] - at) for at in places[:2]) <= 2
    if sample.holds_flags(column) and not (is_firsts or marks.is_own_log):
        return False  # it could as well number the winner, from 0
    return bool(words & (vocabulary.WON_WORDS | RESULT_WORDS))


def _sets(sample: Sample, sides: Pair) -> Iterator[Candidate]:
    """Columns for each side and set, columns of cells like 21-13, or sets in one cell."""
    by_side = _marked_numbers(sample, sides, _SET_SCORES)
    lines = [one for one in sample.words if one not in sides and sample.holds_scores(one)]
    by_stem = [[one for one in lines if unnumbered(one) == unnumbered(lead)] for lead in lines]
    groups = [own for own in by_stem if _may_be_sets(sample, own)]
    # Under any headers, columns are sets if the winner always has the same number of them.
    whole = Header(lines).named(vocabulary.OUTCOMES + vocabulary.SCORE_LINES)
    if len(parts := [one for one in lines if one not in whole]) > 1 and _may_be_sets(sample, parts):
        most = read_scores(sample.rows, parts).max(axis=0)
        groups = [parts] if (most == 2).mean() > 0.9 or (most == 3).mean() > 0.9 else groups
    groups += [[*chain(*by_side)]] if len(by_side) > 1 else []
    for columns in dict.fromkeys(map(tuple, groups)):
        layout = Sets(*sides, columns)
        is_headed = any(_SET_WORDS & {*tokens(column)} for column in columns)
        evidence = Evidence.HEADER if is_headed else Evidence.CELLS
        yield Candidate(layout, outcomes_under(layout, sample.rows)[0], evidence)


def _may_be_sets(sample: Sample, columns: list[Hashable]) -> bool:
    """There are several, and none ends level."""
    scores = [scores_in(word) for column in columns for word in sample.filled(column)]
    is_level = any(one[0][0] == one[0][1] > 0 for one in scores if one)
    return not is_level and (len(columns) > 1 or max(map(len, scores)) > 1)


def _scores(sample: Sample, sides: Pair) -> Iterator[Candidate]:
    """Pairs of columns of numbers, each with the best reason that it has."""
    marks = SideWords.of(sides)
    order = list(sample.words).index
    whole = [one for one in sample.numbers if one not in sides and _may_be_scores(sample, one)]
    evidence = dict.fromkeys(permutations(whole[:_MOST_NUMBERS], 2), Evidence.NUMBERS)
    for pair in pairwise(one for one in whole if order(one) > min(map(order, sides))):
        evidence[pair if order(sides[0]) < order(sides[1]) else pair[::-1]] = Evidence.PLACE
    alike = (pair for pairs in twins(whole).values() for pair in pairs)
    half_marked = (two for two in alike if SideWords.of(two).first == marks.first != "")
    marked = marks.twins_among(whole) or (() if marks.is_usual else half_marked)
    evidence |= dict.fromkeys(marked, Evidence.CELLS)
    # annotator1 and annotator2 are no pair, where there is an annotator3.
    crowds = {stem for stem, count in Counter(map(unnumbered, whole)).items() if count > 2}
    in_crowds = [pair for pair in evidence if {*map(unnumbered, pair)} <= crowds - {"column"}]
    evidence |= dict.fromkeys(in_crowds, Evidence.NUMBERS)
    for pair in _headed_scores(sample, sides):
        evidence[pair] = Evidence.CELLS if _has_sibling(sample, pair) else Evidence.HEADER
    for pair, reason in evidence.items():
        outcome = compare_scores(sample.numbers[pair[0]], sample.numbers[pair[1]])
        yield Candidate(Scores(*sides, pair), outcome, reason)


def _marked_numbers(sample: Sample, sides: Pair, form: str) -> list[Pair]:
    """Pairs of columns of numbers whose headers have the two sides' words, in a form."""
    marks = SideWords.of(sides)
    words = [marks[:2], (marks.first[:1], marks.second[:1]), (*map(header_key, sides),)]
    if marks.is_own_log:
        words = [*product(["", "team", "tm", "own", "my"], vocabulary.OPPONENTS)]
    elif marks.first == "home":
        words += [("h", "a"), ("h", "v"), ("home", "away")]
    elif not marks.is_usual:
        words += [("1", "2")]
    header = Header(column for column in sample.numbers if column not in sides)
    return header.pairs([(one, other) for one, other in words], form)


def _headed_scores(sample: Sample, sides: Pair) -> list[Pair]:
    """Pairs whose headers have the sides' words and a unit; or a repeated one, beside the sides."""
    pairs = _marked_numbers(sample, sides, _SCORES)
    columns = list(sample.words)
    beside = {at: column for at, column in enumerate(columns) if column in sample.numbers}
    for steps in ((1, 1), (-1, -1), (1, -1), (-1, 1)):
        one, other = (beside.get(columns.index(sides[at]) + steps[at]) for at in (0, 1))
        stems = {unnumbered(column).removesuffix("column") for column in (one, other)}
        if one != other and len(stems) == 1 and stems <= {*SCORES}:
            return [*pairs, (one, other)]
    return pairs


def _may_be_scores(sample: Sample, column: Hashable) -> bool:
    """Small whole numbers that vary, and that do not just count up as rounds do."""
    numbers = sample.numbers[column]
    numbers = numbers[np.isfinite(numbers)]
    is_small = ((numbers >= 0) & (numbers < 1000) & (numbers % 1 == 0)).all()
    counts_up = len(numbers) > 6 and (np.diff(numbers) >= 0).all()
    return bool(is_small and np.ptp(numbers) and not counts_up)


def _has_sibling(sample: Sample, pair: Pair) -> bool:
    """Whether a total has a sibling, as final_goals has final_behinds."""
    *stem, _ = tokens(pair[0]) or [""]
    siblings = [one for one in sample.words if tokens(one)[:-1] == stem]
    return bool({"final", "total"} & {*stem}) and len(siblings) > 1
