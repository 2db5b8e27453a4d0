"""Two sides are two columns that share their values, or that can be made from other columns."""

import re
from collections import Counter
from collections.abc import Hashable
from itertools import chain, combinations, islice, pairwise

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.numerics.links import Array
from augment_pc.reading.columns.header import Header, SideWords, halves_of, tokens, twins
from augment_pc.reading.columns.places import place_in
from augment_pc.reading.columns.request import Pair
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.columns.scores import SCORE
from augment_pc.reading.columns.vocabulary import AMOUNTS, BYSTANDERS, NOUNS, VERSUS

_ID_WORDS = {*NOUNS, "id", "chosen", "selected", "preferred"}
_FIGURES = re.compile(r"[-\d/: .]{8,}")


def find_sides(frame: pd.DataFrame) -> list[Pair]:
    """The likeliest pair, first side first, and any that the evidence makes as likely.

    A column like 'Ana vs. Bo' is split in the frame.
    """
    sample = Sample(frame, size=1000)
    counts = {column: Counter(sample.filled(column)) for column in sample.words}
    counts = {one: own for one, own in counts.items() if own.total() > len(sample.at) / 2}
    header = Header(frame.columns)
    usual = header.sides() + header.winners() + _named_by_a_column(counts)
    texts = [one for one in counts if one not in sample.numbers]
    ids = [one for one in counts if one in sample.numbers]
    if frame.shape[1] > 2:  # nothing but a header can tell ids from other numbers
        ids = [one for one in ids if one in chain(*usual) or _ID_WORDS & {*tokens(one)}]
    headers = {column: {*tokens(column)} for column in counts}
    has_one_choice = sum("not" in headers[one] for one in ids) == 1  # as essay_not_chosen
    ranked = []
    for two in chain(combinations(texts, 2), combinations(ids, 2)):
        shared = _shared(counts[two[0]], counts[two[1]])
        words = headers[two[0]] | headers[two[1]]
        has_noun = bool(words & NOUNS) or two[0] in ids
        is_likely = shared > 0.3 or has_noun or {two, two[::-1]} & {*usual}
        if words & BYSTANDERS or not (is_likely and _may_be_sides(sample, two)):
            continue
        pair = two[::-1] if SideWords.of(two).is_reversed else two
        marks = SideWords.of(pair)
        is_named = pair in usual or (marks.is_usual and has_noun)
        are_ids = _are_ids(marks) or (has_one_choice and marks[:2] == ("", "not"))
        if two[0] in ids and not (frame.shape[1] == 2 or (is_named and are_ids)):
            continue
        if is_named or shared > 0.3:
            is_borne_out = shared > 0.3 and are_borne_out(sample, pair)
            evidence = (shared > 0.3, pair[0] in texts, is_named, marks.is_usual, is_borne_out)
            size = shared * min(counts[one].total() * len(counts[one]) for one in pair)
            is_apart = not (sample.words[pair[0]] == sample.words[pair[1]]).any()
            ranked.append(((*evidence, "id" not in words), is_apart, size, pair))
    if not ranked:
        games = (column for column in texts if _holds_games(sample.filled(column)))
        return [_split(frame, column) for column in islice(games, 1)]
    (most, *_, best), *rest = sorted(ranked, key=lambda one: one[:3], reverse=True)
    # Columns with the same names are further players, which is for the check to find.
    others = (pair for own, *_, pair in rest if own == most)
    return [best, *[one for one in others if _shared(counts[one[0]], counts[best[0]]) < 0.1][:2]]


def unlikely_sides(sample: Sample) -> list[Pair]:
    """Neighbours of one kind. They need not share names, recur or be text, so they are not sure."""
    columns = [one for one in sample.words if not {*tokens(one)} & (BYSTANDERS | AMOUNTS)]
    texts = [one for one in columns if one not in sample.numbers]
    ids = [one for one, own in sample.numbers.items() if one in columns and not (own % 1 > 0).any()]
    alike = (pair for pair in chain(*twins(columns).values()) if SideWords.of(pair).is_usual)
    nearest = islice(dict.fromkeys(chain(alike, pairwise(texts), pairwise(ids))), 10)
    pairs = (
        pair for pair in nearest if not {*SideWords.of(pair)[:2]} <= NOUNS
    )  # not player and team
    return [pair for pair in pairs if _may_be_sides(sample, pair)]


def _holds_games(words: Array) -> bool:
    """Whether cells are like 'Ana v Bo'. A dash or 'at' joins other things too, but not alike."""
    games = [
        game.groups() for text in words if ":" not in text and (game := VERSUS.fullmatch(text))
    ]
    if len(games) <= 0.9 * len(words):
        return False
    first, marks, second = map(Counter, zip(*games, strict=True))
    return marks.keys().isdisjoint(["at", "-", "\u2013"]) or _shared(first, second) > 0.3


def are_borne_out(sample: Sample, sides: Pair) -> bool:
    """Whether headers set two columns against each other, or a third picks one of them by row."""
    marks = SideWords.of(sides)
    if marks.is_usual or marks.is_home_and_away or marks.twins_among(sample.words.keys() - sides):
        return True
    first, second = (sample.words[side] for side in sides)
    for column in sample.words.keys() - sample.numbers.keys() - {*sides}:
        is_filled = sample.words[column] != ""
        one, other = ((sample.words[column] == side)[is_filled].sum() for side in (first, second))
        if min(one, other) > 1 and one + other > 0.6 * max(is_filled.sum(), len(first) / 2):
            return True
    return False


def _are_ids(marks: SideWords) -> bool:
    """Whether two headers say only whose ids they hold, unlike team_a_score and team_b_score."""
    return all(word in _ID_WORDS or word.isdigit() for word in marks.stem)


def _named_by_a_column(counts: dict[Hashable, Counter[str]]) -> list[Pair]:
    """The pairs of columns whose headers are another's cells, as Aff and Neg are under Win."""
    keys = Header(counts).keys
    named = ([one for key, one in keys.items() if key in own] for own in counts.values())
    return [(two[0], two[1]) for two in named if len(two) == 2 and not str(two[0]).isdigit()]


def _shared(one: Counter[str], other: Counter[str]) -> float:
    """The share of cells whose value is in both columns."""
    both = one.keys() & other.keys()
    return min(sum(own[word] for word in both) / own.total() for own in (one, other))


def _may_be_sides(sample: Sample, pair: Pair) -> bool:
    """Two sides differ in nearly every row, and are no flags, places, scores or dates."""
    one, other = (sample.words[column] for column in pair)
    both = (one != "") & (other != "")
    if not both.any() or (one == other)[both].mean() > 0.1:
        return False
    labels = {*one[both][:50], *other[both][:50]}
    if labels <= cells.TRUE | cells.FALSE | {"w", "l", "d", "win", "loss", "tie", "draw"}:
        return False
    if pair[0] not in sample.numbers and all(map(place_in, labels)):
        return False
    is_figures = all(SCORE.fullmatch(text) or _FIGURES.fullmatch(text) for text in labels)
    return not is_figures or pair[0] in sample.numbers


def _split(frame: pd.DataFrame, column: Hashable) -> Pair:
    codes, labels = cells.factorize(frame, column)
    matches = [VERSUS.fullmatch(str(label).strip()) for label in labels.tolist()]
    names = halves_of(column)
    for at, name in zip((1, 3), names, strict=True):
        frame[name] = np.array([*(match and match[at] for match in matches), None], object)[codes]
    return names
