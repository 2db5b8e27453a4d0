"""Writing results so that names stay text, and files are never half written."""

import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click
import pandas as pd

from augment_pc.augment.regularizer import Regularizer
from augment_pc.cli.options import Options, Output
from augment_pc.display import tables
from augment_pc.display.summary import Summary, ends
from augment_pc.display.text import plain
from augment_pc.errors import DataError
from augment_pc.reading.formats.writing import as_csv, write_whole
from augment_pc.results.fits.tuning import Tuning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The most competitors that a terminal is shown.
_SCROLLABLE = 200
_PICTURES = (".png", ".svg", ".pdf")
#: Endings that promise something other than text.
_NOT_TEXT = (*_PICTURES, ".xlsx", ".xlsm", ".xls", ".ods", ".docx", ".parquet", ".gz", ".zip")


def say(message: str) -> None:
    """Print one line on standard error."""
    with messages():
        click.echo(plain(message), err=True)


@contextmanager
def messages() -> Iterator[None]:
    """If standard error cannot be written, the messages are lost and the work goes on."""
    try:
        yield
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Send the rest nowhere, so that the flush at exit does not fail too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_effects(effects: pd.DataFrame) -> None:
    """For CSV output, which has no room for them."""
    for name, row in effects.iterrows():
        say(f"{name}: {row['estimate']:.4g} (standard error {row['se']:.4g})")


def check_targets(source: str | Path, targets: Output) -> None:
    """Refuse, before any work, files that cannot be written or must not be."""
    output, plot = targets.output, targets.plot
    if plot and plot.suffix.lower() not in _PICTURES:
        raise DataError(f"--plot must end in one of {', '.join(_PICTURES)}; got {plain(plot)}.")
    if output and output.suffix.lower() in _NOT_TEXT:
        raise DataError(
            f"--output cannot write {output.suffix}. The formats are text, CSV, JSON, HTML and "
            "LaTeX. For a spreadsheet, write a .csv file, with --format csv where that is a flag."
        )
    if output and plot and os.path.realpath(output) == os.path.realpath(plot):
        raise DataError("--output and --plot name the same file. Give each its own.")
    for target in filter(None, (output, plot)):
        same = False
        with suppress(OSError, ValueError, AttributeError):  # one of the two is no file yet
            read = (
                os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).expanduser().stat()
            )
            same = os.path.samestat(read, target.stat())
        if same:
            raise DataError(f"{plain(target)} is the input, which is never overwritten. Rename it.")
        if not os.path.isdir(target.parent):
            raise DataError(f"Cannot write {plain(target)}: there is no such folder. Create it.")


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """A frame's rows for JSON, with dates as text and null for what is not finite."""
    frame = frame.reset_index(allow_duplicates=True)
    is_known = frame.notna() & ~frame.isin([math.inf, -math.inf])
    for at, (_, values) in enumerate(frame.items()):
        if values.dtype.kind == "M":
            frame.isetitem(at, values.astype(str))
    return frame.astype(object).where(is_known, None).to_dict("records")


def described(regularizer: Regularizer) -> dict[str, object]:
    """JSON has no infinity, so an endless half-life is null."""
    fields = {name: value for name, value in vars(regularizer).items() if value is not None}
    finite = {name: None if value == math.inf else value for name, value in fields.items()}
    return {"method": regularizer.name} | finite


def for_terminal(options: Options, board: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A long leaderboard's ends and a note, for a person at a terminal. All others get it whole."""
    is_watched = options.output.format == "table" and sys.stdout and sys.stdout.isatty()
    if not is_watched or options.output.output or options.view.top:
        return board, []
    return ends(board, _SCROLLABLE, "--output FILE, or a pipe as in '| less',")


def write(
    target: Output,
    frame: pd.DataFrame,
    report: Summary | str | None,
    document: Callable[[], dict[str, Any]],
) -> None:
    """CSV is the frame, JSON the document, and the rest the report or else the frame."""
    form = target.format
    if form == "csv":
        text = as_csv(frame.reset_index(allow_duplicates=True)).removesuffix("\n")
    elif form == "json":
        text = json.dumps(document(), indent=2, allow_nan=False)
    elif isinstance(report, Summary):
        text = {"table": report.as_text, "html": report.as_html, "latex": report.as_latex}[form]()
    else:
        text = report if report and form == "table" else tables.RENDERERS[form](frame, None)
    # People read a table in their terminal's encoding. Programs get UTF-8.
    encoding = getattr(sys.stdout, "encoding", None) if form == "table" else None
    send(text + "\n", target.output, (not target.output and encoding) or "utf-8")


def write_tuning(target: Output, tuning: Tuning, best: object) -> None:
    """The curve and any picture of it. JSON has `best` for the chosen regularizer."""
    draw(target.plot, tuning.plot)
    head = {"best": best, "method": tuning.method, "notes": tuning.notes}
    report = replace(tuning.summary(), notes=[])  # they were given as a warning
    write(target, tuning.curve, report, lambda: head | {"curve": records(tuning.curve)})


def send(text: str, output: Path | None, encoding: str = "utf-8") -> None:
    """To the file, or else to standard output."""
    content = text.encode(encoding, "backslashreplace")
    if output:
        write_whole(output, content)
        return
    if sys.stdout is None or sys.stdout.closed:
        raise DataError("Cannot write the output: standard output is closed. Use --output.")
    try:
        click.echo(content if hasattr(sys.stdout, "buffer") else text, nl=False)
    except OSError as error:
        _discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise DataError(f"Cannot write the output: {error.strerror}.") from None


def draw(path: Path | None, plot: Callable[[], "Axes"]) -> None:
    """Save the picture, if one was asked for."""
    if path:
        import matplotlib

        matplotlib.use("Agg")
        from matplotlib import pyplot
        from matplotlib.figure import Figure

        figure, picture = plot().figure, io.BytesIO()
        assert isinstance(figure, Figure)
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
        pyplot.close(figure)
        write_whole(path, picture.getvalue())
