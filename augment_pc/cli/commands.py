"""The commands."""

import shlex
import sys
from dataclasses import replace
from typing import Any

import click
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli import drift, options
from augment_pc.cli import predict as predicting
from augment_pc.cli.estimates import estimates_of, model_and_value
from augment_pc.cli.headings import Command, together
from augment_pc.cli.inputs import (
    METHODS,
    model_of,
    pick,
    regularizer_of,
    tuning_options,
)
from augment_pc.cli.output import draw, for_terminal, records, say, say_effects, send, write
from augment_pc.errors import DataError, recorded
from augment_pc.models.model import span_note
from augment_pc.results.report.findings import Estimates
from augment_pc.results.result import Result
from augment_pc.results.tuning import Tuning

_TUNABLE = [name for name, kind in METHODS.items() if kind.parameter]
_REGULARIZER = together(
    options.method(METHODS), options.VALUES, options.PHANTOM, options.TUNING, options.GRID
)
_INTERVALS = together(options.WALD, options.POSTERIOR, options.BOOTSTRAP)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="augment_pc")
def commands() -> None:
    """Rank competitors from head-to-head results, regularized by extra games.

    FILE is CSV or other delimited text, xlsx, JSON, Parquet, PGN or PrefLib, or - for standard
    input. Its layout is detected and stated. COMMAND --help lists a command's flags.

    \b
    Examples:
      augment-pc fit --example icehockey_2010
      augment-pc predict league.csv --home-advantage
      augment-pc report league.csv --output page.html
    """


@commands.command(cls=Command)
@together(options.DATA, _REGULARIZER, _INTERVALS, options.ERRORS_FOR, options.VIEW)
@together(options.DRIFT, options.DRIFT_VIEW, options.TRAJECTORIES, options.PLOT, options.OUTPUT)
def fit(**flags: Any) -> None:
    """Print the leaderboard, by default under a tuned phantom.

    \b
    Examples:
      augment-pc fit games.csv
      augment-pc fit league.xlsx --home-advantage --scale elo --top 10
      augment-pc fit history.csv --drift --plot careers.png
    """
    if drift.is_asked(flags):
        return drift.fit(flags)
    view = pick(flags, "reference", "scale", "top", "anchor")
    model, source = estimates_of(flags)
    if span := span_note(model):
        say(f"note: {span}")
    if isinstance(source, Result):
        result, effects = source, source.effects_table()
        view["errors_for"] = flags["errors_for"] or None
    else:
        result, effects = source.result, source.effect_intervals()
    board, note = source.leaderboard(**view), source.interval_note()
    remarks = [board.attrs["note"]] if "note" in board.attrs else []
    if flags["format"] == "csv":
        for remark in remarks:
            say(remark)
        say_effects(effects)
    draw(flags["plot"], lambda: source.plot(**view))
    seen, rest = for_terminal(flags, board)
    write(
        flags,
        board,
        replace(source.summary(board=seen), notes=[*rest, *remarks, note]),
        lambda: (
            {"model": model.title, "regularizer": _described(result.regularizer)}
            | {
                "llf": result.llf,
                "intervals": " ".join([*remarks, note]),
                "tuning": result.tuning and result.tuning.why,
                "scale": flags["scale"],
            }
            | {"leaderboard": records(board), "effects": records(effects)}
        ),
    )


@commands.command(cls=Command)
@together(options.DATA, options.FIXTURES, _REGULARIZER, options.WALD, options.POSTERIOR)
@together(options.DRIFT, options.GAMES_AT, options.OUTPUT)
def predict(**flags: Any) -> None:
    """Print the chances in the file's unplayed games, or in others.

    \b
    Examples:
      augment-pc predict league.csv --home-advantage --ties davidson
      augment-pc predict results.csv --fixtures next_round.csv
      augment-pc predict history.csv --drift --match Ana Bo
    """
    predicting.predict(flags)


@commands.command(cls=Command)
@together(options.DATA, _REGULARIZER, _INTERVALS, options.VIEW)
@together(options.DRIFT, options.DRIFT_VIEW, options.PAGE)
@click.pass_obj
def report(words: list[str], /, **flags: Any) -> None:
    """Write the whole analysis as one page of HTML.

    \b
    Examples:
      augment-pc report games.csv --output page.html
      augment-pc report history.csv --drift --scale elo --output page.html
    """
    if not flags["output"] and sys.stdout and sys.stdout.isatty():
        raise DataError("A page of HTML is not for a terminal. Add --output page.html.")
    view = pick(flags, "reference", "scale", "top", "anchor")
    estimates: Estimates
    with recorded() as said:
        if drift.is_asked(flags):
            model = model_of(flags)
            estimates, view = (
                drift.result_of(flags, model),
                view | pick(flags, "at", "include_idle"),
            )
        else:
            model, estimates = estimates_of(flags)
    command, follow = shlex.join(["augment-pc", *words]), flags["follow"] or None
    page = model.report(
        estimates, title=flags["title"], command=command, notes=said, follow=follow, **view
    )
    send(page.as_html(), flags["output"])


