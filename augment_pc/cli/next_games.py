"""What the next command does."""

import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from augment_pc.cli.estimates import estimates_of, refuse_idle_flags
from augment_pc.cli.inputs import aliases_of, games_in, model_of, reading_keywords, source_of
from augment_pc.cli.judging import judged
from augment_pc.cli.options import Options
from augment_pc.cli.output import check_targets, records, say, send, write
from augment_pc.data.games import Games
from augment_pc.data.names import fold
from augment_pc.data.source import Source
from augment_pc.data.source import source_of as file_of
from augment_pc.display.summary import Summary
from augment_pc.display.tables import aligned_right, legible
from augment_pc.display.text import counted, plain, quoted, quoted_list
from augment_pc.errors import DataError
from augment_pc.likelihoods.combinations import REFUSED, Feature
from augment_pc.models.model import Model
from augment_pc.models.paired_comparison import PairedComparison
from augment_pc.reading import choice
from augment_pc.reading.fixtures import as_unplayed, holds_more, unplayed_names
from augment_pc.reading.formats.raw import FileOptions
from augment_pc.reading.formats.writing import as_csv
from augment_pc.reading.layouts.layout import Reading
from augment_pc.reading.new_games import NewGames
from augment_pc.reading.reader import Reader, read_fixtures
from augment_pc.reading.roster import read_names
from augment_pc.reading.win_table import reading_of
from augment_pc.results.leaderboards.result import Result


def next_games(options: Options) -> None:
    """List the games that would teach the most: by default, one round.

    FILE holds the results so far, or only names. --output writes the games as CSV in that file's
    own columns, to be filled in and appended to it.

    \b
    Examples:
      augment-pc next names.txt --output results.csv
      augment-pc next results.csv --games 20 --target 0.8 --output more.csv
      augment-pc next results.csv --newcomers names.txt --limit 2
    """
    refuse_idle_flags(options)
    for path in filter(None, [options.batch.candidates, options.batch.newcomers]):
        check_targets(path, options.output)
    try:
        model = model_of(options)
    except DataError:
        if (start := _names_alone(options)) is None:
            raise
        return _write(options, _first_round(options, start[0]), None, start[1])
    if not isinstance(model, PairedComparison):
        raise DataError(REFUSED[Feature.RANKINGS, Feature.NEXT_PAIRS])
    reading = reading_of(model.table)
    _write(options, *_later_round(options, model, reading), reading)


