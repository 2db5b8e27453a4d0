"""From flags to a model and a regularizer."""

import os
from typing import Any

import pandas as pd

from augment_pc.augment.firth import Firth
from augment_pc.augment.phantom import Phantom
from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.augment.regularizer import Regularizer
from augment_pc.augment.ridge import Ridge
from augment_pc.cli.output import check_targets, say
from augment_pc.datasets import bundled
from augment_pc.display.text import listing
from augment_pc.errors import DataError
from augment_pc.models.from_file import read_model
from augment_pc.models.model import Model
from augment_pc.reading.columns.header import Header
from augment_pc.reading.columns.request import GAME_COLUMNS, RANKING_COLUMNS
from augment_pc.reading.reader import read_aliases, read_by_competitor

Flags = dict[str, Any]
METHODS = {kind.name: kind for kind in (Regularizer, Ridge, PseudoGames, Phantom, Firth)}
_MODEL_FLAGS = ["formula", "link", "home_advantage", "ties", "pseudo_ties", "top_k"]
_MODEL_FLAGS += ["attributes", "ability", "venue", "tied", "header", "missing", "keep", "skip_bad"]
_MODEL_FLAGS += ["weights", "neutral", "labels", "sheet", "encoding", "delimiter", "decimal"]
_DEFAULTS = {"link": "logit", "ties": "half", "holdout": "games", "engine": "auto"}
_DEFAULTS |= {"resample": "bayesian", "errors": "auto"}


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
    for read in filter(None, [source, *pick(flags, "centres", "attributes", "fixtures").values()]):
        check_targets(read, flags["output"], flags.get("plot"))
    options = pick(flags, *_MODEL_FLAGS, *GAME_COLUMNS, *RANKING_COLUMNS)
    options |= {name: False for name in ("neutral", "venue", "tied") if flags[name] == "none"}
    options["aliases"] = aliases_of(flags)
    model = read_model(
        source, merge_case=not flags["keep_case"], residual=not flags["no_residual"], **options
    )
    say(f"Read {model.describe()}.")
    return model


def aliases_of(flags: Flags) -> dict[str, str] | None:
    """Each other spelling with its name, from files and from OTHER=NAME."""
    aliases: dict[str, str] = {}
    for given in flags["aliases"]:
        other, _, name = given.partition("=")
        if other and name and not os.path.exists(given):
            aliases[other] = name
        else:
            check_targets(given, flags["output"], flags.get("plot"))
            aliases |= read_aliases(given) or {}
    return aliases or None


def regularizer_of(flags: Flags, name: str | None = None) -> Regularizer:
    """The named regularizer with its value, or else the one that the flags ask for."""
    if name is None:
        valued = [n for n, kind in METHODS.items() if flags.get(kind.parameter) is not None]
        name = flags["method"] or [*valued, "none" if flags["no_residual"] else "phantom"][0]
        if stray := [METHODS[other].parameter for other in valued if other != name]:
            raise DataError(f"--{stray[0]} cannot be used with the method '{name}'. Leave it out.")
        if name != "phantom":
            refuse(flags, ["strengths", "centres"], f"with the method '{name}'")
    kind: Any = METHODS[name]
    options = pick(flags, *given(flags, "strengths")) if kind is Phantom else {}
    if kind is Phantom and flags["centres"]:
        options["centres"] = _centres(flags["centres"])
    return kind(flags.get(kind.parameter), **options) if kind.parameter else kind()


def _centres(path: str) -> pd.Series:
    """The abilities in a file such as a saved leaderboard."""
    table = read_by_competitor(path)
    numbers = list(table.select_dtypes("number").columns)
    usual = Header(table.columns).named(["centre", "center", "ability", "rating"])
    if len(columns := usual[:1] or numbers) != 1:
        raise DataError(
            f"{path}: Cannot tell which column holds the centres. Give the file a column of names "
            "and one of numbers, headed 'ability'."
        )
    return table[columns[0]]


def tuning_options(flags: Flags) -> Flags:
    """The keywords of `tune` and `compare`."""
    if flags["tune"] not in (None, "kfold"):
        refuse(flags, ["folds"], f"with --tune {flags['tune']}")
    return {"method": flags["tune"]} | pick(flags, "folds", "groups", "holdout", "seed")
