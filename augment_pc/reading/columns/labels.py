"""Labels that pick a side of their row or neither, as those of an outcome do."""

import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.cells import BLANKS, FALSE, TRUE, Remedy, word
from augment_pc.data.games import LOSS, TIE, WIN
from augment_pc.data.names import fold, header_key
from augment_pc.display.text import option, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import SideWords, side_words
from augment_pc.reading.columns.request import Labels, Pair
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.columns.scores import scores_in
from augment_pc.reading.columns.vocabulary import CUT_SHORT, NOT_PLAYED, any_of

#: Beside the outcomes of a game: a row with no result, and a label that was not understood.
UNPLAYED, UNKNOWN = 3, 4

#: What a cell names: a side of its row, a competitor who is not in that row, no one, or a stranger.
FIRST, SECOND, THIRD, NO_ONE, STRANGER = range(5)

_NO_ONE = {*BLANKS, "none", "neutral", "neutral site"}
TIE_WORDS = {"tie", "tied", "draw", "drawn", "tiebothbad", "bothbad", "tiebothgood", "bothgood"}
_COLOURS = {"red", "blue", "black", "white", "left", "right", "home", "away"}
_TIE_MARKS = {"d", "dd", "t", "0.5", "\u00bd", "1/2", "="}
_SIDE_LABELS = [({"home", "h", "homewin"}, {"away", "a", "awaywin", "visitor"})]
_SIDE_LABELS += [({"left"}, {"right"}), ({"modela"}, {"modelb"}), ({"white"}, {"black"})]
#: A score that a spreadsheet took for a date or a time, as in 03-Jan or 2024-01-03 00:00:00.
_AS_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?[-. /]+[a-z]{3}\.?|[a-z]{3}[-. ]+\d\d|\d\d:\d\d:00|\d\d?/\d\d?/\d+"
)
_NO_RESULT = re.compile(any_of([*NOT_PLAYED, "nc", "ncnc", "pp"]))
#: Numbers for a win, a loss and a tie that are common, but could mean something else.
_CODES = [("1", "2", "0"), ("1", "2", "1.5"), ("1", "2", "3"), ("1", "-1", "0"), ("3", "0", "1")]
_REMEDY = f"Say what each label means with {option('labels')}"


class Sides(NamedTuple):
    """Each row's two competitors, as numbers into `names`. -1 is an empty cell."""

    names: pd.Index
    first: Array
    second: Array


def read_outcomes(
    frame: pd.DataFrame, column: Hashable, headers: Pair, given: Labels | None, sides: Sides
) -> Array:
    """Each row's outcome, under the one scheme that explains all the column's labels."""
    codes, labels = cells.factorize(frame, column)
    words = [word(label) for label in labels.tolist()]
    if isinstance(given, Mapping) and not {WIN, LOSS} & {*(meant := _given(given)).values()}:
        # Only ties and labels to leave out were given, so the rest are read as usual.
        plain = {TIE: "tie", UNPLAYED: ""}
        words = [plain[meant[text]] if text in meant else text for text in words]
        given = None
    readings = []
    if given != "names":
        schemes = np.array([[*row, UNPLAYED] for row in _schemes(headers, given, words)], np.int8)
        misses = (schemes == UNKNOWN).sum(axis=1)
        if misses.min():  # judge by rows, so that the odd label is the one that gets the blame
            misses = (schemes[:, :-1] == UNKNOWN) @ np.bincount(codes[codes >= 0], None, len(words))
        readings.append(schemes[np.argmin(misses)].take(codes))
    # 1 and 0 keep their usual sense beside competitors of those names, unless headed "winner".
    usual = set(words) <= {"1", "0", "0.5", "true", "false"} and "winner" not in header_key(column)
    if given == "names" or (given is None and not usual):
        readings += _by_name(labels, words, codes, sides, needed=not readings)
    fits = [reading for reading in readings if reading.max(initial=0) < UNKNOWN]
    if not fits:
        bad = min((reading == UNKNOWN for reading in readings), key=np.count_nonzero)
        odd = [words[code] for code in pd.unique(codes[bad])]
        raise cells.bad_cell(frame, column, bad, *_problem(frame, column, headers, odd, bad))
    if len(fits) == 2:
        # A winner called NA is a name, and not a blank.
        differ = (fits[0] != fits[1]) & (fits[0] != UNPLAYED)
        problem = f"could be the winner's name or a code. {_REMEDY}, or set that to 'names'."
        cells.ask(frame, column, differ, problem)
    return fits[-1]


