"""The commands that show what goes into a fit: read, check and design."""

import sys

import pandas as pd

from augment_pc.cli.estimates import over_time_if_asked, refuse_idle_flags, values_of
from augment_pc.cli.inputs import model_of, reading_keywords, source_of
from augment_pc.cli.options import Options
from augment_pc.cli.output import draw, records, say, send, write
from augment_pc.reading.account import explain
from augment_pc.reading.formats.writing import as_csv


def read(options: Options) -> None:
    """Show how the file is read, without fitting. --output writes the clean table, as CSV.

    \b
    Examples:
      augment-pc read games.csv
      augment-pc read export.xlsx --keep season=2024 --output clean.csv
    """
    time, output = options.time, options.output.output
    keywords = reading_keywords(options)
    account = explain(source_of(options), time=time.time, dayfirst=time.dayfirst, **keywords)
    send(f"{account}\n", None, getattr(sys.stdout, "encoding", None) or "utf-8")
    if output:
        send(as_csv(account.table()), output)
        say(f"Wrote the clean table to {output}.")


def check(options: Options) -> None:
    """Say whether the ordinary estimate exists, and why not.

    \b
    Examples:
      augment-pc check games.csv
      augment-pc check games.csv --plot who_beat_whom.png
    """
    model = model_of(options)
    diagnosis = model.diagnose()
    frame = pd.DataFrame(index=model.competitors)
    for name in ("component", "strong_component"):
        groups = getattr(diagnosis, name + "s")
        frame[name] = pd.Series({one: at for at, group in enumerate(groups, 1) for one in group})
    for name in ("undefeated", "winless", "idle", "thinly_linked"):
        frame[name] = frame.index.isin(getattr(diagnosis, name))
    if diagnosis.inseparable:
        frame["inseparable"] = frame.index.isin(
            [one for group in diagnosis.inseparable for one in group]
        )
    draw(options.output.plot, model.plot_matrix)
    document = {"mle_exists": diagnosis.mle_exists} | vars(diagnosis)
    write(options.output, frame, repr(diagnosis), lambda: document)


def design(options: Options) -> None:
    """Print every row of the augmented design.

    \b
    Examples:
      augment-pc design games.csv --rho 1
      augment-pc design games.csv --delta 0.5 --format csv --output rows.csv
    """
    refuse_idle_flags(options)
    model = over_time_if_asked(options, model_of(options))
    rows = model.design(values_of(options, model), constraint=options.rows.constraint)
    frame = rows.to_frame().set_index("kind")
    write(options.output, frame, None, lambda: {"rows": records(frame)})
