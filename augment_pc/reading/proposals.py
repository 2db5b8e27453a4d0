"""Where no layout is sure: what the frame looks like, and the readings that are worth a try."""

from collections import Counter
from collections.abc import Hashable
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data import cells
from augment_pc.data.cells import RefusalError, Remedy
from augment_pc.data.games import TIE
from augment_pc.data.source import as_headed, source_of
from augment_pc.display.text import listing, quoted, quoted_list
from augment_pc.numerics.links import Array
from augment_pc.reading.checks import names
from augment_pc.reading.checks.doubt import Doubt, Severity
from augment_pc.reading.columns.header import Header, SideWords, tokens
from augment_pc.reading.columns.line_ups import LineUps
from augment_pc.reading.columns.request import RANKING_COLUMNS, Pair, Request, named_columns
from augment_pc.reading.columns.sample import Sample
from augment_pc.reading.layouts.ballots import possible_places
from augment_pc.reading.layouts.candidates import results
from augment_pc.reading.layouts.candidates.results import Agreement, Candidate, Evidence
from augment_pc.reading.layouts.candidates.sides import are_borne_out, find_sides, unlikely_sides
from augment_pc.reading.layouts.long_rankings import usual_columns
from augment_pc.reading.layouts.outcomes import Outcome, WinnerLoser

#: The most columns, or pairs of them, that are offered as the result.
_MOST_GUESSES = 4
_UNKNOWN = "Cannot tell which columns hold the games."
_cause = partial(Doubt, Severity.OBJECTION)


def unclear(frame: pd.DataFrame, request: Request) -> RefusalError:
    """The refusal of a frame that no layout fits. Its remedies have not been tried yet."""
    source = source_of(frame)
    headless = "It seems to have no header. " if source and not source.has_header else ""
    doubt = _diagnosis(frame, request)
    return doubt._replace(text=headless + doubt.text).refusal(frame)


def _diagnosis(frame: pd.DataFrame, request: Request) -> Doubt:
    if not (len(frame) and frame.columns.is_unique):
        return _cause(_UNKNOWN)
    if len(found := Header(frame.columns).named(["best", "worst"])) == 2:
        return _cause(f"{quoted_list(found)} look like best-worst choices.")
    given = named_columns(frame, request)[0]
    if not (pairs := [given] if given else find_sides(frame)):
        return _without_sides(frame, request)
    line_ups = LineUps.asked_for(frame, request, pairs[0])
    layout = WinnerLoser(*pairs[0], guessed=not given, by_content=True, line_ups=line_ups)
    sample = Sample(frame, layout.roles())
    players = cells.encode(frame, layout.player_columns())[0]
    for doubt in names.doubts_of_sides(sample, layout, players):
        if doubt.severity > Severity.REMARK:
            return doubt
    named = quoted_list(layout.player_columns(), 12)
    text = f"{named} look like the two sides, but nothing says for sure who won."
    return _cause(text, [remedy for sides in pairs for remedy in _games(sample, sides)])


def _without_sides(frame: pd.DataFrame, request: Request) -> Doubt:
    sample = Sample(frame)
    if len(sample.numbers) == frame.shape[1] == len(frame) > 2:
        return _cause("It looks like a square matrix of wins, but its rows have no names.")
    if not request.asks_for_games and (columns := _rankings(frame)):
        roles = listing([f"{quoted(column)} is the {role}" for role, column in columns.items()])
        return _cause("It looks like rankings, with a row a finisher.", [Remedy(roles, columns)])
    for doubt in names.pair_keys(sample):
        return doubt
    if cells.is_file(frame) and 1 < (np.diff(frame.index) > 1).sum() < len(frame) / 2:
        return _cause("Blank lines seem to divide it into games, which no column numbers.")
    for column in frame.columns[:20] if cells.is_file(frame) else ():
        if all(repeated := as_headed(column)):
            cells.find_column(frame, repeated[0])  # names the repeat
    pairs = (sides for sides in unlikely_sides(sample) if _belong_together(sample, sides))
    remedies = [way for sides in islice(pairs, 1) for way in _games(sample, sides, is_sure=False)]
    if not (remedies or request.asks_for_games) and (places := possible_places(sample.rows)):
        condition = f"{quoted_list(places)} hold places, with 1 for the best"
        remedies.append(Remedy(condition, {"places": places}))
    return _cause(_UNKNOWN, remedies)


def _belong_together(sample: Sample, sides: Pair) -> bool:
    """By their headers, their scores or their winners. Wins and losses alone would fit any two."""
    scores = (one for one in results.find_results(sample, sides) if one.layout.kind == "scores")
    return are_borne_out(sample, sides) or any(one.evidence >= Evidence.CELLS for one in scores)