def _later_round(
    options: Options, model: Model, reading: Reading[Games]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The games, and the candidates that they are among."""
    batch = options.batch
    candidates = games_in(options, model, batch.candidates) if batch.candidates else None
    newcomers = _with_newcomers(options, model.competitors.union(unplayed_names(reading)))
    newcomers = newcomers[~newcomers.isin(model.competitors)]
    if len(newcomers):
        say(f"No result is known for {quoted_list(newcomers)}.")
    result = Result(estimates_of(options, model).fitted)
    for note in judged(options, result).notes:
        say(note)
    games = result.next_pairs(
        batch.games,
        candidates,
        limit=batch.limit,
        newcomers=newcomers,
        at=options.moment.at,
        context=options.level.level,
        seed=options.search.seed,
    )
    return games, candidates


def _names_alone(options: Options) -> tuple[pd.Index, Reading[Games] | None] | None:
    """The names in a file that has no result, and its reading if it lists games to be played."""
    if (source := source_of(options)) == "-":  # which cannot be read again
        return None
    reader = _reader(options)
    with suppress(DataError):
        listed = choice.read_games(reader.frame(source), replace(reader.request, may_be_empty=True))
        names = unplayed_names(listed)
        return (names, listed) if len(names) and not len(listed.results) else None
    with suppress(DataError):
        return read_names(source, reader.file), None
    return None


def _first_round(options: Options, names: pd.Index) -> pd.DataFrame:
    of_a_fit = [*vars(options.form), *vars(options.method), "drift", "target", "cluster"]
    options.refuse(of_a_fit, "before there is any result")
    batch, names, candidates = options.batch, _with_newcomers(options, names), None
    say(f"Read {counted(len(names), 'name')} and no result: {quoted_list(names, 3)}.")
    if batch.candidates:
        reader = Reader.of(FileOptions(None, options.file.encoding), not options.file.keep_case, {})
        candidates = read_fixtures(batch.candidates, reader, NewGames(), names)
    games = PairedComparison.first_pairs(
        names, batch.games, candidates, limit=batch.limit, seed=options.search.seed
    )
    if 2 * len(games) < len(names):
        say("Some get no game yet. To keep them in later rounds, give the names as --newcomers.")
    return games


def _reader(options: Options) -> Reader:
    rest = reading_keywords(options)
    own = ["sheet", "encoding", "delimiter", "decimal"]
    return Reader.of(FileOptions(*map(rest.pop, own)), rest.pop("merge_case"), rest)


def _with_newcomers(options: Options, known: pd.Index) -> pd.Index:
    """With the names of --newcomers, which are matched to those known as a file's would be."""
    if not options.batch.newcomers:
        return known
    names = read_names(options.batch.newcomers, FileOptions(encoding=options.file.encoding))
    key = str if options.file.keep_case else fold
    aliases = {fold(other): name for other, name in (aliases_of(options) or {}).items()}
    names = pd.Index([aliases.get(fold(name), name) for name in names])
    return known.append(names[~names.map(key).isin(known.map(key))]).unique()


def _write(
    options: Options,
    games: pd.DataFrame,
    candidates: pd.DataFrame | None,
    reading: Reading[Games] | None,
) -> None:
    target, notes = options.output, [*filter(None, [games.attrs.get("note")])]
    if target.format != "csv" and not (target.output and target.format == "table"):
        shown = games.set_index("first")
        notes.append(
            "The chance is that the first side wins. The gain is the fall in the abilities' total "
            "variance, given the games above. --output writes a file for the results."
        )
        facts = {"Games": f"{len(shown):,}"}
        gains = aligned_right(legible(shown[["gain"]]))  # which are tiny after many games
        table = pd.concat([shown.drop(columns="gain"), gains], axis=1)
        summary = Summary("The games that would teach the most", facts, [table], notes)
        return write(target, shown, summary, lambda: {"games": records(shown), "notes": notes})
    cells = games[["first", "second"]].reset_index(drop=True)
    if candidates is not None:
        cells = candidates.loc[games.index].reset_index(drop=True).assign(**cells)
    if options.level.level:
        cells[options.form.context] = options.level.level
    rows, how = as_unplayed(cells, reading)
    results = reading.origin.frame if reading else None
    if target.output and target.output.is_file() and holds_more(target.output, rows, results):
        raise DataError(
            f"{plain(target.output)} has cells filled in that these games would replace. Give "
            "--output another name. If it holds the results so far, give it as FILE."
        )
    _send_like(rows, results, target.output)
    for note in [*notes, f"Listed {counted(len(rows), 'game')}. {how}"]:
        say(note)


def _send_like(rows: pd.DataFrame, results: pd.DataFrame | None, output: Path | None) -> None:
    """In the delimiter and the encoding of the results' file, so that they can be appended."""
    file = (None if results is None else file_of(results)) or Source()
    text = as_csv(rows, file.delimiter, file.has_header)
    encoding = "utf-8" if not output and sys.stdout and sys.stdout.isatty() else file.encoding
    if encoding.endswith(("-le", "-be")):
        text = "\ufeff" + text
    try:
        text.encode(encoding)
    except UnicodeEncodeError as error:
        raise DataError(
            f"A name has {quoted(text[error.start])}, which the results' encoding {encoding} "
            "lacks. Save the results as UTF-8."
        ) from None
    send(text, output, encoding)
