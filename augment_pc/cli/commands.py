"""The list of commands, with the flags that each takes. Their work is in files of their own."""

from collections.abc import Callable
from dataclasses import fields

import click

from augment_pc.cli import file_options
from augment_pc.cli import options as groups
from augment_pc.cli.flags import Command, Group, flags_of
from augment_pc.cli.inspection import check, design, read
from augment_pc.cli.next_games import next_games
from augment_pc.cli.options import Options
from augment_pc.cli.predict import predict
from augment_pc.cli.ranking import fit, report
from augment_pc.cli.simulate import simulate
from augment_pc.cli.tuning import backtest, compare, tune

_Work = Callable[[Options], None]
_OF_THE_FILE = file_options.Columns, file_options.Rankings, file_options.File
_DATA = groups.Task, groups.Form, *_OF_THE_FILE, groups.Output
_VALUES = groups.Method, groups.Search, groups.Time
_FIT = *_VALUES, groups.Errors, groups.Moment, groups.Level


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="augment_pc")
def commands() -> None:
    """Rank competitors from head-to-head results, regularized by extra games.

    FILE is CSV or other delimited text, xlsx, xls, ods, JSON, Parquet, PGN or PrefLib, or - for
    standard input. Its layout is detected and stated. COMMAND --help lists a command's flags.

    \b
    Examples:
      augment-pc fit --example icehockey_2010
      augment-pc predict league.csv --home-advantage
      augment-pc report league.csv --output page.html
    """


def _command(
    *own: type[Group], without: tuple[str, ...] = (), name: str = ""
) -> Callable[[_Work], _Work]:
    """Make a function a command, with the data's flags and its `own`, apart from some."""

    def register(work: _Work) -> _Work:
        listed = [group for group in groups.GROUPS.values() if group in (*_DATA, *own)]
        command = Command(
            name or work.__name__,
            callback=lambda **flags: work(Options.of(flags)),
            params=[click.Argument(["file"], required=False), *flags_of(listed, without)],
            help=work.__doc__,
        )
        commands.add_command(command)
        return work

    return register


_NOT_FOR_READING = *(one.name for one in fields(groups.Form)), "until", "plot", "format"
_NOT_FOR_GAMES = "errors_for", "include_idle", "follow", "trajectories", "plot"
_OF_DRAWS = "posterior", "bootstrap", "resample", "jobs"
_NOT_FOR_PAIRING = *_NOT_FOR_GAMES, *_OF_DRAWS, "judge", "intervals"
_NOT_FOR_RUNS = "errors_for", "include_idle", "follow", "trajectories", "handicap", "intervals"
_NOT_FOR_A_PAGE = "errors_for", "trajectories", "plot", "format"

_command(groups.Time, without=(*_NOT_FOR_READING, "drift", "period", "half_life", "horizon"))(read)
_command(*_FIT, groups.View, groups.Judges)(fit)
_command(*_FIT, groups.Fixtures, without=_NOT_FOR_GAMES)(predict)
_command(*_FIT, groups.Fixtures, groups.Runs, without=_NOT_FOR_RUNS)(simulate)
_command(*_FIT, groups.View, groups.Judges, groups.Page, without=_NOT_FOR_A_PAGE)(report)
_command(*_FIT, groups.Batch, groups.Judges, without=_NOT_FOR_PAIRING, name="next")(next_games)
_command(*_VALUES, groups.Backtest, without=("rho", "delta", "lam"))(tune)
_command(groups.Method, groups.Search, without=("method", "grid"))(compare)
_command(groups.Time, groups.Replay, without=("drift", "half_life"))(backtest)
_command()(check)
_command(*_VALUES, groups.Rows, without=("plot",))(design)
