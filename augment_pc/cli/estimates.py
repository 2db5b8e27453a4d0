"""The fit, the draws or the tuning that the flags ask for."""

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli.inputs import (
    Flags,
    given,
    model_of,
    pick,
    refuse,
    regularizer_of,
    tuning_options,
)
from augment_pc.cli.output import say
from augment_pc.models.model import Model
from augment_pc.results.bootstrap import Bootstrap
from augment_pc.results.posterior import Posterior
from augment_pc.results.result import Result
from augment_pc.results.tuning import Tuning


def estimates_of(
    flags: Flags, model: Model | None = None
) -> tuple[Model, Result | Bootstrap | Posterior]:
    """The model, read once the flags are known to be sound, and its fit, bootstrap or posterior."""
    wald_only = ["engine", "cluster", "errors", "errors_for"]
    if flags["posterior"] is not None:
        tuning_only = ["tune", "folds", "groups", "holdout", "grid"]
        refuse(flags, [*wald_only, *tuning_only, "bootstrap", "resample"], "with --posterior")
        regularizer, model = regularizer_of(flags), model or model_of(flags)
        options = {"draws": flags["posterior"], "seed": flags["seed"], "n_jobs": flags["jobs"]}
        return model, model.posterior(regularizer, **options)
    if flags.get("bootstrap") is not None:
        refuse(flags, wald_only, "with --bootstrap")
        model, chosen = model_and_value(flags, model)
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
        regularizer, model = regularizer_of(flags), model or model_of(flags)
        result = model.fit(regularizer, **options)  # which keeps the clusters whole in tuning
        if result.tuning:
            say(result.tuning.why)
        return model, result
    model, chosen = model_and_value(flags, model, groups_only_tune=True)
    return model, model.fit(chosen, **options)


def model_and_value(
    flags: Flags, model: Model | None = None, *, groups_only_tune: bool = False
) -> tuple[Model, Regularizer | Tuning]:
    """The model, and a regularizer that has a value or else its tuning."""
    regularizer = regularizer_of(flags)
    if regularizer.value is not None:
        idle = ["tune", "folds", "holdout", "grid", *(["groups"] if groups_only_tune else [])]
        refuse(flags, idle, "when nothing is tuned")
        return model or model_of(flags), regularizer
    model = model or model_of(flags)
    tuning = model.tune(regularizer, grid=flags["grid"], **tuning_options(flags))
    say(tuning.why)
    return model, tuning
