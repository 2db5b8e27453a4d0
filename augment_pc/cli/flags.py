"""Flags as the fields of dataclasses, each of which is a heading in --help."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import click


@dataclass(frozen=True)
class Group:
    """Flags that are listed together."""

    heading: ClassVar[str]

    def given(self) -> list[str]:
        """The names of those that differ from their defaults."""
        return [one.name for one in fields(self) if getattr(self, one.name) != one.default]


def flag(help: str, metavar: str | None = None, default: Any = None, **more: Any) -> Any:
    """A field with click's options. The default False makes a switch, and () a repeatable flag."""
    kind = {"is_flag": True} if default is False else {"multiple": True} if default == () else {}
    return field(default=default, metadata={"help": help, "metavar": metavar} | kind | more)


def choice(choices: Iterable[str], help: str, default: str | None = None) -> Any:
    """A flag that takes one of some words."""
    return flag(help, default=default, type=click.Choice(list(choices)))


class _Flag(click.Option):
    def __init__(self, name: str, heading: str, opposite: str = "", **options: Any) -> None:
        super().__init__([f"--{name.replace('_', '-')}{opposite}"], show_default=True, **options)
        self.heading = heading


def flags_of(groups: Iterable[type[Group]], without: Iterable[str]) -> Iterator[click.Option]:
    """The groups' fields as click's options, apart from some."""
    for group in groups:
        for one in fields(group):
            if one.name not in without:
                yield _Flag(one.name, group.heading, default=one.default, **one.metadata)


class Command(click.Command):
    """A command whose help groups its flags."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        flags = [one for one in self.params if isinstance(one, _Flag)]
        for heading in dict.fromkeys(one.heading for one in flags):
            rows = [one.get_help_record(ctx) for one in flags if one.heading == heading]
            with formatter.section(heading):
                formatter.write_dl([*filter(None, rows)], col_max=26)
