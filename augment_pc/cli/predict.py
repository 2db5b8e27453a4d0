"""What the predict command does."""

import pandas as pd

from augment_pc.cli import drift
from augment_pc.cli.estimates import estimates_of
from augment_pc.cli.inputs import Flags, aliases_of, model_of, refuse
from augment_pc.cli.output import records, write
from augment_pc.display.summary import Summary
from augment_pc.errors import DataError
from augment_pc.models.model import Model
from augment_pc.results.bootstrap import Bootstrap


def predict(flags: Flags) -> None:
    """Fit the games that were played, and print the chances in the others."""
    is_drifting = drift.is_asked(flags)
    if flags["match"]:
        refuse(flags, ["fixtures", "fixtures_sheet"], "with --match")
    if not (flags["home_advantage"] or flags["formula"]):
        refuse(flags, ["neutral_site"], "without --home-advantage, as no venue then counts")
    model = model_of(flags)
    games, neutral = _games(flags, model), flags["neutral_site"] or None
    if is_drifting:
        result = drift.result_of(flags, model)
        table = result.predict_fixtures(games, flags["at"], neutral=neutral)
        facts = result.summary(board=table).facts
    else:
        estimates = estimates_of(flags, model)[1]
        assert not isinstance(estimates, Bootstrap)
        table = estimates.predict_fixtures(games, neutral=neutral)
        facts = estimates.summary(board=table).facts
    note, table = _note(flags, table), table.set_index(table.columns[0])
    shown = table.drop(columns="newcomer")
    if table["newcomer"].any():
        shown["newcomer"] = table["newcomer"].map({True: "yes", False: ""})
    facts = {name: facts[name] for name in ("Data", "Regularizer")}
    write(
        flags,
        table,
        Summary(f"Predictions of a {model.title} model", facts, [shown], [note]),
        lambda: {"model": model.title, "intervals": note, "predictions": records(table)},
    )


def _games(flags: Flags, model: Model) -> pd.DataFrame:
    source, sheet = flags["match"] or flags["fixtures"], flags["fixtures_sheet"]
    if source is None and sheet is None:
        return model.fixtures()
    source = source or flags["file"]
    if source is None or source == flags["file"] == "-":
        raise DataError("Give --fixtures the path of a file.")
    encoding, merge_case = flags["encoding"], not flags["keep_case"]
    return model.fixtures(
        source, sheet=sheet, encoding=encoding, merge_case=merge_case, aliases=aliases_of(flags)
    )


def _note(flags: Flags, table: pd.DataFrame) -> str:
    """What the numbers mean."""
    wins = {
        "davidson": ", with a tie as no win",
        "drop": ", if either does",
        "half": ", with any tie as half a win",
    }
    ties = "davidson" if "tie" in table else flags["ties"]  # rankings can have ties too
    venue = " at home" if flags["home_advantage"] and "venue" not in table else ""
    kind = "posterior" if flags["posterior"] else "Wald"
    return (
        f"The probability is that the first side wins{venue}{wins[ties]}. "
        f"Lower and upper are a 95% {kind} interval for it."
    )
