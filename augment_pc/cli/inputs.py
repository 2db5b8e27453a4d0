"""From flags to a model and a regularizer."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from augment_pc.augment.drift import Drift
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli.options import METHODS, Options
from augment_pc.cli.output import check_targets, say
from augment_pc.data.pairs import ABILITIES, EFFECTS
from augment_pc.datasets import bundled
from augment_pc.display.text import quoted_list
from augment_pc.errors import DataError
from augment_pc.models.competitors import CompetitorModel
from augment_pc.models.from_file import read_model
from augment_pc.models.model import Model
from augment_pc.models.paired_comparison import PairedComparison, with_fixed
from augment_pc.numerics.links import get_link
from augment_pc.reading.reader import read_aliases
from augment_pc.results.leaderboards.published import in_log_odds, read_abilities


def source_of(options: Options) -> str | Path:
    """The file to read, once it is known that no input will be overwritten."""
    path, example = options.path, options.task.example
    if (path is None) == (example is None):
        raise DataError("Give one FILE ('-' for standard input), or --example NAME.")
    source = bundled.path_of(example) if example else str(path)
    others = options.method.centres, options.form.attributes, options.fixtures.fixtures
    for read in filter(None, [source, *others, options.form.fixed, options.runs.divisions]):
        check_targets(read, options.output)
    return source


def reading_keywords(options: Options) -> dict[str, Any]:
    """Those of `read_table`."""
    keywords = vars(options.columns) | vars(options.rankings) | vars(options.file)
    keywords |= {name: False for name in ("neutral", "venue", "tied") if keywords[name] == "none"}
    keywords["merge_case"] = not keywords.pop("keep_case")
    return keywords | {"aliases": aliases_of(options)}


def model_of(options: Options, predicts_unplayed: bool = False) -> Model:
    """Read the file, say how it was read, and build the model."""
    form = dict(vars(options.form))
    form["residual"] = not form.pop("no_residual")
    if (scale := form.pop("margin_scale")) is not None:
        form["margins"] = scale
    fixed = form.pop("fixed")
    keywords = reading_keywords(options)
    keywords["predicts_unplayed"] = predicts_unplayed
    model: Model = read_model(source_of(options), **form, **keywords)
    if (until := options.task.until) is not None:
        model = model.until(
            until, options.time.time, dayfirst=options.time.dayfirst, skip_bad=options.file.skip_bad
        )
    if fixed:
        link, anchor = get_link(options.form.link), options.view.anchor
        model = with_fixed(model, in_log_odds(read_abilities(fixed), link, anchor))
    say(f"Read {model.describe()}.")
    return model


def point_to_margins(model: Model) -> None:
    """Say so if the file has scores that the model could have used."""
    if isinstance(model, PairedComparison) and (columns := model.unused_scores()):
        scores = quoted_list(columns)
        say(f"note: Only who won is used. To learn from the scores in {scores}, add --margins.")


def aliases_of(options: Options) -> dict[str, str] | None:
    """Each other spelling with its name, from files and from OTHER=NAME."""
    aliases: dict[str, str] = {}
    for given in options.file.aliases:
        other, _, name = given.partition("=")
        if other and name and not os.path.exists(given):
            aliases[other] = name
        else:
            check_targets(given, options.output)
            aliases |= read_aliases(given) or {}
    return aliases or None


def games_in(options: Options, model: Model, source: Any, sheet: str | None = None) -> pd.DataFrame:
    """Those of another file or of some pairs, read as the results were."""
    file = options.file
    like: dict[str, Any] = {"encoding": file.encoding, "decimal": file.decimal, "sheet": sheet}
    return model.fixtures(
        source, merge_case=not file.keep_case, aliases=aliases_of(options), **like
    )


def regularizer_of(options: Options, name: str | None = None) -> Regularizer:
    """The named regularizer with its value, or else the one that the flags ask for."""
    method, values = options.method, vars(options.method)
    if options.time.drift:
        return Drift(method.rho, options.time.half_life)
    if name is None:
        valued = [name for name, kind in METHODS.items() if values.get(kind.parameter) is not None]
        name = method.method or [*valued, "none" if options.form.no_residual else "phantom"][0]
        if stray := [METHODS[other].parameter for other in valued if other != name]:
            raise DataError(f"--{stray[0]} cannot be used with the method '{name}'. Leave it out.")
        if name != "phantom":
            options.refuse(["strengths", "centres"], f"with the method '{name}'")
    kind: Any = METHODS[name]
    if kind is Phantom:
        centres = read_abilities(method.centres) if method.centres else None
        return Phantom(method.rho, strengths=method.strengths or (0.0,), centres=centres)
    return kind(values[kind.parameter]) if kind.parameter else kind()


def regularizers_of(
    options: Options, model: CompetitorModel, name: str | None = None
) -> dict[str, Regularizer]:
    """`regularizer_of` for the abilities, and a phantom for each other term that is to have one."""
    method, named = options.method, {ABILITIES: regularizer_of(options, name)}
    if options.form.context:
        context = next(term for term in model.terms if term not in (ABILITIES, EFFECTS))
        named[context] = Phantom(method.context_rho)
    if method.shrink_effects or method.effects_rho is not None:
        named[EFFECTS] = Phantom(method.effects_rho)
    if method.prior:
        options.refuse(["shrink_effects", "effects_rho"], "with --prior")
        if [term for term, _ in method.prior] != [EFFECTS]:
            raise DataError(
                f"A model of competitors takes one prior, for all its effects. Write --prior "
                f"{EFFECTS}=LOW,HIGH."
            )
    return named | dict(method.prior)


def tuning_keywords(options: Options) -> dict[str, Any]:
    """Those of `tune` and `compare`."""
    search = options.search
    if search.tune not in (None, "kfold"):
        options.refuse(["folds"], f"with --tune {search.tune}")
    held_out = {"folds": search.folds, "groups": search.groups, "holdout": search.holdout}
    return {"method": search.tune, "seed": search.seed} | held_out
