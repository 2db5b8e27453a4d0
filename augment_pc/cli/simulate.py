"""What the simulate command does."""

import csv
from collections.abc import Hashable
from typing import Any

import pandas as pd

from augment_pc.cli.estimates import estimates_of, refuse_idle_flags
from augment_pc.cli.inputs import aliases_of, model_of
from augment_pc.cli.options import Options
from augment_pc.cli.output import draw, for_terminal, records, say, write
from augment_pc.cli.predict import fixtures_of
from augment_pc.data.games import Games
from augment_pc.data.names import fold
from augment_pc.data.teams import Team
from augment_pc.display import plots
from augment_pc.display.summary import Summary
from augment_pc.errors import DataError
from augment_pc.models.model import Model
from augment_pc.reading.reader import read_by_competitor
from augment_pc.results.fits.calendar import side_of_date
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.seasons.bracket import read_bracket, wins_needed
from augment_pc.results.seasons.season import points_so_far

#: The most places that a printed table has a column for. Of more, it has the first and the last.
_PLACES = 20


def simulate(options: Options) -> None:
    """Play out the file's unplayed games, or a knockout, and print each one's chances.

    \b
    Examples:
      augment-pc simulate league.csv --ties davidson --points 3,1,0 --plot places.png
      augment-pc simulate history.csv --drift --fixtures rest.csv --since 2025-08-01
      augment-pc simulate games.csv --bracket Ana,bye,Bo,Cy --best-of 3
    """
    refuse_idle_flags(options)
    is_knockout = options.runs.bracket is not None
    if is_knockout:
        of_a_season = [*vars(options.fixtures), "points", "since", "divisions"]
        options.refuse(of_a_season, "with --bracket")
    else:
        options.refuse(["best_of"], "without --bracket")
    lists_others = is_knockout or options.given("match", "fixtures", "fixtures_sheet")
    model = model_of(options, predicts_unplayed=not lists_others)
    estimates, table = (_knockout if is_knockout else _season)(options, model)
    note = table.attrs["note"]
    facts = estimates.fitted.facts()
    axis = "round won" if is_knockout else "final place"
    draw(options.output.plot, lambda: plots.chances(table, axis, None))
    if options.output.format == "csv":
        say(note)
    seen, rest = for_terminal(options, table)
    shown, legend = _in_percent(seen, "round" if is_knockout else "place")
    facts = {name: facts[name] for name in ("Data", "Regularizer")}
    title = f"{'Knockout' if is_knockout else 'Season'} under a {model.title} model"
    summary = Summary(title, facts, [shown], [*rest, f"{note} {legend}"])
    head = {"model": model.title, "notes": note}
    named = table.set_axis(table.index.map(_json_name))
    write(options.output, table, summary, lambda: head | {"table": records(named)})


def _season(options: Options, model: Model) -> tuple[CompetitorResult, pd.DataFrame]:
    flags, games = options.runs, fixtures_of(options, model)
    points = flags.points or [1, 0.5, 0]
    if len(points) != 3:
        raise DataError("--points takes three numbers: for a win, a tie and a loss, as in 3,1,0.")
    divisions = _divisions(options, model) if flags.divisions else None
    estimates = estimates_of(options, model)
    fitted, start = estimates.fitted, None
    if flags.since is not None:
        if not isinstance(played := fitted.played, Games):
            raise DataError(
                "--since cannot be used with rankings, which earn no points. Leave it out."
            )
        timing = options.time.time, options.time.dayfirst, options.file.skip_bad
        side = side_of_date(fitted.origin, played.rows(), "since", flags.since, *timing)
        start = points_so_far(played.take(side >= 0), fitted.competitors, *points)
    season = estimates.simulate(
        games, neutral=options.fixtures.neutral_site or None, **_shared(options)
    )
    return estimates, season.table(*points, start=start, divisions=divisions)


def _knockout(options: Options, model: Model) -> tuple[CompetitorResult, pd.DataFrame]:
    spelt = _spellings(options, model)
    line = " ".join((options.runs.bracket or "").splitlines())
    (words,) = csv.reader([line], skipinitialspace=True)
    separator = options.columns.partners or "/"

    def entrant(word: str) -> Hashable:
        if word in model.competitors:
            return word
        if fold(word) not in spelt and separator in word:
            return Team(*map(entrant, word.split(separator)))
        return spelt.get(fold(word), None if fold(word) in ("bye", "") else word.strip())

    names = [*map(entrant, words)]
    best_of = options.runs.best_of or 1
    wins_needed(best_of, len(read_bracket(names)[1]))  # so that a slip is refused before the fit
    estimates = estimates_of(options, model)
    return estimates, estimates.simulate_bracket(names, best_of, **_shared(options))


def _shared(options: Options) -> dict[str, Any]:
    return {
        "runs": options.runs.runs,
        "seed": options.search.seed,
        "at": options.moment.at,
        "context": options.level.level,
    }


def _spellings(options: Options, model: Model) -> dict[str, Hashable]:
    """The competitor whom each folded name means."""
    names = {} if options.file.keep_case else {fold(str(name)): name for name in model.competitors}
    return names | {fold(other): name for other, name in (aliases_of(options) or {}).items()}


def _divisions(options: Options, model: Model) -> pd.Series:
    table = read_by_competitor(str(options.runs.divisions))
    spelt = _spellings(options, model)
    named = [column for column in table if fold(str(column)) == "division"] or [*table]
    if len(named) != 1:
        raise DataError(f"{options.runs.divisions}: Head the column of divisions 'division'.")
    return table[named[0]].rename(lambda name: spelt.get(fold(str(name)), name))


def _json_name(name: Hashable) -> Hashable:
    return str(name) if isinstance(name, Team) else name


def _in_percent(table: pd.DataFrame, noun: str) -> tuple[pd.DataFrame, str]:
    """For people, with a sentence on how to read it."""
    numbered = [column for column in table if isinstance(column, int)]
    shown = table.drop(columns=numbered)
    for column in shown.select_dtypes(float):
        form = "{:.1f}" if column == "expected" else "{:.10g}"
        shown[column] = _aligned(shown[column].map(form.format), column)
    for column in numbered if len(numbered) <= _PLACES else numbered[:8] + numbered[-4:]:
        shown[column] = _aligned(table[column].map(plots.percent), column)
    legend = f"Under each {noun} is its chance in percent."
    if len(numbered) > _PLACES:
        legend += f" --format csv has all {len(numbered):,} places."
    return shown, legend


def _aligned(texts: pd.Series, heading: Hashable) -> pd.Series:
    return texts.str.rjust(max(len(str(heading)), texts.str.len().max()))
