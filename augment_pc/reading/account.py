"""An explanation of how a file is read, for a look before anything is fitted."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from augment_pc.data.games import TIE, Games
from augment_pc.data.source import numbered, source_of
from augment_pc.display.summary import Summarized, Summary
from augment_pc.display.text import counted, listing, quoted, shorten
from augment_pc.errors import AugmentWarning, DataError, recorded
from augment_pc.reading import choice
from augment_pc.reading.clean_table import as_written, clean_table
from augment_pc.reading.columns.dates import Times, find_time, times_of
from augment_pc.reading.columns.header import halves_of
from augment_pc.reading.example import sentence, size
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.layouts.matrix import Matrix
from augment_pc.reading.reader import Reader

#: The most columns that are listed one by one, and the results that are spelt out.
_MOST_COLUMNS = 40
_EXAMPLES = 4


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Summarized):
    """A file's `frame`, its `reading`, the `roles` of its columns, and any `times`."""

    frame: pd.DataFrame
    reading: Reading[Any]
    roles: dict[Hashable, str]
    times: Times | None
    notes: list[str]

    def table(self) -> pd.DataFrame:
        """The clean table. Saved as CSV, it is read back to the same fit with no options."""
        return clean_table(self.reading, self.times)

    def summary(self) -> Summary:
        """Each column's role, a few results as sentences, and what was left out and why."""
        source = source_of(self.frame)
        facts = {"Rows": f"{len(self.frame):,}", "Results": size(self.reading)}
        facts["Competitors"] = f"{len(self.reading.competitors):,}"
        if self.reading.origin.frame is None:
            facts["Layout"] = str(self.reading.layout)
        columns, unlisted = self._columns()
        examples = pd.DataFrame(index=pd.Index(self._examples(), name="for example"))
        notes = unlisted + (self.notes or ["Nothing was left out."])
        title = f"How {source.name if source else 'the frame'} is read"
        return Summary(shorten(title, 200), facts, [columns, examples], notes)

    def _columns(self) -> tuple[pd.DataFrame, list[str]]:
        """A row for each column, and a note on those for which a wide file leaves no room."""
        places = list(enumerate(numbered(self.frame).items()))
        shown = sorted(sorted(places, key=lambda one: one[1][1] not in self.roles)[:_MOST_COLUMNS])
        rows = []
        for at, (number, name) in shown:
            cell = shorten(next(iter(self.frame.iloc[:, at].dropna().head(1)), ""), 30)
            rows.append((number, shorten(name, 30), self.roles.get(name, "unused"), cell))
        table = pd.DataFrame(rows, columns=["column", "header", "read as", "first cell"])
        rest = [quoted(name) for at, (number, name) in places if (at, (number, name)) not in shown]
        note = f"Not shown: {counted(len(rest), 'column')}, {listing(rest)}."
        return table.set_index("column"), [note] if rest else []

    def _examples(self) -> list[str]:
        """Results spread over the file, with a tie among them if there is one."""
        results = self.reading.results
        picks = {*np.linspace(0, len(results) - 1, _EXAMPLES).astype(int).tolist()}
        if isinstance(results, Games):
            picks |= {*np.flatnonzero(results.outcome == TIE)[:1].tolist()}
        return [sentence(self.reading, at) for at in sorted(picks)]


def explain(
    source: File,
    *,
    time: Hashable | None = None,
    dayfirst: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    merge_case: bool = True,
    **columns: Any,
) -> Explanation:
    """Read a file as `read_model` would, and say how. Its warnings become the notes.

    Examples
    --------
    >>> import io
    >>> explain(io.StringIO("Winner,Loser,Court\\nAna,Bo,3")).roles
    {'Winner': 'winner', 'Loser': 'loser'}
    """
    reader = Reader.of(FileOptions(sheet, encoding, delimiter, decimal), merge_case, columns)
    with warnings.catch_warnings(), recorded() as notes:
        warnings.simplefilter("ignore", AugmentWarning)
        frame = reader.frame(source)
        reading = choice.read(frame, reader.request)
        roles = _roles(frame, reading)
        if (weights := as_written(frame, reader.request)[1].column(frame, "weights")) is not None:
            roles[weights] = "weights"
        times = None
        try:
            if time is not None or (reading.origin.frame is not None and find_time(frame)):
                column, times = times_of(reading.origin, time, reading.results.rows(), dayfirst)
                roles.setdefault(column, "time, for abilities that change")
        except DataError as error:
            if time is not None:
                raise
            notes.append(f"No time is read, which matters only for abilities that change: {error}")
    distinct = dict.fromkeys([*notes, *reading.venue_notes])
    return Explanation(frame, reading, roles, times, list(distinct))


def _roles(frame: pd.DataFrame, reading: Reading[Any]) -> dict[Hashable, str]:
    assert reading.layout is not None
    roles = reading.layout.roles()
    if isinstance(reading.layout, Matrix):
        roles = dict.fromkeys(frame.columns, "wins over this one") | {frame.columns[0]: "winner"}
    for column in frame.columns:
        if halves_of(column)[0] in roles:
            roles[column] = "both sides" + (" and the venue" if column in roles else "")
    return roles
