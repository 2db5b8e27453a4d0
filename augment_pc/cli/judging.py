"""What --judge and --target add to a command's output."""

from typing import Any, NamedTuple

import pandas as pd

from augment_pc.cli.options import Options
from augment_pc.cli.output import records
from augment_pc.errors import DataError
from augment_pc.results.judging.misfit import worst
from augment_pc.results.judging.reliability import TARGET
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.leaderboards.result import Result


class Judged(NamedTuple):
    """Tables and notes for people, and entries for a JSON document."""

    tables: list[pd.DataFrame]
    notes: list[str]
    entries: dict[str, Any]


def judged(options: Options, estimates: CompetitorResult) -> Judged:
    """The reliability if either flag is given, and the judges' misfit if they are named."""
    found = Judged([], [], {})
    flags = options.judges
    result = Result(estimates.fitted)
    if flags.judge:
        table = result.misfit(flags.judge)
        shown, rest = worst(table)
        found.tables.append(shown.assign(flagged=shown["flagged"].map({True: "yes", False: ""})))
        found.notes.append(f"{table.attrs['note']} {rest}".strip())
        found.entries["misfit"] = records(table)
    if flags.given():
        try:
            figures = result.reliability(target=flags.target or TARGET)
        except DataError as error:
            if flags.target:
                raise
            found.notes.insert(0, str(error))  # the judges' table stands without it
        else:
            found.notes.insert(0, figures.attrs["note"])
            (row,) = records(figures.to_frame().T.set_index("reliability"))
            found.entries["reliability"] = row | {"note": figures.attrs["note"]}
    return found
