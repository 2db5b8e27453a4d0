"""What a release promises: its names, arguments, flags and JSON keys, and some sound numbers.

To record a release, run this with that release installed: python tests/released/record.py COMMIT
"""

import inspect
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import augment_pc as apc
from augment_pc.cli import main
from augment_pc.cli.commands import commands

BASEBALL = ["--example", "baseball_1987", "--home-advantage"]
HOCKEY = ["--example", "icehockey_2010", "--home-advantage", "--drift", "--period", "month"]
FIXED = ["--rho", "2", "--half-life", "200D"]
MATCH = ["--match", "Boston", "Detroit"]
COMMANDS = {name: [name, *BASEBALL] for name in ("fit", "tune", "compare", "check", "design")} | {
    "predict": ["predict", *BASEBALL, *MATCH],
    "fit --bootstrap": ["fit", *BASEBALL, "--rho", "2", "--bootstrap", "20"],
    "fit --posterior": ["fit", *BASEBALL, "--rho", "2", "--posterior", "1000"],
    "fit --drift": ["fit", *HOCKEY, *FIXED],
    "predict --drift": ["predict", *HOCKEY, *FIXED, "--match", "Yale", "Denver"],
    "tune --drift": ["tune", *HOCKEY],
    "tune --backtest": ["tune", *HOCKEY, "--half-life", "200D", "--backtest", "1"],
}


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
    built = {"PairedComparison", "Phantom", "PseudoGames", "Ridge", "Firth", "Drift", "Rows"}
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
        for flag in [*one.opts, *one.secondary_opts]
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
        for name, command in COMMANDS.items():
            main([*command, "--format", "json", "--output", str(output)])
            found |= set(keys(json.loads(output.read_text()), name))
    return sorted(found)


def numbers():
    found = fits()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", apc.AugmentWarning)
        found |= posteriors() | attributes() | tied_rankings() | predictions() | histories()
    return {name: leading_numbers(one) for name, one in found.items()}


def leading_numbers(value):
    if isinstance(value, pd.DataFrame):
        value = value.select_dtypes(["number", "bool"])
    return np.asarray(value, float).ravel()[:48].round(9).tolist()


def hockey(**options):
    table = apc.WinTable.from_games(apc.datasets.load("icehockey_2010"))
    return apc.PairedComparison(table, **options)


def fits():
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
        "rankings": races.fit(apc.Phantom(0.5)).leaderboard().loc[:, :"ties"],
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
    return found


def posteriors():
    table = apc.WinTable.from_games(apc.datasets.load("baseball_1987"))
    model, found = apc.PairedComparison(table, home_advantage=True), {}
    thin = apc.PairedComparison(apc.WinTable.from_matrix([[0, 3, 1], [0, 0, 2], [0, 1, 0]]))
    for regularizer in (apc.Phantom(), apc.PseudoGames(0.5)):
        draws = model.posterior(regularizer, draws=400, seed=1)
        found[f"posterior, {regularizer.name}"] = draws.leaderboard(reference="Boston")
        found[f"posterior's effects, {regularizer.name}"] = draws.effect_intervals()
    draws = model.posterior(apc.Phantom(2), draws=400, seed=1)
    prediction = draws.get_prediction("Boston", ["Detroit", "New"], allow_unseen=True)
    return found | {
        "posterior's predictions": prediction.summary_frame(),
        "posterior's matrix": draws.probability_matrix(),
        "posterior's contrast": draws.contrast("Boston", "Detroit"),
        "thin default": thin.fit(apc.Phantom()).leaderboard(),
    }


def attributes():
    names, found = [*hockey().competitors, "New"], {}
    table = pd.DataFrame({"letters": [len(name) for name in names]}, names)
    for residual, regularizer in {True: apc.Phantom(2), False: None}.items():
        model = hockey(attributes=table, residual=residual, home_advantage=True)
        result, name = model.fit(regularizer), f"attributes, residual={residual}"
        found |= {
            name: result.leaderboard(reference="Yale"),
            f"{name}, effects": result.effects_table(),
            f"{name}, errors": result.bse,
            f"{name}, parts": result.ability_parts(),
            f"{name}, newcomer": result.get_prediction("New", "Yale").summary_frame(),
            f"{name}, fit": [result.aic, result.deviance, result.df_resid],
        }
    return found


def tied_rankings():
    lists = [["a", {"b", "c"}], ["b", "a"], [{"a", "d"}, "c", "b"], ["d", "c", "a"], ["c", "d"]]
    result = apc.PlackettLuce.from_orderings(lists).fit(apc.Phantom(0.5))
    return {
        "tied rankings": result.conf_int(),
        "tied rankings' winner": result.predict_winner(["a", "b", "d"]),
        "tied rankings' influence": result.influence(),
    }


FIXTURES = pd.DataFrame(
    {"home": ["Yale", "Denver", "New"], "away": ["Miami", "Yale", "Maine"]}
    | {"neutral": [False, True, False], "date": ["2009-11-05", "2010-03-30", "2010-10-01"]}
)


def predictions():
    result = hockey(home_advantage=True, ties="davidson").fit(apc.Phantom(2))
    return {
        "fixtures": result.predict_fixtures(FIXTURES),
        "matrix": result.probability_matrix(),
        "test": result.wald_test("Yale = Denver, home_advantage = 0.3").statistic,
        "residuals": result.resid_deviance,
    }


def histories():
    drift, found = apc.Drift(2, "200D"), {}
    for ties in ("half", "davidson"):
        history = hockey(home_advantage=True, ties=ties).over_time(period="month")
        result, name = history.fit(drift), f"drift, ties={ties}"
        found |= {
            name: result.leaderboard("2010-01-15", reference="Yale"),
            f"{name}, trajectories": result.trajectories(["Yale"]),
            f"{name}, change": result.change("Yale", "2010-06-01", "2010-09-01"),
            f"{name}, contrast": result.contrast("Yale", "Denver", at="2010-06-01"),
            f"{name}, effects": result.effects_table(),
            f"{name}, fixtures": result.predict_fixtures(FIXTURES),
            f"{name}, backtest": history.backtest(drift, cuts=2),
        }
    history = hockey().over_time(period="month")
    rows = [(race, race // 3, name, place) for race in range(9) for place, name in lineup(race)]
    races = pd.DataFrame(rows, columns=["race", "round", "driver", "position"])
    ranked = apc.PlackettLuce.from_frame(races, event="race").over_time().fit(apc.Drift(1, 2))
    return found | {
        "drift's tuning": history.tune().curve.reset_index().replace(np.inf, 0),
        "drift's default": history.fit().leaderboard(),
        "drift's design": history.design(drift).weights[::-40],
        "drift's winner": ranked.predict_winner(["a", "b", "d"], at=4),
    }


def lineup(race):
    return enumerate(["abcd", "badc", "acd", "dba"][race % 4], 1)


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "json keys": json_keys(), "numbers": numbers()}
    Path(__file__).with_name(f"{sys.argv[1]}.json").write_text(json.dumps(parts) + "\n")
