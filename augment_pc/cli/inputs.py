"""From flags to a model and a regularizer."""

from typing import Any

import pandas as pd

from augment_pc import reading
from augment_pc.augment.firth import Firth
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import Ordinary, Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.cli.output import check_targets, say
from augment_pc.datasets import bundled
from augment_pc.display.text import listing, quoted
from augment_pc.errors import DataError
from augment_pc.layouts import long_rankings as rankings
from augment_pc.layouts.cleaning import clean_names
from augment_pc.models.model import Model
from augment_pc.models.paired_comparison import PairedComparison
from augment_pc.models.plackett_luce import PlackettLuce

Flags = dict[str, Any]
METHODS = {kind._name: kind for kind in (Ordinary, Ridge, PseudoGames, Phantom, Firth)}
_RANKINGS = ["event", "competitor", "position"]
_DEFAULTS = {"link": "logit", "ties": "half", "holdout": "games", "engine": "auto"}
_DEFAULTS |= {"resample": "bayesian"}


def pick(flags: Flags, *names: str) -> Flags:
    """Some of the flags, as keyword arguments."""
    return {name: flags.get(name) for name in names}


def given(flags: Flags, *names: str) -> list[str]:
    """Those of the named flags that say something other than the default."""
    return [name for name in names if flags.get(name) and flags[name] != _DEFAULTS.get(name)]


def refuse(flags: Flags, names: list[str], reason: str) -> None:
    """Refuse flags that would have no effect."""
    if idle := given(flags, *names):
        spelt = listing(["--" + name.replace("_", "-") for name in idle])
        raise DataError(
            f"{spelt} cannot be used {reason}. Leave {'them' if idle[1:] else 'it'} out."
        )


def model_of(flags: Flags) -> Model:
    """Read the file, say how it was read, and build the model."""
    if (flags["file"] is None) == (flags["example"] is None):
        raise DataError("Give one FILE ('-' for standard input), or --example NAME.")
    source = flags["file"] if flags["example"] is None else bundled.path_of(flags["example"])
    check_targets(source, flags["output"], flags.get("plot"))
    if flags["neutral"] == "none":
        flags = flags | {"neutral": False}
    sides = None
    if flags["formula"] is not None:
        from augment_pc.layouts.formula import Parsed

        sides = Parsed(flags["formula"]).sides
    wanted = sides or reading.named_columns(flags) + [flags[n] for n in given(flags, *_RANKINGS)]
    frame = reading.load(source, wanted, **pick(flags, "sheet", "encoding", "delimiter", "decimal"))
    ranked = reading.holds_rankings(frame) and not given(flags, *reading.GAME_COLUMNS)
    if sides is None and (ranked or given(flags, *_RANKINGS, "top_k")):
        return _rankings(frame, flags)
    model = _games(frame, flags, sides)
    say(f"Read {model._likelihood.describe()}: {model.table.layout}.")
    return model


def _games(frame: pd.DataFrame, flags: Flags, sides: list[Any] | None) -> PairedComparison:
    options, merge_case = pick(flags, "link", "ties", "pseudo_ties"), not flags["keep_case"]
    columns = pick(flags, "weights", "neutral", "labels")
    if sides is None:
        table = reading.table_in(frame, merge_case, **columns, **pick(flags, *reading.GAME_COLUMNS))
        return PairedComparison(table, home_advantage=flags["home_advantage"], **options)
    reason = "with --formula, which names the columns and whose intercept is the home advantage"
    refuse(flags, [*reading.GAME_COLUMNS, *_RANKINGS, "top_k", "home_advantage"], reason)
    frame = reading.typed_frame(frame, sides, merge_case)
    return PairedComparison._from_formula(flags["formula"], frame, {}, **columns, **options)


def _rankings(frame: pd.DataFrame, flags: Flags) -> PlackettLuce:
    others = ["labels", "neutral", "link", "home_advantage", "ties", "pseudo_ties"]
    refuse(flags, [*reading.GAME_COLUMNS, *others], "with rankings")
    columns = rankings.find_columns(frame, **pick(flags, *_RANKINGS))
    clean_names(frame, [columns["competitor"]], not flags["keep_case"])
    clean_names(frame, [columns["event"]], merge_case=False)
    model = PlackettLuce(
        rankings.from_frame(frame, columns, flags["top_k"], flags["weights"], None)
    )
    layout = "; ".join(f"{role} {quoted(name)}" for role, name in columns.items())
    say(f"Read {model._likelihood.describe()}: {layout}.")
    return model


def regularizer_of(flags: Flags, name: str | None = None) -> Regularizer:
    """The named regularizer with its value, or else the one that the flags ask for."""
    if name is None:
        valued = [n for n, kind in METHODS.items() if flags.get(kind._symbol) is not None]
        name = flags["method"] or [*valued, "phantom"][0]
        if stray := [METHODS[other]._symbol for other in valued if other != name]:
            raise DataError(f"--{stray[0]} cannot be used with the method '{name}'. Leave it out.")
        if name != "phantom":
            refuse(flags, ["strengths"], f"with the method '{name}'")
    kind: Any = METHODS[name]
    options = pick(flags, *given(flags, "strengths")) if kind is Phantom else {}
    return kind(flags.get(kind._symbol), **options) if kind._symbol else kind()


def tuning_options(flags: Flags) -> Flags:
    """The keywords of `tune` and `compare`."""
    if flags["tune"] not in (None, "kfold"):
        refuse(flags, ["folds"], f"with --tune {flags['tune']}")
    return {"method": flags["tune"]} | pick(flags, "folds", "groups", "holdout", "seed")
