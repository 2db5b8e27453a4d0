"""The commands."""

import math
import shlex
import sys
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import click
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli import options as groups
from augment_pc.cli.estimates import (
    estimates_of,
    over_time_if_asked,
    refuse_idle_flags,
    tuning_of,
    values_of,
)
from augment_pc.cli.flags import Command, Group, flags_of
from augment_pc.cli.inputs import (
    model_of,
    reading_keywords,
    regularizers_of,
    source_of,
    tuning_keywords,
)
from augment_pc.cli.options import METHODS, Options
from augment_pc.cli.output import draw, for_terminal, records, say, say_effects, send, write
from augment_pc.cli.predict import predict
from augment_pc.data.pairs import ABILITIES
from augment_pc.errors import DataError, recorded
from augment_pc.models.history import History
from augment_pc.models.model import span_note
from augment_pc.reading.account import explain

_Work = Callable[[Options], None]
_DATA = groups.Task, groups.Form, groups.Columns, groups.Rankings, groups.File, groups.Output
_VALUES = groups.Method, groups.Search, groups.Time
_FIT = *_VALUES, groups.Errors, groups.Moment, groups.Level


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="augment_pc")
def commands() -> None:
    """Rank competitors from head-to-head results, regularized by extra games.

    FILE is CSV or other delimited text, xlsx, xls, ods, JSON, Parquet, PGN or PrefLib, or - for
    standard input. Its layout is detected and stated. COMMAND --help lists a command's flags.

    \b
    Examples:
      augment-pc fit --example icehockey_2010
      augment-pc predict league.csv --home-advantage
      augment-pc report league.csv --output page.html
    """


def _command(*own: type[Group], without: tuple[str, ...] = ()) -> Callable[[_Work], _Work]:
    """Make a function a command, with the data's flags and its `own`, apart from some."""

    def register(work: _Work) -> _Work:
        listed = [group for group in groups.GROUPS.values() if group in (*_DATA, *own)]
        command = Command(
            work.__name__,
            callback=lambda **flags: work(Options.of(flags)),
            params=[click.Argument(["file"], required=False), *flags_of(listed, without)],
            help=work.__doc__,
        )
        commands.add_command(command)
        return work

    return register


_NOT_FOR_READING = *(one.name for one in fields(groups.Form)), "plot", "format"


@_command(groups.Time, without=(*_NOT_FOR_READING, "drift", "period", "half_life", "horizon"))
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
        send(account.table().to_csv(index=False, lineterminator="\n"), output)
        say(f"Wrote the clean table to {output}.")


@_command(*_FIT, groups.View)
def fit(options: Options) -> None:
    """Print the leaderboard, by default under a tuned phantom.

    \b
    Examples:
      augment-pc fit games.csv
      augment-pc fit league.xlsx --home-advantage --scale elo --top 10
      augment-pc fit history.csv --drift --plot careers.png
    """
    refuse_idle_flags(options)
    view, moment, model = options.view, options.moment, model_of(options)
    if moment.trajectories:
        options.refuse(["reference", "errors_for", "level"], "with --trajectories")
    estimates, keywords = estimates_of(options, model), _view(options)
    fitted, effects = estimates.fitted, estimates.effects_table()
    if not fitted.calendar and (span := span_note(model)):
        say(f"note: {span}")
    board = estimates.leaderboard(**keywords)
    followed = moment.follow or None

    def trajectories() -> pd.DataFrame:
        names = followed or (board.index if view.top else None)
        return estimates.trajectories(names, scale=view.scale, anchor=view.anchor).set_index(
            "competitor"
        )

    def document() -> dict[str, Any]:
        head = {
            "model": model.title,
            "regularizer": _described(fitted.regularizers.abilities),
            "llf": fitted.estimate.likelihood.llf(fitted.estimate.x),
            "intervals": " ".join(notes),
            "tuning": fitted.tuning and fitted.tuning.why,
            "scale": view.scale,
            "leaderboard": records(board),
            "effects": records(effects),
        }
        if fitted.calendar:
            head |= {
                "period": fitted.calendar.games.periods.name,
                "trajectories": records(trajectories()),
            }
        if others := {
            name: one for name, one in fitted.regularizers.by_term.items() if name != ABILITIES
        }:
            head["other_regularizers"] = {name: _described(one) for name, one in others.items()}
        if fitted.context:
            head["departures"] = records(estimates.departures())
        return head

    shown = trajectories() if moment.trajectories else board
    hindsight = "Each period's ability uses later games too." if moment.trajectories else ""
    notes = [
        *filter(None, [hindsight, shown.attrs.get("note"), estimates.fitted.context_note()]),
        estimates.interval_note(),
    ]
    if options.output.format == "csv":
        for remark in notes[:-1]:
            say(remark)
        say_effects(effects)
    if fitted.calendar:
        names = followed or board.index[:5]
        draw(
            options.output.plot,
            lambda: estimates.plot_trajectories(names, scale=view.scale, anchor=view.anchor),
        )
    else:
        draw(options.output.plot, lambda: estimates.plot(**keywords))
    seen, rest = (shown, []) if moment.trajectories else for_terminal(options, shown)
    write(
        options.output, shown, replace(estimates.summary(board=seen), notes=rest + notes), document
    )


