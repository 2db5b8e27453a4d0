"""The one check that every reading gets, whether its layout was found, guessed or named."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from augment_pc.data import cells
from augment_pc.reading.checks import names, remarks, results
from augment_pc.reading.checks.doubt import Doubt, GameRows, Severity
from augment_pc.reading.columns.request import Request
from augment_pc.reading.layouts.candidates.results import find_results
from augment_pc.reading.layouts.games import GameLayout
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.long_rankings import LongRankings


@dataclass
class Findings:
    """The doubts that stop a reading, those that are warnings, and what matters only to venues."""

    refusals: list[Doubt] = field(default_factory=list)
    warnings: list[Doubt] = field(default_factory=list)
    venue_notes: list[str] = field(default_factory=list)

    def add(self, doubts: Iterable[Doubt], is_named: bool) -> None:
        """A user who named the columns in doubt is obeyed, and warned."""
        for doubt in doubts:
            is_warning = is_named or doubt.severity == Severity.REMARK
            (self.warnings if is_warning else self.refusals).append(doubt)

    @property
    def objections(self) -> list[Doubt]:
        """The doubts for which a reading is not to be offered."""
        return self.refusals + [one for one in self.warnings if one.severity >= Severity.OBJECTION]


def examine(reading: Reading[Any], request: Request) -> Findings:
    """Hold a reading against the columns and the rows that it did not use."""
    frame, layout = reading.origin.frame, reading.layout
    findings = Findings()
    if frame is None or layout is None or not len(reading.results):
        return findings
    is_named = bool(request.given("first", "winner", "competitor"))
    findings.add(names.broken_names(frame, layout.player_columns(), reading.competitors), is_named)
    if isinstance(layout, LongRankings):
        if reading.results.is_tied.mean() >= 0.2:
            findings.add(names.partners_in_rankings(frame, layout), is_named)
        findings.add(remarks.negative_places(frame, layout), bool(request.given("position")))
    if not isinstance(layout, GameLayout):
        return findings
    rows = GameRows(frame, reading)
    if not layout.line_ups and cells.is_file(frame):
        findings.warnings += names.pairs_in_cells(reading.competitors)
    if not request.once and layout.game is None:
        copies = [*remarks.listed_twice(rows), *remarks.listed_under_one_id(rows)]
        findings.add(copies, bool(request.asks_for_games))
    if frame.shape[1] > len(layout.roles()) or layout.by_content:
        findings.add(names.doubts_of_sides(rows.sample, layout, reading.competitors), is_named)
        _examine_results(rows, request, findings)
    return findings


def _examine_results(rows: GameRows, request: Request, findings: Findings) -> None:
    layout = rows.layout
    rivals = []
    if layout.kind != "counts" and rows.unused and layout.player is None:
        is_named = bool(request.given("winner", "outcome", "scores"))
        candidates = find_results(rows.sample, rows.layout.sides)
        rivals = results.rivals(rows, candidates, layout.by_content and not is_named)
        doubts = [doubt for rival in rivals for doubt in results.disputes(rows, rival, is_named)]
        if request.tied is None and layout.kind != "scores":
            outcomes = {one.layout.result[0] for one in candidates if one.layout.kind == "outcome"}
            doubts += results.tie_columns(rows, outcomes)
        if doubts:  # the gravest is stated, with the offers of all that are as grave
            gravest = max(doubts, key=lambda doubt: doubt.severity)
            offers = (one.remedies for one in doubts if one.severity == gravest.severity)
            findings.add([gravest._replace(remedies=[*chain(*offers)])], is_named)
    findings.warnings += remarks.remarks(rows)
    said_who_won = {column for rival in rivals for column in rival.layout.result}
    findings.venue_notes += remarks.other_venues(rows, said_who_won)