def _games(sample: Sample, sides: Pair, is_sure: bool = True) -> list[Remedy]:
    """The ways to read who won, the likeliest first. Among many, none is likely enough."""
    candidates = results.find_results(sample, sides)
    outcomes = [one for one in candidates if isinstance(one.layout, Outcome)]
    if len(verdicts := [one.layout for one in outcomes if one.evidence >= Evidence.HEADER]) > 1:
        together = Outcome(*sides, tuple(one.result[0] for one in verdicts))
        return [layout.remedy() for layout in [together, *verdicts[:2]]]
    # Scores and an outcome that agree bear each other out.
    matches = [
        (agreement.result, scores, outcome)
        for scores, outcome in product(candidates, outcomes)
        if scores.layout.kind == "scores"
        and outcome.layout.result[0] not in scores.layout.result
        and (agreement := Agreement.of(scores.outcome, outcome.outcome)).is_close
        and (agreement.result >= 0.9 or TIE not in outcome.outcome)
    ]
    if matches:
        return results.in_order(*max(matches, key=lambda match: match[0])[1:])
    likely = [one for one in candidates if one.evidence > Evidence.NUMBERS]
    if len(likely) > _MOST_GUESSES:
        return []

    def rank_key(one: Candidate) -> tuple[bool, bool, Evidence, float]:
        is_verdict = one.layout.kind == "outcome" and one.evidence > Evidence.FLAGS
        support = sum(Agreement.of(one.outcome, other.outcome).winner for other in likely)
        return is_verdict, one.layout.counts_sets, one.evidence, support

    remedies = [way for one in sorted(likely, key=rank_key)[::-1] for way in _flags(sample, one)]
    has_result = any(one.evidence > Evidence.FLAGS for one in likely)
    is_headed = (marks := SideWords.of(sides)).is_usual or marks.is_home_and_away
    may_be_winner = len(sample.words) == 2 or not (has_result or is_headed)
    return [*remedies, WinnerLoser(*sides).remedy()] if is_sure and may_be_winner else remedies


def _flags(sample: Sample, candidate: Candidate) -> list[Remedy]:
    """A column of true and false may be either side's, unless its header says whose it is."""
    layout = candidate.layout
    if candidate.evidence != Evidence.FLAGS:
        return [layout.remedy()]
    (column,) = layout.result
    words = sorted({*sample.filled(column)})
    labels = {word: 0.5 if word == "0.5" else int(word in cells.FALSE) for word in words}
    condition = Outcome(layout.second, layout.first, layout.result).meaning()
    reverse = layout.remedy(labels=labels)._replace(condition=condition)
    return [reverse] if layout.marks.second in tokens(column) else [layout.remedy(), reverse]


def _rankings(frame: pd.DataFrame) -> dict[str, Any]:
    """Columns in which each event counts 1, 2, 3 and so on, over names that recur."""
    sample = Sample(frame.iloc[:1000, :60], size=1001)
    header = Header(frame.columns)

    def by_header(role: str) -> list[Hashable]:
        usual = usual_columns(header, role)
        return sorted(sample.words, key=lambda column: column not in usual)

    def is_once_an_event(event: Hashable, words: Array) -> float:
        is_filled = ~np.isin(words, ["", "0"])
        pairs = Counter(zip(sample.words[event][is_filled], words[is_filled], strict=True))
        return len(pairs) / max(pairs.total(), 1)

    for position in by_header("position"):
        places = pd.Series(pd.to_numeric(sample.words[position], errors="coerce"), dtype=float)
        if places.between(0, 1000).mean() < 0.7 or not {1, 2, 3} <= {*places}:
            continue
        for event in by_header("event"):
            groups = places.where(places > 0).groupby(sample.words[event])
            counts_up = (groups.min() == 1) & (groups.max() <= groups.size()) & (groups.size() > 1)
            if event == position or groups.ngroups < 2 or counts_up.mean() < 0.5:
                continue
            if is_once_an_event(event, sample.words[position]) < 0.7:
                continue
            for name in by_header("competitor"):
                words = sample.words[name]
                is_name = name not in sample.numbers or "id" in tokens(name)
                recurs = len({*words}) < 0.9 * len(words) and (words != "").mean() > 0.9
                is_name &= name != position and recurs
                if is_name and is_once_an_event(event, words) > 0.95:
                    return dict(zip(RANKING_COLUMNS, (event, name, position), strict=True))
    return {}