_NOT_FOR_GAMES = "errors_for", "include_idle", "follow", "trajectories", "plot"
_command(*_FIT, groups.Fixtures, without=_NOT_FOR_GAMES)(predict)


@_command(*_FIT, groups.View, groups.Page, without=("errors_for", "trajectories", "plot", "format"))
def report(options: Options) -> None:
    """Write the whole analysis as one page of HTML.

    \b
    Examples:
      augment-pc report games.csv --output page.html
      augment-pc report history.csv --drift --scale elo --output page.html
    """
    if not options.output.output and sys.stdout and sys.stdout.isatty():
        raise DataError("A page of HTML is not for a terminal. Add --output page.html.")
    refuse_idle_flags(options)
    with recorded() as said:
        model = model_of(options)
        estimates = estimates_of(options, model)
    page = model.report(
        estimates,
        title=options.page.title,
        command=shlex.join(["augment-pc", *click.get_current_context().obj]),
        notes=said,
        follow=options.moment.follow or None,
        **_view(options),
    )
    send(page.as_html(), options.output.output)


@_command(*_VALUES, groups.Backtest, without=("rho", "delta", "lam"))
def tune(options: Options) -> None:
    """Print the score of each amount of regularization.

    \b
    Examples:
      augment-pc tune games.csv --plot curve.png
      augment-pc tune votes.jsonl --groups prompt --method ridge
    """
    refuse_idle_flags(options)
    model, cuts = over_time_if_asked(options, model_of(options)), options.backtest.backtest
    if isinstance(model, History) and cuts is not None:
        options.refuse(["plot"], "with --backtest")
        table = model.backtest(
            regularizers_of(options, model), cuts=cuts, horizon=options.time.horizon
        )
        table = table.reset_index("model").round(4)
        return write(options.output, table, None, lambda: {"backtest": records(table)})
    tuning = tuning_of(options, model)
    draw(options.output.plot, tuning.plot)
    best = _described(tuning.choice.best.abilities)
    head = {"best": best, "method": tuning.method, "notes": tuning.notes}
    report = replace(tuning.summary(), notes=[])  # they were given as a warning
    write(options.output, tuning.curve, report, lambda: head | {"curve": records(tuning.curve)})


@_command(groups.Method, groups.Search, without=("method", "grid"))
def compare(options: Options) -> None:
    """Print ordinary, ridge, pseudo-game and phantom fits side by side.

    \b
    Examples:
      augment-pc compare games.csv
      augment-pc compare games.csv --rho 2 --delta 0.1 --lam 0.5
    """
    model = model_of(options)
    regularizers = [regularizers_of(options, model, name) for name in METHODS if name != "firth"]
    comparison = model.compare(regularizers, **tuning_keywords(options))
    for note in comparison.notes:
        say(f"note: {note}")
    draw(options.output.plot, comparison.plot)
    methods, abilities = comparison.methods, comparison.abilities
    used = [
        _described(result.fitted.regularizers.abilities) for result in comparison.results.values()
    ]
    seen, rest = for_terminal(options, abilities)
    write(
        options.output,
        abilities,
        replace(comparison.summary(board=seen), notes=rest),
        lambda: (
            {"methods": records(methods.drop(columns="value").assign(regularizer=used))}
            | {"abilities": records(abilities), "disagreements": records(comparison.disagreements)}
        ),
    )


@_command()
def check(options: Options) -> None:
    """Say whether the ordinary estimate exists, and why not.

    \b
    Examples:
      augment-pc check games.csv
      augment-pc check games.csv --plot who_beat_whom.png
    """
    model = model_of(options)
    diagnosis, frame = model.diagnose(), pd.DataFrame(index=model.competitors)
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


@_command(*_VALUES, groups.Rows, without=("plot",))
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


def _view(options: Options) -> dict[str, Any]:
    """The keywords of `leaderboard`."""
    moment, errors_for = options.moment, options.errors.errors_for or None
    return vars(options.view) | {
        "at": moment.at,
        "include_idle": moment.include_idle,
        "errors_for": errors_for,
        "context": options.level.level,
    }


def _described(regularizer: Regularizer) -> dict[str, object]:
    """JSON has no infinity, so an endless half-life is null."""
    fields = {name: value for name, value in vars(regularizer).items() if value is not None}
    finite = {name: None if value == math.inf else value for name, value in fields.items()}
    return {"method": regularizer.name} | finite
