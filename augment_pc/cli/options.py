"""The command's flags, in groups. Each has the name of the library's keyword."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from augment_pc.augment.design import CONSTRAINTS
from augment_pc.datasets import NAMES
from augment_pc.engines.fitting import ENGINES
from augment_pc.links import LINKS
from augment_pc.models.core import ERRORS
from augment_pc.models.paired_comparison import TIES
from augment_pc.results.leaderboard import SCALES
from augment_pc.tuning import plans
from augment_pc.uncertainty import resampling

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_PATH = click.Path(dir_okay=False, readable=False, path_type=Path)


def together(*decorators: Decorator) -> Decorator:
    """Several decorators as one, in the order in which help lists them."""

    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _flag(name: str, help: str, metavar: str | None = None, **more: Any) -> Decorator:
    return click.option(f"--{name}", help=help, metavar=metavar, show_default=True, **more)


def _choice(name: str, choices: Iterable[str], help: str, **more: Any) -> Decorator:
    return _flag(name, help, type=click.Choice(list(choices)), **more)


def _columns(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def _numbers(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def _folds(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _labels(text: str) -> dict[str, float | None] | str:
    if text == "names":
        return text
    meanings = {"1": 1.0, "0": 0.0, "0.5": 0.5, "skip": None}
    pairs = [part.rpartition("=") for part in text.split(",")]
    if not all(label and value.strip() in meanings for label, _, value in pairs):
        raise click.BadParameter("write it as up=1,down=0,level=0.5,void=skip or as names")
    return {label: meanings[value.strip()] for label, _, value in pairs}


def _header(text: str) -> int:
    if text != "none" and not (text.isdecimal() and int(text)):
        raise click.BadParameter("give its line, counted from 1, or none")
    return text != "none" and int(text)


DATA = together(
    click.argument("file", required=False),
    _choice("example", NAMES, "Use a bundled data set in place of FILE."),
    _flag("winner", "The winners' column.", "COLUMN"),
    _flag("loser", "The losers' column.", "COLUMN"),
    _flag("first", "The first, or home, side.", "COLUMN"),
    _flag("second", "The second side.", "COLUMN"),
    _flag("outcome", "1/0/0.5, W/L/D, a side or the winner's name.", "COLUMN"),
    _flag("scores", "Both sides' scores, or one column like 3-1.", "A,B", type=_columns),
    _flag("counts", "Wins, losses and ties, or one column of repeats.", "W,L,T", type=_columns),
    _flag("labels", "What the outcome's labels mean, or 'names'.", "X=1,Y=0,Z=skip", type=_labels),
    _flag("weights", "Each game's or ranking's weight.", "COLUMN"),
    _flag("neutral", "True at a neutral venue; 'none' ignores such a column.", "COLUMN"),
    _flag("venue", "Home, away or neutral, for the first side or the winner.", "COLUMN"),
    _flag("tied", "True where the game was a tie.", "COLUMN"),
    _flag("event", "For rankings: the race or ballot.", "COLUMN"),
    _flag("competitor", "For rankings: the name.", "COLUMN"),
    _flag("position", "For rankings: the place, 1 for the best.", "COLUMN"),
    _flag("top-k", "For rankings: an empty position is behind all others.", is_flag=True),
    _flag("sheet", "The sheet of a workbook.", "NAME"),
    _flag("encoding", "The text encoding, such as cp1250.", "NAME"),
    _flag("delimiter", "One character, or 'tab'.", "CHAR"),
    _flag("decimal", "The decimal mark, '.' or ','.", "CHAR"),
    _flag("header", "The header's line, or 'none'.", "LINE", type=_header),
    _flag("missing", "Markers of an empty cell.", "A,B", type=_columns),
    _flag(
        "keep",
        "Use only the rows with this value, or with != all others.",
        "COLUMN=VALUE",
        multiple=True,
    ),
    _flag("aliases", "Other spellings and their names, or OTHER=NAME.", "FILE", multiple=True),
    _flag("skip-bad", "Leave out rows that cannot be read, and count them.", is_flag=True),
    _flag("keep-case", "Keep apart names that differ only in letter case.", is_flag=True),
    _flag("formula", "As 'won ~ versus(a, b) + rest'. It is run as Python code.", "TEXT"),
    _flag("attributes", "A table by competitor, which predicts abilities.", "FILE"),
    _flag("ability", "A formula in the attributes.  [default: all of them]", "TEXT"),
    _flag("no-residual", "Make each ability its attributes' part alone.", is_flag=True),
    _choice("link", LINKS, "Bradley-Terry or Thurstone-Mosteller.", default="logit"),
    _flag("home-advantage", "Estimate the first side's advantage.", is_flag=True),
    _choice("ties", TIES, "Half a win, left out, or modelled.", default="half"),
    _flag("pseudo-ties", "Extra games that steady Davidson's ties.", "NUMBER", default=0.0),
)
VALUES = together(
    _flag("rho", "The phantom's weight; tuned if absent.", "NUMBER", type=float),
    _flag("delta", "The pseudo-games for each pair; tuned if absent.", "NUMBER", type=float),
    _flag("lam", "The ridge penalty; tuned if absent.", "NUMBER", type=float),
)
PHANTOM = together(
    _flag("strengths", "Those of several phantoms.", "-1,0,1", type=_numbers),
    _flag("centres", "Names and known abilities, at which their phantoms stand.", "FILE"),
)
GRID = _flag("grid", "The values to try.", "A,B,...", type=_numbers)
TUNING = together(
    _choice("tune", plans.METHODS, "How to choose the value.  [default: loo, checked]"),
    _flag("folds", "The number of folds, or a column of them.", "N|COLUMN", type=_folds),
    _flag("groups", "Keep these groups whole in folds and resamples.", "COLUMN"),
    _choice("holdout", plans.HOLDOUTS, "What a fold is made of.", default="games"),
    _flag("seed", "For folds and resamples.", "N", default=0),
)
FIT = together(
    _choice("engine", ENGINES, "What does the fitting.", default="auto"),
    _choice("errors", ERRORS, "Take a tuned value as known, or use a sandwich.", default="auto"),
    _flag("cluster", "Use sandwich errors, clustered by this.", "COLUMN"),
    _flag("bootstrap", "Take intervals from this many replicates.", "N", type=int),
    _choice("resample", resampling.METHODS, "The kind of bootstrap.", default="bayesian"),
    _flag("posterior", "Take intervals from this many posterior draws.", "N", type=int),
    _flag("jobs", "Workers for the bootstrap or posterior; -1 for all.", "N", type=int),
    _flag("reference", "Measure from this competitor, not the mean.", "NAME"),
    _choice("scale", SCALES, "The abilities' scale.", default="log-odds"),
    _flag("anchor", "The Elo rating of the mean or the reference.", "RATING", type=float),
    _flag("top", "Show only the best N.", "N", type=click.IntRange(1)),
    _flag("errors-for", "Work out errors only for these; repeat it.", "NAME", multiple=True),
)
DRIFT = together(
    _flag("drift", "Let abilities change over time.", is_flag=True),
    _flag("time", "The dates, seasons or rounds; found if absent.", "COLUMN"),
    _flag("dayfirst/--monthfirst", "How to read dates such as 03/04/2021.", default=None),
    _flag("period", "Within which an ability is constant: year, month, 14D, 1.", "LENGTH"),
    _flag("half-life", "Of an ability's memory, as 1500D or '4 years'; tuned if absent.", "LENGTH"),
    _flag("horizon", "How far ahead tuning forecasts.", "LENGTH"),
)
AT = _flag("at", "With --drift: the date to speak of.  [default: the last game's]", "DATE")
DRIFT_VIEW = together(
    AT,
    _flag("include-idle", "With --drift: list the long idle too.", is_flag=True),
    _flag("trajectories", "With --drift: print every period, not the leaderboard.", is_flag=True),
    _flag("follow", "With --drift: whose trajectory to give; repeat it.", "NAME", multiple=True),
)
BACKTEST = _flag("backtest", "With --drift: score forecasts from this many cuts.", "N", type=int)
CONSTRAINT = _choice("constraint", CONSTRAINTS, "What pins the last ability.", default="sum")
PLOT = _flag("plot", "Draw a picture too: png, svg or pdf.", "FILE", type=_PATH)
OUTPUT = together(
    _choice("format", ["table", "csv", "json", "html", "latex"], "Of the output.", default="table"),
    _flag("output", "Write here, and not to standard output.", "FILE", type=_PATH),
)


def method(choices: Iterable[str]) -> Decorator:
    """The flag that picks one of these regularizers."""
    return _choice("method", choices, "The regularizer.  [default: phantom]")
