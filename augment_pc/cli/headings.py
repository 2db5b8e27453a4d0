"""Flags that are listed in --help under headings."""

from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Heading(Enum):
    """In the order of the help. Each makes the flags that stand under it."""

    TASK = "What to work on"
    MODEL = "The model"
    VIEW = "What is shown"
    OUTPUT = "The output"
    DRIFT = "Abilities that change"
    REGULARIZER = "The regularizer"
    TUNING = "Choosing its value"
    ERRORS = "Errors and intervals"
    COLUMNS = "The file's columns, if they are not found"
    RANKINGS = "The columns of rankings"
    FILE = "Reading the file"

    def flag(self, name: str, help: str, metavar: str | None = None, **more: Any) -> Decorator:
        """A flag, with click's options."""
        more |= {"cls": _Flag, "heading": self, "show_default": True}
        return click.option(f"--{name}", help=help, metavar=metavar, **more)

    def choice(self, name: str, choices: Iterable[str], help: str, **more: Any) -> Decorator:
        """A flag that takes one of some words."""
        return self.flag(name, help, type=click.Choice(list(choices)), **more)


class _Flag(click.Option):
    def __init__(self, *names: Any, heading: Heading, **options: Any) -> None:
        super().__init__(*names, **options)
        self.heading = heading


class Command(click.Command):
    """A command whose help groups its flags."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading in Heading:
            flags = [
                one for one in self.params if isinstance(one, _Flag) and one.heading is heading
            ]
            if rows := [row for flag in flags if (row := flag.get_help_record(ctx))]:
                with formatter.section(heading.value):
                    formatter.write_dl(rows, col_max=26)


def together(*decorators: Decorator) -> Decorator:
    """Several decorators as one, in the order in which help lists them."""

    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply
