"""What a release promises: its names, arguments, flags and JSON keys, and some sound numbers.

To record a release, run this with that release installed: python tests/released/record.py COMMIT
"""

import inspect
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import augment_pc as apc
from augment_pc.cli import main
from augment_pc.cli.commands import commands

COMMANDS = ["fit", "tune", "compare", "check", "design"]


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
        if one.name not in ("self", "cls")
    ]


def members(kind):
    fields = [name for base in kind.__mro__ for name in inspect.get_annotations(base)]
    names = {*dir(kind), *fields} - set(dir(ValueError))
    return {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}


def names():
    """Every public name, with its arguments if users call it."""
    found = {name: getattr(apc, name) for name in apc.__all__}
    found |= {f"datasets.{name}": getattr(apc.datasets, name) for name in apc.datasets.__all__}
    for owner, kind in list(found.items()):
        if inspect.isclass(kind):
            found |= {f"{owner}.{name}": member for name, member in members(kind).items()}
    built = {"PairedComparison", "Phantom", "PseudoGames", "Ridge", "Firth"}
    return {
        name: arguments(one)
        if (callable(one) and not inspect.isclass(one)) or name in built
        else []
        for name, one in found.items()
    }


def flags():
    """Each command's flags, with their choices."""
    return {
        f"{name} {flag}": list(getattr(one.type, "choices", []))
        for name, command in commands.commands.items()
        for one in command.params
        for flag in one.opts
    }


def keys(document, path):
    if isinstance(document, dict):
        for key, value in document.items():
            yield f"{path}.{key}"
            yield from keys(value, f"{path}.{key}")
    elif isinstance(document, list):
        for value in document:
            yield from keys(value, path)


def json_keys():
    found = set()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.json")
        for command in COMMANDS:
            data = ["--example", "baseball_1987", "--home-advantage"]
            main([command, *data, "--format", "json", "--output", str(output)])
            found |= set(keys(json.loads(output.read_text()), command))
    return sorted(found)


def numbers():
    table = apc.WinTable.from_games(apc.datasets.load("icehockey_2010"))
    model = apc.PairedComparison(table, home_advantage=True)
    davidson = apc.PairedComparison(table, ties="davidson")
    probit = apc.PairedComparison(table, link="probit")
    races = apc.PlackettLuce.from_orderings([list("abc"), list("ba"), list("acdb"), list("dca")])
    found = {
        "default": model.fit(apc.Phantom()).leaderboard(),
        "default pseudo-games": model.fit(apc.PseudoGames()).params,
        "default ridge": model.fit(apc.Ridge()).params,
        "firth": model.fit(apc.Firth()).bse,
        "davidson": davidson.fit(apc.Phantom(2, strengths=(-1, 2))).conf_int(),
        "probit": probit.fit(apc.PseudoGames(0.1)).conf_int(),
        "rankings": races.fit(apc.Phantom(0.5)).leaderboard(),
        "clustered": model.fit(apc.Phantom(2), cluster="date").bse,
        "loo": model.tune(method="loo").curve.reset_index(),
        "evidence": model.tune(method="evidence").best.rho,
        "folds": model.tune(folds=5, seed=3).curve.reset_index(),
        "groups": model.tune(groups="date", seed=3).best.rho,
        "compare": model.compare().scores,
        "tuned bootstrap": model.bootstrap(apc.Phantom(), replicates=5, seed=2).values,
    }
    for method in ("bayesian", "nonparametric", "parametric"):
        boot = model.bootstrap(apc.Phantom(2), replicates=20, method=method, seed=1)
        found[f"{method} bootstrap"] = boot.conf_int()
    return {
        name: np.asarray(one, float).ravel()[:48].round(9).tolist() for name, one in found.items()
    }


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "json keys": json_keys(), "numbers": numbers()}
    Path(__file__).with_name(f"{sys.argv[1]}.json").write_text(json.dumps(parts) + "\n")
