"""The tuning, the fit or the draws that the flags ask for, of a constant model or over time."""

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli.inputs import regularizer_of, tuning_keywords
from augment_pc.cli.options import Options
from augment_pc.cli.output import say
from augment_pc.models.history import History
from augment_pc.models.model import Model
from augment_pc.results.estimates import Estimates
from augment_pc.results.tuning import Tuning

_HELD_OUT = ["tune", "folds", "holdout", "grid"]
_WALD = ["engine", "cluster", "errors", "errors_for"]


def refuse_idle_flags(options: Options) -> None:
    """Refuse, before any work, the flags that the others leave with no effect."""
    errors = options.errors
    groups = ["groups"] if errors.bootstrap is None else []  # whose resamples keep them whole
    if options.time.drift:
        others = ["method", "delta", "lam", "strengths", "centres"]
        options.refuse([*others, *_HELD_OUT, *groups], "with --drift")
    else:
        of_time = ["time", "period", "half_life", "horizon", "backtest"]
        options.refuse([*of_time, *vars(options.moment)], "without --drift")
    if errors.posterior is not None:
        options.refuse([*_WALD, *_HELD_OUT, "groups", "bootstrap", "resample"], "with --posterior")
    elif errors.bootstrap is not None:
        options.refuse(_WALD, "with --bootstrap")
    else:
        options.refuse(["resample", "jobs"], "without --bootstrap or --posterior")
    if regularizer_of(options).is_fixed:
        options.refuse([*_HELD_OUT, *groups, "horizon"], "when nothing is tuned")


def over_time_if_asked(options: Options, model: Model) -> Model | History:
    """The model, or with --drift its history."""
    if not options.time.drift:
        return model
    history = model.over_time(
        options.time.time,
        options.time.period,
        dayfirst=options.time.dayfirst,
        skip_bad=options.file.skip_bad,
    )
    say(f"Read {history.describe()}.")
    return history


def tuning_of(options: Options, model: Model | History) -> Tuning:
    """Choose the values, and say how."""
    regularizer = regularizer_of(options)
    if isinstance(model, History):
        tuning = model.tune(regularizer, horizon=options.time.horizon)
    else:
        tuning = model.tune(regularizer, grid=options.search.grid, **tuning_keywords(options))
    say(tuning.why)
    return tuning


def values_of(options: Options, model: Model | History) -> Regularizer | Tuning:
    """A regularizer that has its values, or else its tuning."""
    regularizer = regularizer_of(options)
    return regularizer if regularizer.is_fixed else tuning_of(options, model)


def estimates_of(options: Options, constant: Model) -> Estimates:
    """The fit, the bootstrap or the posterior."""
    model, errors, search = over_time_if_asked(options, constant), options.errors, options.search
    if errors.posterior is not None:
        prior = values_of(options, model) if options.time.drift else regularizer_of(options)
        return model.posterior(prior, draws=errors.posterior, seed=search.seed, n_jobs=errors.jobs)
    if errors.bootstrap is not None:
        return model.bootstrap(
            values_of(options, model),
            replicates=errors.bootstrap,
            method=errors.resample,
            groups=search.groups,
            seed=search.seed,
            n_jobs=errors.jobs,
        )
    # Left to tune for itself, a fit keeps the clusters whole.
    tunes_itself = errors.cluster and not (search.given() or options.time.horizon)
    given = regularizer_of(options) if tunes_itself else values_of(options, model)
    result = model.fit(given, engine=errors.engine, cluster=errors.cluster, errors=errors.errors)
    if tunes_itself and result.tuning:
        say(result.tuning.why)
    return result
