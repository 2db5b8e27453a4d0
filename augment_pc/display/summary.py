"""A fit's report, as text, HTML or LaTeX."""

import textwrap
from dataclasses import dataclass

import pandas as pd

from augment_pc.display import tables
from augment_pc.display.text import latex, plain

_WIDTH = 88


@dataclass(eq=False, repr=False)
class Summary:
    """A title, a few facts, tables and notes. Print it, or use an ``as_`` method."""

    title: str
    facts: dict[str, str]
    tables: list[pd.DataFrame]
    notes: list[str]

    def __post_init__(self) -> None:
        self.facts = {name: value for name, value in self.facts.items() if value}
        self.tables = [table for table in self.tables if len(table)]

    def as_text(self) -> str:
        """For a terminal, with aligned columns and wrapped notes."""
        bodies = [tables.as_text(table) for table in self.tables]
        indent = max(map(len, self.facts), default=0) + 3
        facts = [f"{name + ':':{indent}}{plain(value)}" for name, value in self.facts.items()]
        width = max(map(len, "\n".join([self.title, *facts, *bodies]).split("\n")))
        parts = [self.title, "=" * width, *facts]
        parts += [part for body in bodies for part in ("-" * width, body)]
        notes = [textwrap.fill(plain(note), max(width, _WIDTH)) for note in self.notes]
        return "\n".join([*parts, "=" * width, *notes])

    def as_html(self) -> str:
        """Paragraphs and tables with every name escaped, for a notebook or a part of a page."""
        text = tables.html_text
        facts = "<br>".join(f"{text(name)}: {text(value)}" for name, value in self.facts.items())
        notes = [f"<p>{text(plain(note))}</p>" for note in self.notes]
        head = f"<p><strong>{text(self.title)}</strong><br>{facts}</p>"
        return "\n".join([head, *map(tables.as_html, self.tables), *notes])

    def as_latex(self) -> str:
        """Paragraphs and ``tabular`` environments for a paper. They need no package."""
        facts = [f"{latex(name)}: {latex(value)}" for name, value in self.facts.items()]
        head = " \\\\\n".join([rf"\textbf{{{latex(self.title)}}}", *facts])
        return "\n\n".join([head, *map(tables.as_latex, self.tables), *map(latex, self.notes)])

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


class Summarized:
    """Something that shows itself as its `summary`."""

    def summary(self) -> Summary:
        """A title, facts, tables and notes to print."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


def ends(table: pd.DataFrame, most: int, noun: str) -> tuple[pd.DataFrame, list[str]]:
    """A table of at most `most` rows, or else its first and last ten with a note that says so."""
    if len(table) <= most:
        return table, []
    note = f"Shown are the top and bottom 10 of {len(table):,} competitors; {noun} has them all."
    return pd.concat([table.head(10), table.tail(10)]), [note]
