"""What the commands do with --drift."""

import math
from dataclasses import replace

from augment_pc.augment.drift import Drift
from augment_pc.cli.inputs import Flags, model_of, pick, refuse
from augment_pc.cli.output import draw, for_terminal, records, say, say_effects, write
from augment_pc.models.history import History
from augment_pc.models.model import Model
from augment_pc.results.drift import DriftResult
from augment_pc.results.drift_tuning import DriftTuning

_OWN = ["time", "period", "half_life", "horizon", "at", "include_idle", "trajectories", "follow"]
_OWN += ["backtest"]
_FOREIGN = ["method", "delta", "lam", "strengths", "centres", "tune", "folds", "groups", "holdout"]
_FOREIGN += ["grid", "errors", "cluster", "bootstrap", "resample", "posterior", "jobs"]
_FOREIGN += ["errors_for"]


def is_asked(flags: Flags) -> bool:
    """Whether abilities are to drift. Flags for the other case are refused."""
    if flags["drift"]:
        refuse(flags, _FOREIGN, "with --drift")
    else:
        refuse(flags, _OWN, "without --drift")
    return bool(flags["drift"])


def history_of(flags: Flags, model: Model) -> History:
    """Read the times, and say how."""
    history = model.over_time(**pick(flags, "time", "period", "dayfirst"))
    say(f"Read {history.describe()}.")
    return history


def values(flags: Flags, history: History) -> Drift | DriftTuning:
    """A `Drift` with both its values, or else its tuning."""
    drift = Drift(flags.get("rho"), flags["half_life"])
    if drift.rho is not None and drift.half_life is not None:
        refuse(flags, ["horizon"], "when nothing is tuned")
        return drift
    tuning = history.tune(drift, horizon=flags["horizon"])
    say(tuning.why)
    return tuning


def result_of(flags: Flags, model: Model) -> DriftResult:
    """The model's fit over time."""
    history = history_of(flags, model)
    return history.fit(values(flags, history), engine=flags["engine"])


def fit(flags: Flags) -> None:
    """The leaderboard at a date, or the trajectories."""
    model = model_of(flags)
    result = result_of(flags, model)
    board = result.leaderboard(
        **pick(flags, "at", "include_idle", "reference", "scale", "top", "anchor")
    )
    notes = [board.attrs["note"], result.interval_note()]
    names = flags["follow"] or (board.index if flags["top"] else None)
    scale = pick(flags, "scale", "anchor")
    if flags["trajectories"]:
        refuse(flags, ["reference"], "with --trajectories")
        shown = result.trajectories(names, **scale).set_index("competitor")
        notes[0] = "Each period's ability uses later games too."
    else:
        shown = board
    if flags["format"] == "csv":
        say(notes[0])
        say_effects(result.effects_table())
    draw(
        flags["plot"], lambda: result.plot_trajectories(flags["follow"] or board.index[:5], **scale)
    )
    seen, rest = (shown, []) if flags["trajectories"] else for_terminal(flags, shown)
    write(
        flags,
        shown,
        replace(result.summary(board=seen), notes=[*rest, *notes]),
        lambda: {
            "model": model.title,
            "regularizer": _described(result.regularizer),
            "period": result.period,
            "llf": result.llf,
            "intervals": " ".join(notes),
            "tuning": result.tuning and result.tuning.why,
            "scale": flags["scale"],
            "leaderboard": records(board),
            "effects": records(result.effects_table()),
            "trajectories": records(result.trajectories(names, **scale).set_index("competitor")),
        },
    )


def tune(flags: Flags) -> None:
    """The forecasts' scores: at each value tried, or by cut."""
    history = history_of(flags, model_of(flags))
    if flags["backtest"] is not None:
        refuse(flags, ["plot"], "with --backtest")
        drift = Drift(half_life=flags["half_life"])
        table = history.backtest(drift, cuts=flags["backtest"], horizon=flags["horizon"])
        table = table.reset_index("model").round(4)
        write(flags, table, None, lambda: {"backtest": records(table)})
        return
    tuning = values(flags, history)
    assert isinstance(tuning, DriftTuning)
    draw(flags["plot"], tuning.plot)
    head = {"best": _described(tuning.best), "method": tuning.method, "notes": tuning.notes}
    report = replace(tuning.summary(), notes=[])
    write(flags, tuning.curve, report, lambda: head | {"curve": records(tuning.curve)})


def _described(drift: Drift) -> dict[str, object]:
    """JSON has no infinity, so an endless half-life is null."""
    half_life = None if drift.half_life == math.inf else drift.half_life
    return {"method": drift.name, "rho": drift.rho, "half_life": half_life}
