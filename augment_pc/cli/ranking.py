"""The commands that rank: fit and report."""

import shlex
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import click
import pandas as pd

from augment_pc.cli.estimates import estimates_of, refuse_idle_flags
from augment_pc.cli.inputs import model_of
from augment_pc.cli.judging import judged
from augment_pc.cli.options import Options
from augment_pc.cli.output import (
    described,
    draw,
    for_terminal,
    records,
    say,
    say_effects,
    send,
    write,
)
from augment_pc.errors import DataError, recorded
from augment_pc.results.judging.reliability import TARGET
from augment_pc.results.leaderboards.result import perfect_records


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
        options.refuse(
            ["reference", "errors_for", "level", "ranks", "min_games"], "with --trajectories"
        )
    estimates = estimates_of(options, model)
    keywords = _view(options)
    fitted, effects = estimates.fitted, estimates.effects_table()
    if span := fitted.span_note():
        say(f"note: {span}")
    if options.errors.intervals == "profile" and not options.given("errors_for", "plot"):
        keywords["errors_for"] = []
        everyone = estimates.leaderboard(**keywords)
        keywords["errors_for"] = for_terminal(options, everyone)[0].index  # as each is dear
    board = estimates.leaderboard(**keywords)
    followed = moment.follow or None
    judging = judged(options, estimates)

    style: dict[str, Any] = {"scale": view.scale, "anchor": view.anchor}

    def trajectories() -> pd.DataFrame:
        names = followed or (board.index if view.top else None)
        return estimates.trajectories(names, **style).set_index("competitor")

    def by_period() -> dict[str, Any]:
        return {"period": fitted.facts()["Period"], "trajectories": records(trajectories())}

    picture: Callable[[], Any] = partial(estimates.plot, **keywords)
    further_entries: Callable[[], dict[str, Any]] = dict
    if options.time.drift:
        picture = partial(estimates.plot_trajectories, followed or board.index[:5], **style)
        further_entries = by_period

    def document() -> dict[str, Any]:
        head = {
            "model": model.title,
            "regularizer": described(fitted.regularizers.abilities),
            "llf": fitted.likelihood.llf(fitted.estimate.x),
            "intervals": " ".join(notes + caveats),
            "tuning": fitted.tuning and fitted.tuning.why,
            "scale": view.scale,
            "reference": view.reference,
            "leaderboard": records(board),
            "effects": records(effects),
        }
        head |= further_entries()
        _, *others = fitted.regularizers.by_term.items()
        if others:
            head["other_regularizers"] = {name: described(one) for name, one in others}
        if fitted.has_margins:
            head["margin_scale"] = estimates.margin_scale
        if fitted.context:
            head["departures"] = records(estimates.departures())
        return head | judging.entries

    shown = trajectories() if moment.trajectories else board
    seen, rest = (shown, []) if moment.trajectories else for_terminal(options, shown)
    hindsight = "Each period's ability uses later games too." if moment.trajectories else ""
    notes = [hindsight, shown.attrs.get("note"), fitted.context_note(), fitted.margin_note()]
    notes = [*filter(None, [*notes, fitted.advantage_note()]), estimates.interval_note()]
    caveats = fitted.prior_notes()
    if note := perfect_records(estimates, seen, 0.05, **keywords):
        caveats.append(note)
    if options.output.format == "csv":
        for remark in notes[:-1] + caveats + judging.notes:
            say(remark)
        say_effects(effects)
    draw(options.output.plot, picture)
    summary = estimates.summary(board=seen)
    tables, remarks = summary.tables + judging.tables, rest + notes + caveats + judging.notes
    write(options.output, shown, replace(summary, tables=tables, notes=remarks), document)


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
        judge=options.judges.judge,
        target=options.judges.target or TARGET,
        **_view(options),
    )
    send(page.as_html(), options.output.output)


def _view(options: Options) -> dict[str, Any]:
    """The keywords of `leaderboard`."""
    moment, errors_for = options.moment, options.errors.errors_for or None
    return vars(options.view) | {
        "at": moment.at,
        "include_idle": moment.include_idle,
        "errors_for": errors_for,
        "context": options.level.level,
    }
