"""Advice is tried before it is given: only flags whose reading passes the check are offered."""

import contextvars
import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from augment_pc.data import cells
from augment_pc.data.cells import RefusalError, Remedy
from augment_pc.data.games import Games
from augment_pc.display.text import counted, in_formula, shorten
from augment_pc.errors import AugmentWarning, DataError
from augment_pc.reading.checks.examination import examine
from augment_pc.reading.columns import cleaning
from augment_pc.reading.columns.request import GAME_COLUMNS, SIDES, Request
from augment_pc.reading.example import size
from augment_pc.reading.layouts.layout import Reading

#: The most remedies that are added up into one.
_MOST_STEPS = 4
#: So many games do not leave every pair exactly even by chance.
_TOO_MANY_TO_BE_EVEN = 40
#: The most columns that a refusal shows a cell of.
_MOST_SHOWN = 20
_WAYS = (
    "For games, fill in --winner A --loser B, or --first A --second B with --scores C,D or "
    "--outcome C. For rankings, fill in --event A --competitor B --position C, or --places A,B. "
    "In Python each flag is a keyword. For any other shape, docs/guides/reshaping.md has recipes."
)


@dataclass(frozen=True, eq=False)
class Adviser:
    """Tries remedies on a `frame`, on top of the `request`, with a function that can `read` it.

    `in_full` is the request with any line-ups that the headers show.
    """

    frame: pd.DataFrame
    request: Request
    read: Callable[[pd.DataFrame, Request], Reading[Any]]
    in_full: Request

    def advise(self, error: RefusalError) -> str:
        """The cause, and each remedy that works with what it gives. Or else why none does."""
        offers: dict[tuple[bytes, ...], str] = {}
        obstacles = []
        for remedy in error.remedies:
            try:
                reading, offer = self._offer(remedy)
                arrays = (one for one in vars(reading.results).values() if one is not None)
                offers.setdefault(tuple(one.tobytes() for one in arrays), offer)  # each result once
            except RefusalError as obstacle:
                obstacles += [obstacle] if obstacle.cause not in error.cause else []
            except DataError:
                continue
        parts = [error.otherwise]
        if obstacles and len(error.remedies) == 1:
            cause = obstacles[0].cause
            further = f"If {error.remedies[0].condition}, there is a further fault."
            parts = [further, cause[:1].upper() + cause[1:], obstacles[0].otherwise]
        if error.is_about_layout:
            parts += [_columns(self.frame), _WAYS]
        return " ".join(filter(None, [error.cause, *(offers.values() or parts)]))

    def _offer(self, remedy: Remedy, steps: int = 1) -> tuple[Reading[Any], str]:
        """A remedy that leads to another fault is joined by the first remedy for that."""
        try:
            # In an empty context nothing is recorded for a report.
            reading = contextvars.Context().run(self._trial, remedy.options)
        except RefusalError as error:
            for condition, options in error.remedies[:1] if steps < _MOST_STEPS else ():
                if options.keys().isdisjoint(remedy.options):
                    both = Remedy(f"{remedy.condition}, and {condition}", remedy.options | options)
                    return self._offer(both, steps + 1)
            raise
        flags = self._steps(self._with_partners(remedy.options))
        return reading, f"If {remedy.condition}, {flags} ({size(reading)})."

    def _steps(self, options: dict[str, Any]) -> str:
        """The options as the user would give them. A formula names its own sides and result."""
        roles = [role for role in GAME_COLUMNS if role in options and self.request.is_formula]
        sides = [_code(options[role], ", ", "[{}]") for role in roles if role in SIDES]
        steps = [f"write `versus({', '.join(sides)})` in the formula"] if sides else []
        if "winner" in roles and self.request.winner is None:
            steps.append("put nothing before its ~")
        results = (_code(options[role], " + ", "{}") for role in roles if role not in SIDES)
        steps += [f"write `{code}` before the formula's ~" for code in results]
        if rest := {name: one for name, one in options.items() if name not in roles}:
            steps.append(f"add {cells.advice(self.frame, **rest)}")
        return " and ".join(steps)

    def _with_partners(self, options: dict[str, Any]) -> dict[str, Any]:
        """With the whole line-up, where a remedy names the column that stands for one."""
        whole = self.in_full.line_ups(self.frame)
        leads = {role: one for role in SIDES if isinstance(one := options.get(role), Hashable)}
        listed = {role: list(whole.get(lead, ())) for role, lead in leads.items()}
        return options | {role: columns for role, columns in listed.items() if columns[1:]}

    def _trial(self, options: dict[str, Any]) -> Reading[Any]:
        options = self._with_partners(options)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AugmentWarning)
            frame = cleaning.kept_rows(self.frame, options.pop("keep", None))
            frame = cleaning.without_markers(frame, options.pop("missing", None))
            asked = self.request if options.keys() & {*SIDES} else self.in_full
            request = replace(asked, **options)
            reading = self.read(frame, request)
            findings = examine(reading, request)
        for doubt in findings.objections:
            raise doubt.refusal(frame)
        if isinstance(reading.results, Games) and len(reading.results) >= _TOO_MANY_TO_BE_EVEN:
            wins, losses, _ = reading.pairs.totals
            if (wins == losses).all():  # as when a column says only whose row it is
                raise DataError("No pair has a winner.")
        return reading


def _code(columns: Any, joint: str, several: str) -> str:
    """One column or a list of them, in patsy's language."""
    listed = columns if isinstance(columns, list | tuple) else [columns]
    codes = [in_formula(one) for one in listed]
    return several.format(joint.join(codes)) if codes[1:] else codes[0]


def _columns(frame: pd.DataFrame) -> str:
    """Each column, with its first cell that is not empty."""
    shown = [
        " = ".join(shorten(one, 20) for one in (column, *values.dropna().iloc[:1]))
        for column, values in frame.iloc[:, :_MOST_SHOWN].items()
    ]
    found = f"{counted(len(frame), 'row')} of {counted(frame.shape[1], 'column')}"
    return f"Found {found}: [{'; '.join(shown + ['...'] * (frame.shape[1] > _MOST_SHOWN))}]."