def usual_codes(words: set[str]) -> list[dict[str, float | None]]:
    """What labels that are all numbers, such as 1 and 2, could mean."""
    codes = [one for one in _CODES if {*one[:2]} <= words <= {*one}][:1]
    # On a scale from left to right, -1 is a win for the first side.
    codes += [(loss, win, tie) for win, loss, tie in codes if loss == "-1"]
    return [{win: 1, loss: 0} | ({tie: 0.5} if tie in words else {}) for win, loss, tie in codes]


def _problem(
    frame: pd.DataFrame, column: Hashable, sides: Pair, odd: list[str], bad: Array
) -> tuple[str, list[Remedy], str]:
    """What is wrong with a column's `odd` labels, its remedies, and what else to do."""
    if _AS_DATE.fullmatch(odd[0]):
        problem = (
            "looks like a score that a spreadsheet turned into a date. Format the column as text "
            "and enter the scores again, or give each side's score a column."
        )
        return problem, [], ""
    codes, words = cells.words_in(frame, column)
    remedies = []
    for labels in usual_codes({*words} - BLANKS):
        win, loss, *third = labels
        is_third = np.isin(words, third)[codes]
        is_excused = Sample(frame).has_remark(is_third, NOT_PLAYED + CUT_SHORT, sides)
        if third and is_excused[is_third].all():
            labels[third[0]] = None  # and no tie, as where a player retired
        one, other = map(quoted, sides)
        condition = f"{win} means that {one} won and {loss} that {other} did"
        remedies.append(Remedy(condition, {"labels": labels}))
    if not remedies and len(odd) <= 5 and bad.mean() < 0.5 and "," not in "".join(odd):
        subject = f"{quoted_list(odd)} {'mean' if odd[1:] else 'means'}"
        remedies = [
            Remedy(f"{subject} {meaning}", {"labels": dict.fromkeys(odd, value)})
            for meaning, value in [("no result", None), ("a tie", 0.5)]
        ]
    usual = "Use 1/0/0.5, W/L/D, H/A/D, a score such as 3-1, a side or the winner's name."
    return "is not an outcome that fits the column.", remedies, f"{usual} Or: {_REMEDY}."


def _schemes(sides: Pair, given: Labels | None, words: list[str]) -> list[list[int]]:
    """What each label would mean, under each scheme."""
    if given is not None:
        meanings = _given(given)
        return [[meanings.get(text, UNPLAYED if text in BLANKS else UNKNOWN) for text in words]]
    marks = side_words(sides) or ("first", "second")
    one, other = ({header_key(sides[at]), marks[at]} for at in (0, 1))
    options = [
        (TRUE - {"t"} | {"w", "win", "won"}, FALSE - {"f"} | {"l", "loss", "lose", "lost"}),
        ({"t"}, {"f"}),
        (one, other),
    ]
    if set(words) - BLANKS == {"t"}:  # all true, or all tied
        return [[UNPLAYED if text in BLANKS else UNKNOWN for text in words]]
    for wins, losses in [*_SIDE_LABELS, ({"first"}, {"second"})]:
        swapped = wins & other - {"a"} or losses & one - {"a"}
        options.append((losses, wins) if swapped else (wins, losses))
    if "x" in words:
        options.append(({"2"}, {"1"}) if "2" in one else ({"1"}, {"2"}))
    options += [({"wl"}, {"lw"}), _naming(sides, words)]
    # Of the schemes that fit, the earliest counts: 'a' is side a, where there is one, before away.
    keys = [_key(text) for text in words]
    schemes = [[_meaning(key, wins, losses) for key in keys] for wins, losses in options]
    return [*schemes, [_score(text) for text in words]]


def _naming(sides: Pair, words: list[str]) -> tuple[set[str], set[str]]:
    """The labels that name each column: by its mark, as Red does R_fighter, or by its initial."""
    keys = {header_key(text) for text in words if text[:1].isalpha()}
    marks = SideWords.of(sides)

    def names(key: str, mark: str) -> bool:
        key = re.sub("^(team|player|side|model)|(team|wins?|won)$", "", key)
        is_initial = key == mark[:1] or (key[:1] == mark and key in _COLOURS)
        return bool(mark) and (key == mark or is_initial)

    one, other = ({key for key in keys if names(key, mark)} for mark in marks[:2])
    return one - other, other - one


