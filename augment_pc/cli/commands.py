"""The five commands."""

from dataclasses import replace
from typing import Any

import click
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli import drift, options
from augment_pc.cli.inputs import (
    METHODS,
    Flags,
    given,
    model_of,
    pick,
    refuse,
    regularizer_of,
    tuning_options,
)
from augment_pc.cli.output import draw, records, say, say_effects, write
from augment_pc.models.model import Model
from augment_pc.results.bootstrap import Bootstrap
from augment_pc.results.posterior import Posterior
from augment_pc.results.result import Result
from augment_pc.results.tuning import Tuning

_TUNABLE = [name for name, kind in METHODS.items() if kind.parameter]
_REGULARIZER = options.together(
    options.method(METHODS), options.VALUES, options.PHANTOM, options.TUNING, options.GRID
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="augment_pc")
def commands() -> None:
    """Rank competitors from head-to-head results, regularized by extra games.

    FILE is CSV or other delimited text, xlsx, JSON or Parquet, or - for standard input. Its
    layout is detected and stated. To begin: augment-pc fit --example icehockey_2010
    """


@commands.command()
@options.together(options.DATA, _REGULARIZER, options.FIT, options.DRIFT, options.DRIFT_VIEW)
@options.together(options.PLOT, options.OUTPUT)
def fit(**flags: Any) -> None:
    """Print the leaderboard, by default under a tuned phantom."""
    if drift.is_asked(flags):
        return drift.fit(flags)
    view = pick(flags, "reference", "scale", "top", "anchor")
    model, source = _estimates(flags)
    drift.hint(model)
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
    write(
        flags,
        board,
        replace(source.summary(board=board), notes=[*remarks, note]),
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


@commands.command()
@options.together(options.DATA, options.method(_TUNABLE), options.PHANTOM, options.TUNING)
@options.together(options.GRID, options.DRIFT, options.BACKTEST, options.PLOT, options.OUTPUT)
def tune(**flags: Any) -> None:
    """Print the score of each amount of regularization."""
    if drift.is_asked(flags):
        return drift.tune(flags)
    tuning = _model_and_value(flags)[1]
    assert isinstance(tuning, Tuning)
    draw(flags["plot"], tuning.plot)
    head = {"best": _described(tuning.best), "method": tuning.method, "notes": tuning.notes}
    report = replace(tuning.summary(), notes=[])  # they were given as a warning
    write(flags, tuning.curve, report, lambda: head | {"curve": records(tuning.curve)})


@commands.command()
@options.together(options.DATA, options.VALUES, options.PHANTOM, options.TUNING)
@options.together(options.PLOT, options.OUTPUT)
def compare(**flags: Any) -> None:
    """Print ordinary, ridge, pseudo-game and phantom fits side by side."""
    regularizers = [regularizer_of(flags, name) for name in ["none", *_TUNABLE]]
    comparison = model_of(flags).compare(regularizers, **tuning_options(flags))
    for note in comparison.notes:
        say(f"note: {note}")
    draw(flags["plot"], comparison.plot)
    methods, abilities = comparison.methods, comparison.abilities
    used = [_described(result.regularizer) for result in comparison.results.values()]
    write(
        flags,
        abilities,
        replace(comparison.summary(board=abilities), notes=[]),
        lambda: (
            {"methods": records(methods.drop(columns="value").assign(regularizer=used))}
            | {"abilities": records(abilities), "disagreements": records(comparison.disagreements)}
        ),
    )


@commands.command()
@options.together(options.DATA, options.PLOT, options.OUTPUT)
def check(**flags: Any) -> None:
    """Say whether the ordinary estimate exists, and who stands in its way."""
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


@commands.command()
@options.together(options.DATA, _REGULARIZER, options.CONSTRAINT, options.DRIFT, options.OUTPUT)
def design(**flags: Any) -> None:
    """Print every row of the augmented design."""
    if drift.is_asked(flags):
        history = drift.history_of(flags, model_of(flags))
        rows = history.design(drift.values(flags, history))
    else:
        model, chosen = _model_and_value(flags, "groups")
        rows = model.design(chosen, constraint=flags["constraint"])
    frame = rows.to_frame().set_index("kind")
    write(flags, frame, None, lambda: {"rows": records(frame)})


def _estimates(flags: Flags) -> tuple[Model, Result | Bootstrap | Posterior]:
    """The model, and its fit, its bootstrap or its posterior."""
    wald_only = ["engine", "cluster", "errors", "errors_for"]
    if flags["posterior"] is not None:
        tuning_only = ["tune", "folds", "groups", "holdout", "grid"]
        refuse(flags, [*wald_only, *tuning_only, "bootstrap", "resample"], "with --posterior")
        regularizer, model = regularizer_of(flags), model_of(flags)
        options = {"draws": flags["posterior"], "seed": flags["seed"], "n_jobs": flags["jobs"]}
        return model, model.posterior(regularizer, **options)
    if flags["bootstrap"] is not None:
        refuse(flags, wald_only, "with --bootstrap")
        model, chosen = _model_and_value(flags)
        return model, model.bootstrap(
            chosen,
            replicates=flags["bootstrap"],
            method=flags["resample"],
            n_jobs=flags["jobs"],
            **pick(flags, "groups", "seed"),
        )
    refuse(flags, ["resample", "jobs"], "without --bootstrap or --posterior")
    options = pick(flags, "engine", "cluster", "errors")
    if flags["cluster"] and not given(flags, "tune", "folds", "groups", "holdout", "grid", "seed"):
        regularizer, model = regularizer_of(flags), model_of(flags)
        result = model.fit(regularizer, **options)  # which keeps the clusters whole in tuning
        if result.tuning:
            say(result.tuning.why)
        return model, result
    model, chosen = _model_and_value(flags, "groups")
    return model, model.fit(chosen, **options)


def _model_and_value(flags: Flags, *for_tuning: str) -> tuple[Model, Regularizer | Tuning]:
    """The model, and a regularizer that has a value or else its tuning."""
    regularizer = regularizer_of(flags)
    if regularizer.value is not None:
        refuse(flags, ["tune", "folds", "holdout", "grid", *for_tuning], "when nothing is tuned")
        return model_of(flags), regularizer
    model = model_of(flags)
    tuning = model.tune(regularizer, grid=flags["grid"], **tuning_options(flags))
    say(tuning.why)
    return model, tuning


def _described(regularizer: Regularizer | None) -> dict[str, object]:
    if regularizer is None:
        return {"method": "none"}
    fields = {name: value for name, value in vars(regularizer).items() if value is not None}
    return {"method": regularizer.name} | fields
