"""What the predict command does."""

import pandas as pd

from augment_pc.cli.estimates import estimates_of, refuse_idle_flags
from augment_pc.cli.inputs import games_in, model_of
from augment_pc.cli.options import Options
from augment_pc.cli.output import records, write
from augment_pc.display.summary import Summary
from augment_pc.display.text import quoted
from augment_pc.errors import DataError
from augment_pc.models.model import Model
from augment_pc.results.leaderboards.abilities import CompetitorResult
from augment_pc.results.uncertainty.intervals import KINDS


def predict(options: Options) -> None:
    """Print the chances in the file's unplayed games, or in others.

    \b
    Examples:
      augment-pc predict league.csv --home-advantage --ties davidson
      augment-pc predict results.csv --fixtures next_round.csv
      augment-pc predict history.csv --drift --match Ana Bo
    """
    refuse_idle_flags(options)
    if not options.given("margins", "margin_scale"):
        options.refuse(["handicap"], "without --margins")
    lists_others = options.given("match", "fixtures", "fixtures_sheet")
    model = model_of(options, predicts_unplayed=not lists_others)
    games = fixtures_of(options, model)
    neutral = options.fixtures.neutral_site or None
    estimates = estimates_of(options, model)
    table = estimates.predict_fixtures(
        games,
        options.moment.at,
        neutral=neutral,
        context=options.level.level,
        handicap=options.fixtures.handicap,
    )
    note = _note(options, estimates, table)
    table = table.set_index(table.columns[0])
    shown = table.drop(columns="newcomer")
    if table["newcomer"].any():
        shown["newcomer"] = table["newcomer"].map({True: "yes", False: ""})
    facts = estimates.fitted.facts()
    facts = {name: facts[name] for name in ("Data", "Regularizer")}
    summary = Summary(f"Predictions of a {model.title} model", facts, [shown], [note])
    head = {"model": model.title, "intervals": note}
    write(options.output, table, summary, lambda: head | {"predictions": records(table)})


def fixtures_of(options: Options, model: Model) -> pd.DataFrame:
    """The games that the flags name, or else the file's unplayed ones."""
    source = options.fixtures.match or options.fixtures.fixtures
    sheet = options.fixtures.fixtures_sheet
    if source is None and sheet is None:
        return model.fixtures()
    source = source or options.path
    if source is None or source == options.path == "-":
        raise DataError("Give --fixtures the path of a file.")
    return games_in(options, model, source, sheet)


def _note(options: Options, estimates: CompetitorResult, table: pd.DataFrame) -> str:
    """What the numbers mean."""
    wins = {
        "davidson": ", with a tie as no win",
        "drop": ", if either does",
        "efron": ", if either does",
        "half": ", with any tie as half a win",
    }
    is_outright = "tie" in table and "margin" not in table  # rankings can have ties too
    ties = "davidson" if is_outright else options.form.ties
    venue = " at home" if options.form.home_advantage and "venue" not in table else ""
    kind = [*options.given("posterior", "bootstrap"), KINDS[estimates.fitted.estimate.intervals]][0]
    if options.level.level:
        venue += f" in the {options.form.context} {quoted(options.level.level)}"
    verb = "beats the handicap" if "handicap" in table else "wins"
    margin = "The margin is its expected lead, with a 95% interval for the game itself."
    sentences = [
        f"The probability is that the first side {verb}{venue}{wins[ties]}.",
        f"Lower and upper are a 95% {kind} interval for it.",
        margin if "margin" in table else "",
        table.attrs.get("note", ""),
    ]
    return " ".join(filter(None, sentences))