@commands.command(cls=Command)
@together(options.DATA, options.method(_TUNABLE), options.PHANTOM, options.TUNING)
@together(options.GRID, options.DRIFT, options.BACKTEST, options.PLOT, options.OUTPUT)
def tune(**flags: Any) -> None:
    """Print the score of each amount of regularization.

    \b
    Examples:
      augment-pc tune games.csv --plot curve.png
      augment-pc tune votes.jsonl --groups prompt --method ridge
    """
    if drift.is_asked(flags):
        return drift.tune(flags)
    tuning = model_and_value(flags)[1]
    assert isinstance(tuning, Tuning)
    draw(flags["plot"], tuning.plot)
    head = {"best": _described(tuning.best), "method": tuning.method, "notes": tuning.notes}
    report = replace(tuning.summary(), notes=[])  # they were given as a warning
    write(flags, tuning.curve, report, lambda: head | {"curve": records(tuning.curve)})


@commands.command(cls=Command)
@together(options.DATA, options.VALUES, options.PHANTOM, options.TUNING)
@together(options.PLOT, options.OUTPUT)
def compare(**flags: Any) -> None:
    """Print ordinary, ridge, pseudo-game and phantom fits side by side.

    \b
    Examples:
      augment-pc compare games.csv
      augment-pc compare games.csv --rho 2 --delta 0.1 --lam 0.5
    """
    regularizers = [regularizer_of(flags, name) for name in ["none", *_TUNABLE]]
    comparison = model_of(flags).compare(regularizers, **tuning_options(flags))
    for note in comparison.notes:
        say(f"note: {note}")
    draw(flags["plot"], comparison.plot)
    methods, abilities = comparison.methods, comparison.abilities
    used = [_described(result.regularizer) for result in comparison.results.values()]
    seen, rest = for_terminal(flags, abilities)
    write(
        flags,
        abilities,
        replace(comparison.summary(board=seen), notes=rest),
        lambda: (
            {"methods": records(methods.drop(columns="value").assign(regularizer=used))}
            | {"abilities": records(abilities), "disagreements": records(comparison.disagreements)}
        ),
    )


@commands.command(cls=Command)
@together(options.DATA, options.PLOT, options.OUTPUT)
def check(**flags: Any) -> None:
    """Say whether the ordinary estimate exists, and why not.

    \b
    Examples:
      augment-pc check games.csv
      augment-pc check games.csv --plot who_beat_whom.png
    """
    model = model_of(flags)
    diagnosis, frame = model.diagnose(), pd.DataFrame(index=model.competitors)
    for name in ("component", "strong_component"):
        groups = getattr(diagnosis, name + "s")
        frame[name] = pd.Series({one: at for at, group in enumerate(groups, 1) for one in group})
    for name in ("undefeated", "winless", "idle", "thinly_linked"):
        frame[name] = frame.index.isin(getattr(diagnosis, name))
    draw(flags["plot"], model.plot_matrix)
    document = {"mle_exists": diagnosis.mle_exists} | vars(diagnosis)
    write(flags, frame, repr(diagnosis), lambda: document)


@commands.command(cls=Command)
@together(options.DATA, _REGULARIZER, options.CONSTRAINT, options.DRIFT, options.OUTPUT)
def design(**flags: Any) -> None:
    """Print every row of the augmented design.

    \b
    Examples:
      augment-pc design games.csv --rho 1
      augment-pc design games.csv --delta 0.5 --format csv --output rows.csv
    """
    if drift.is_asked(flags):
        history = drift.history_of(flags, model_of(flags))
        rows = history.design(drift.values(flags, history))
    else:
        model, chosen = model_and_value(flags, groups_only_tune=True)
        rows = model.design(chosen, constraint=flags["constraint"])
    frame = rows.to_frame().set_index("kind")
    write(flags, frame, None, lambda: {"rows": records(frame)})


def _described(regularizer: Regularizer | None) -> dict[str, object]:
    if regularizer is None:
        return {"method": "none"}
    fields = {name: value for name, value in vars(regularizer).items() if value is not None}
    return {"method": regularizer.name} | fields
