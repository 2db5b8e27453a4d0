"""The tuning, the fit or the draws that the flags ask for, of a constant model or over time."""

import shlex
from typing import Any

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli.inputs import point_to_margins, regularizer_of, regularizers_of, tuning_keywords
from augment_pc.cli.options import Options
from augment_pc.cli.output import say
from augment_pc.errors import DataError
from augment_pc.models.history import History
from augment_pc.models.model import Model
from augment_pc.results.fits.tuning import Tuning
from augment_pc.results.leaderboards.abilities import CompetitorResult

_HELD_OUT = ["tune", "folds", "holdout", "grid"]
_WALD = ["engine", "cluster", "errors", "intervals", "errors_for"]


def refuse_idle_flags(options: Options) -> None:
    """Refuse, before any work, the flags that the others leave with no effect."""
    groups = [] if options.given("bootstrap") else ["groups"]  # whose resamples keep them whole
    if options.time.drift:
        others = ["method", "delta", "lam", "strengths", "centres"]
        options.refuse([*others, *_HELD_OUT, *groups], "with --drift")
    else:
        of_time = ["period", "half_life", "horizon", "backtest"]
        if not options.given("since", "until"):
            of_time.insert(0, "time")
        options.refuse([*of_time, *vars(options.moment)], "without --drift")
    refuse_beside_draws(options)
    if options.fixtures.match:
        options.refuse(["fixtures", "fixtures_sheet"], "with --match")
    if not (options.form.home_advantage or options.form.formula):
        options.refuse(["neutral_site"], "without --home-advantage, as no venue then counts")
    if not options.form.context:
        options.refuse(["context_rho", "level"], "without --context")
    method = options.method
    tunes_others = (options.form.context and method.context_rho is None) or (
        method.shrink_effects and method.effects_rho is None
    )
    if regularizer_of(options).is_fixed and not tunes_others:
        options.refuse([*_HELD_OUT, *groups, "horizon"], "when nothing is tuned")


def refuse_beside_draws(options: Options) -> None:
    """Refuse the flags that draws leave idle, or that need draws."""
    errors = options.errors
    if errors.cluster and (drawn := options.given("posterior", "bootstrap")):
        raise DataError(
            f"--cluster cannot be used with --{drawn[0]}. For draws that keep each cluster whole, "
            f"use --bootstrap 1000 --groups {shlex.quote(errors.cluster)}."
        )
    if errors.posterior is not None:
        options.refuse([*_WALD, *_HELD_OUT, "groups", "bootstrap", "resample"], "with --posterior")
    elif errors.bootstrap is not None:
        options.refuse(_WALD, "with --bootstrap")
    else:
        options.refuse(["resample", "jobs"], "without --bootstrap or --posterior")


def over_time_if_asked(options: Options, model: Model) -> Model | History:
    """The model, or with --drift its history."""
    if not options.time.drift:
        return model
    time = options.time
    reading: dict[str, Any] = {"dayfirst": time.dayfirst, "skip_bad": options.file.skip_bad}
    history = model.over_time(time.time, time.period, horizon=time.horizon, **reading)
    say(f"Read {history.describe()}.")
    return history


def tuning_of(options: Options, model: Model | History) -> Tuning:
    """Choose the values, and say how."""
    regularizer = regularizers_of(options, model)
    if isinstance(model, History):
        tuning = model.tune(regularizer, horizon=options.time.horizon)
    else:
        tuning = model.tune(regularizer, grid=options.search.grid, **tuning_keywords(options))
    say(tuning.why)
    return tuning


def values_of(options: Options, model: Model | History) -> dict[str, Regularizer] | Tuning:
    """Regularizers that have their values, or else their tuning."""
    regularizer = regularizers_of(options, model)
    is_fixed = all(one.is_fixed for one in regularizer.values())
    return regularizer if is_fixed else tuning_of(options, model)


def draws_of(options: Options, model: Any, values: Any) -> Any:
    """The posterior or the bootstrap, of a model of competitors or a regression."""
    errors, search = options.errors, options.search
    shared = {"seed": search.seed, "n_jobs": errors.jobs}
    if errors.posterior is not None:
        return model.posterior(values, draws=errors.posterior, **shared)
    return model.bootstrap(
        values, replicates=errors.bootstrap, method=errors.resample, groups=search.groups, **shared
    )


def estimates_of(options: Options, constant: Model) -> CompetitorResult:
    """The fit, the bootstrap or the posterior."""
    point_to_margins(constant)
    model = over_time_if_asked(options, constant)
    errors = options.errors
    search = options.search
    if errors.posterior is not None and not options.time.drift:  # which integrates a value out
        return draws_of(options, model, regularizers_of(options, model))
    if options.given("posterior", "bootstrap"):
        return draws_of(options, model, values_of(options, model))
    # Left to tune for itself, a fit keeps the clusters whole.
    tunes_itself = errors.cluster and not (search.given() or options.time.horizon)
    given = regularizers_of(options, model) if tunes_itself else values_of(options, model)
    result = model.fit(
        given,
        engine=errors.engine,
        cluster=errors.cluster,
        errors=errors.errors,
        intervals=errors.intervals,
    )
    if tunes_itself and result.tuning:
        say(result.tuning.why)
    else:  # a fit that tunes itself has checked this
        result.fitted.warn_of_poor_margins()
    return result