def _given(labels: Labels) -> dict[str, int]:
    codes = {1: WIN, 0: LOSS, 0.5: TIE, None: UNPLAYED}
    if not isinstance(labels, Mapping) or any(value not in [*codes] for value in labels.values()):
        raise DataError(
            "labels= must be 'names', or map each label to 1 (the first side won), 0 (it lost), "
            f"0.5 (a tie) or None (leave out); got {labels!r}."
        )
    return {word(label): codes[value] for label, value in labels.items()}


def _key(text: str) -> str | None:
    """What is compared of a label, or None if it says that there is no result."""
    key = header_key(text) if text[:1].isalpha() else text
    if text in BLANKS or _NO_RESULT.fullmatch(key):
        return None
    return text[0] if re.match(r"[wldt][ ,]+\(?\d", text) else key  # as in 'W 3-1'


def _meaning(key: str | None, wins: set[str], losses: set[str]) -> int:
    if key is None:
        return UNPLAYED
    if key in wins or key in losses:
        return WIN if key in wins else LOSS
    is_tie = key in TIE_WORDS or key in _TIE_MARKS or (key == "x" and "2" in wins | losses)
    return TIE if is_tie else UNKNOWN


def _score(text: str) -> int:
    if len(scores := scores_in(text)) != 1:
        return _meaning(_key(text), set(), set())
    one, other = scores[0]
    return WIN if one > other else LOSS if one < other else TIE


def _by_name(
    labels: pd.Index, words: list[str], codes: Array, sides: Sides, needed: bool
) -> list[Array]:
    """The reading in which a label is the winner's name, if any label is a name at all."""
    numbers = {fold(name): number for number, name in enumerate(sides.names.tolist())}
    exact = {name: number for number, name in enumerate(sides.names.tolist())}
    named = [
        exact.get(label, numbers.get(fold(label), numbers.get(text, -2))) if text else -2
        for label, text in zip(labels.tolist(), words, strict=True)
    ]
    if max(named, default=-2) < 0 and not needed:
        return []
    # A competitor's name in a row that it did not play is a fault, even if the name is D.
    otherwise = [
        UNKNOWN if number >= 0 else _meaning(_key(text), set(), set())
        for number, text in zip(named, words, strict=True)
    ]
    winner = np.array([*named, -2]).take(codes)
    outcome = np.array([*otherwise, UNPLAYED], np.int8).take(codes)
    outcome[winner == sides.first], outcome[winner == sides.second] = WIN, LOSS
    return [outcome]


def named_side(frame: pd.DataFrame, column: Hashable, sides: Pair) -> Array:
    """For each row, whom the column's cell names."""
    numbers: dict[str, int] = {"": -1}
    columns = []
    for one in (*sides, column):
        known = len(numbers)
        codes, words = cells.words_in(frame, one)
        if one == column:
            words = ["" if text in _NO_ONE and text not in numbers else text for text in words]
        columns.append(np.array([numbers.setdefault(text, len(numbers)) for text in words])[codes])
    first, second, name = columns
    cases = [name < 0, first == second, name == first, name == second, name < known]
    return np.select(cases, [NO_ONE, STRANGER, FIRST, SECOND, THIRD], STRANGER)


def holds_sides(frame: pd.DataFrame, column: Hashable, sides: Pair) -> bool:
    """Whether most of a column's filled cells name a side of their own row."""
    try:
        named = named_side(cells.sample(frame), column, sides)
    except DataError:  # lists
        return False
    return bool((named <= SECOND).sum() > 0.6 * (named != NO_ONE).sum())


def read_ties(frame: pd.DataFrame, column: Hashable, sides: Pair) -> Array:
    """The rows that a column marks as ties: by a word for it, by a flag, or by a side's name."""
    codes, words = cells.words_in(frame, column)
    if not TIE_WORDS.isdisjoint(words) and cells.TRUE.isdisjoint(words):
        return np.array([text in TIE_WORDS for text in words])[codes]
    try:
        return cells.read_flags(frame, column)
    except cells.BadRowsError:
        named = named_side(frame, column, sides)
        if not np.isin(named, [FIRST, SECOND, NO_ONE]).all() or (named != NO_ONE).mean() > 0.8:
            raise
        return named != NO_ONE
