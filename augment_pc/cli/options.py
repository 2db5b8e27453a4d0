"""The command's flags, in groups. Each has the name of the library's keyword."""

from collections.abc import Iterable
from pathlib import Path

import click

from augment_pc.augment.design import CONSTRAINTS
from augment_pc.cli.headings import Decorator, Heading, together
from augment_pc.datasets import NAMES
from augment_pc.inference.engines.fitting import ENGINES
from augment_pc.inference.tuning import plans
from augment_pc.inference.uncertainty import resampling
from augment_pc.models.core import ERRORS
from augment_pc.models.paired_comparison import TIES
from augment_pc.numerics.links import LINKS
from augment_pc.results.leaderboard import SCALES

_TASK, _MODEL, _VIEW, _OUTPUT = Heading.TASK, Heading.MODEL, Heading.VIEW, Heading.OUTPUT
_DRIFT, _REGULARIZER, _TUNING = Heading.DRIFT, Heading.REGULARIZER, Heading.TUNING
_ERRORS, _COLUMNS, _RANKINGS, _FILE = (
    Heading.ERRORS,
    Heading.COLUMNS,
    Heading.RANKINGS,
    Heading.FILE,
)
_PATH = click.Path(dir_okay=False, readable=False, path_type=Path)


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
    _TASK.choice("example", NAMES, "Use a bundled data set in place of FILE."),
    _COLUMNS.flag("winner", "The winners' column.", "COLUMN"),
    _COLUMNS.flag("loser", "The losers' column.", "COLUMN"),
    _COLUMNS.flag("first", "The first, or home, side.", "COLUMN"),
    _COLUMNS.flag("second", "The second side.", "COLUMN"),
    _COLUMNS.flag("outcome", "1/0/0.5, W/L/D, a side or the winner's name.", "COLUMN"),
    _COLUMNS.flag("scores", "Both sides' scores, or one column like 3-1.", "A,B", type=_columns),
    _COLUMNS.flag(
        "counts", "Wins, losses and ties, or one column of repeats.", "W,L,T", type=_columns
    ),
    _COLUMNS.flag(
        "labels", "What the outcome's labels mean, or 'names'.", "X=1,Y=0,Z=skip", type=_labels
    ),
    _COLUMNS.flag("weights", "Each game's or ranking's weight.", "COLUMN"),
    _COLUMNS.flag("neutral", "True at a neutral venue; 'none' ignores such a column.", "COLUMN"),
    _COLUMNS.flag("venue", "Home, away or neutral, for the first side or the winner.", "COLUMN"),
    _COLUMNS.flag("tied", "True where the game was a tie.", "COLUMN"),
    _RANKINGS.flag("event", "The race or ballot.", "COLUMN"),
    _RANKINGS.flag("competitor", "The name.", "COLUMN"),
    _RANKINGS.flag("position", "The place, 1 for the best.", "COLUMN"),
    _RANKINGS.flag("top-k", "An empty position is behind all others.", is_flag=True),
    _FILE.flag("sheet", "The sheet of a workbook.", "NAME"),
    _FILE.flag("encoding", "The text encoding, such as cp1250.", "NAME"),
    _FILE.flag("delimiter", "One character, or 'tab'.", "CHAR"),
    _FILE.flag("decimal", "The decimal mark, '.' or ','.", "CHAR"),
    _FILE.flag("header", "The header's line, or 'none'.", "LINE", type=_header),
    _FILE.flag("missing", "Markers of an empty cell.", "A,B", type=_columns),
    _FILE.flag(
        "keep",
        "Use only the rows with this value, or with != all others.",
        "COLUMN=VALUE",
        multiple=True,
    ),
    _FILE.flag("aliases", "Other spellings and their names, or OTHER=NAME.", "FILE", multiple=True),
    _FILE.flag("skip-bad", "Leave out rows that cannot be read, and count them.", is_flag=True),
    _FILE.flag("keep-case", "Keep apart names that differ only in letter case.", is_flag=True),
    _MODEL.flag("formula", "As 'won ~ versus(a, b) + rest'. It is run as Python code.", "TEXT"),
    _MODEL.flag("attributes", "A table by competitor, which predicts abilities.", "FILE"),
    _MODEL.flag("ability", "A formula in the attributes.  [default: all of them]", "TEXT"),
    _MODEL.flag("no-residual", "Make each ability its attributes' part alone.", is_flag=True),
    _MODEL.choice("link", LINKS, "Bradley-Terry or Thurstone-Mosteller.", default="logit"),
    _MODEL.flag("home-advantage", "Estimate the first side's advantage.", is_flag=True),
    _MODEL.choice("ties", TIES, "Half a win, left out, or modelled.", default="half"),
    _MODEL.flag("pseudo-ties", "Extra games that steady Davidson's ties.", "NUMBER", default=0.0),
)
VALUES = together(
    _REGULARIZER.flag("rho", "The phantom's weight; tuned if absent.", "NUMBER", type=float),
    _REGULARIZER.flag(
        "delta", "The pseudo-games for each pair; tuned if absent.", "NUMBER", type=float
    ),
    _REGULARIZER.flag("lam", "The ridge penalty; tuned if absent.", "NUMBER", type=float),
)
PHANTOM = together(
    _REGULARIZER.flag("strengths", "Those of several phantoms.", "-1,0,1", type=_numbers),
    _REGULARIZER.flag(
        "centres", "Names and known abilities, at which their phantoms stand.", "FILE"
    ),
)
GRID = _TUNING.flag("grid", "The values to try.", "A,B,...", type=_numbers)
TUNING = together(
    _TUNING.choice("tune", plans.METHODS, "How to choose the value.  [default: as suits the data]"),
    _TUNING.flag("folds", "The number of folds, or a column of them.", "N|COLUMN", type=_folds),
    _TUNING.flag("groups", "Keep these groups whole in folds and resamples.", "COLUMN"),
    _TUNING.choice("holdout", plans.HOLDOUTS, "What a fold is made of.", default="games"),
    _TUNING.flag("seed", "For folds and resamples.", "N", default=0),
)
WALD = together(
    _REGULARIZER.choice("engine", ENGINES, "What does the fitting.", default="auto"),
    _ERRORS.choice(
        "errors", ERRORS, "Take a tuned value as known, or use a sandwich.", default="auto"
    ),
    _ERRORS.flag("cluster", "Use sandwich errors, clustered by this.", "COLUMN"),
)
POSTERIOR = together(
    _ERRORS.flag("posterior", "Take intervals from this many posterior draws.", "N", type=int),
    _ERRORS.flag("jobs", "Workers for the draws; -1 for all.", "N", type=int),
)
BOOTSTRAP = together(
    _ERRORS.flag("bootstrap", "Take intervals from this many replicates.", "N", type=int),
    _ERRORS.choice("resample", resampling.METHODS, "The kind of bootstrap.", default="bayesian"),
)
ERRORS_FOR = _ERRORS.flag(
    "errors-for", "Work out errors only for these; repeat it.", "NAME", multiple=True
)
VIEW = together(
    _VIEW.flag("top", "Show only the best N.", "N", type=click.IntRange(1)),
    _VIEW.choice("scale", SCALES, "The abilities' scale.", default="log-odds"),
    _VIEW.flag("reference", "Measure from this competitor, not the mean.", "NAME"),
    _VIEW.flag("anchor", "The Elo rating of the mean or the reference.", "RATING", type=float),
)
FIXTURES = together(
    _TASK.flag(
        "match", "Predict this game, with A at home; repeat it.", "A B", nargs=2, multiple=True
    ),
    _TASK.flag("fixtures", "Predict the games that this file lists.", "FILE"),
    _TASK.flag("fixtures-sheet", "Their sheet, in that workbook or else in the main one.", "NAME"),
    _TASK.flag("neutral-site", "Predict every game as at a neutral venue.", is_flag=True),
)
PAGE = together(
    _OUTPUT.flag("output", "Write the page here, and not to standard output.", "FILE", type=_PATH),
    _OUTPUT.flag("title", "The page's title.", "TEXT"),
)
DRIFT = together(
    _DRIFT.flag("drift", "Let abilities change over time.", is_flag=True),
    _DRIFT.flag("time", "The dates, seasons or rounds; found if absent.", "COLUMN"),
    _DRIFT.flag("dayfirst/--monthfirst", "How to read dates such as 03/04/2021.", default=None),
    _DRIFT.flag("period", "Within which an ability is constant: year, month, 14D, 1.", "LENGTH"),
    _DRIFT.flag(
        "half-life", "Of an ability's memory, as 1500D or '4 years'; tuned if absent.", "LENGTH"
    ),
    _DRIFT.flag("horizon", "How far ahead tuning forecasts.", "LENGTH"),
)
GAMES_AT = _DRIFT.flag("at", "One date for all the games.  [default: each one's own]", "DATE")
DRIFT_VIEW = together(
    _DRIFT.flag("at", "The leaderboard's date.  [default: the last game's]", "DATE"),
    _DRIFT.flag("include-idle", "List the long idle too.", is_flag=True),
    _DRIFT.flag("follow", "Whose trajectory to give; repeat it.", "NAME", multiple=True),
)
TRAJECTORIES = _DRIFT.flag("trajectories", "Print every period, not the leaderboard.", is_flag=True)
BACKTEST = _DRIFT.flag("backtest", "Score forecasts from this many cuts.", "N", type=int)
CONSTRAINT = _VIEW.choice("constraint", CONSTRAINTS, "What pins the last ability.", default="sum")
PLOT = _OUTPUT.flag("plot", "Draw a picture too: png, svg or pdf.", "FILE", type=_PATH)
OUTPUT = together(
    _OUTPUT.choice(
        "format", ["table", "csv", "json", "html", "latex"], "Of the output.", default="table"
    ),
    _OUTPUT.flag("output", "Write here, and not to standard output.", "FILE", type=_PATH),
)


def method(choices: Iterable[str]) -> Decorator:
    """The flag that picks one of these regularizers."""
    return _REGULARIZER.choice("method", choices, "The regularizer.  [default: phantom]")
