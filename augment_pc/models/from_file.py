"""The model that suits a file: one of games, or one of rankings."""

import os
from dataclasses import replace
from typing import Any

import pandas as pd

from augment_pc.data import cells
from augment_pc.data.games import Games
from augment_pc.display.text import option
from augment_pc.errors import DataError, recorded
from augment_pc.models.paired_comparison import Form, PairedComparison, formula_model, games_model
from augment_pc.models.plackett_luce import PlackettLuce
from augment_pc.reading import choice
from augment_pc.reading.columns.request import GAME_COLUMNS, RANKING_COLUMNS
from augment_pc.reading.formats.raw import File, FileOptions
from augment_pc.reading.reader import Reader, read_by_competitor
from augment_pc.reading.win_table import WinTable
from augment_pc.results.leaderboards.published import Published
from augment_pc.terms.formulas.columns import stray_text


def read_model(
    source: File,
    *,
    formula: str | None = None,
    link: str = "logit",
    home_advantage: bool = False,
    ties: str = "half",
    pseudo_ties: float = 0.0,
    attributes: "File | pd.DataFrame | None" = None,
    ability: str | None = None,
    residual: bool = True,
    context: str | None = None,
    margins: bool | float = False,
    fixed: "Published | None" = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    merge_case: bool = True,
    **columns: Any,
) -> PairedComparison | PlackettLuce:
    """Read a file of games or of rankings into a model, as the command does.

    Parameters
    ----------
    source, sheet, encoding, delimiter, decimal, merge_case
        As in `read_table`.
    formula : str, optional
        As in `PairedComparison.from_formula`. It can use the file's columns and ``np``, and none of
        your variables.
    link, home_advantage, pseudo_ties, ability, residual, context, margins, fixed
        As in `PairedComparison`.
    ties : str
        As in `PairedComparison`. For rankings it is "efron", or else by default "davidson".
    attributes : path or DataFrame, optional
        As in `PairedComparison`, or a file of such a table.
    **columns
        The further keywords of `read_table` and of `PlackettLuce.from_frame`.

    Examples
    --------
    >>> import io
    >>> read_model(io.StringIO("race,driver,place\\n1,Ana,1\\n1,Bo,2\\n1,Cy,3"))
    <Plackett-Luce model of 1 ranking among 3 competitors>
    """
    if isinstance(attributes, str | os.PathLike) or hasattr(attributes, "read"):
        attributes = read_by_competitor(attributes).reset_index()  # type: ignore[arg-type]
    if isinstance(attributes, pd.DataFrame) and columns.get("skip_bad"):
        attributes = _without_stray_text(attributes)
    reader = Reader.of(FileOptions(sheet, encoding, delimiter, decimal), merge_case, columns)
    request = reader.request
    form = Form(link, ties, pseudo_ties, attributes, ability, residual, context, margins, fixed)
    if formula is not None:
        from augment_pc.terms.formulas.parts import Parsed

        idle = request.given(*GAME_COLUMNS, *RANKING_COLUMNS, "places", "top_k", "team")
        _refuse(
            [*idle, "home_advantage"] if home_advantage else idle,
            "a formula, which names the columns and whose intercept is the home advantage",
        )
        with recorded() as notes:
            frame = reader.typed_frame(source, Parsed(formula).players)
        as_it_is = replace(request, merge_case=None, aliases=None)
        return formula_model(PairedComparison, formula, frame, as_it_is, form, notes)
    with recorded() as notes:
        reading = choice.read(reader.frame(source), request).with_notes(notes)
    if isinstance(reading.results, Games):
        form = form._replace(home_advantage=home_advantage)
        return games_model(PairedComparison, WinTable(reading), form)
    for_games = {
        "link": link != "logit",
        "home_advantage": home_advantage,
        "ties": ties == "drop",
        "pseudo_ties": pseudo_ties,
        "context": context,
        "margins": margins,
        "fixed": fixed is not None,
        "attributes": attributes is not None or ability or not residual,
    }
    idle = request.asks_for_games + request.given("labels", "neutral", "venue", "tied", "once")
    _refuse(idle + [name for name, given in for_games.items() if given], "rankings")
    return PlackettLuce(reading, ties="davidson" if ties == "half" else ties)


def _without_stray_text(attributes: pd.DataFrame) -> pd.DataFrame:
    """Such a cell becomes a missing attribute, which the model warns of."""
    table = attributes.copy()
    for name in table:
        if (is_stray := stray_text(table, name)) is not None and is_stray.any():
            table[name] = cells.read_numbers(table[[name]].mask(is_stray[:, None]), name)
    return table


def _refuse(idle: list[str], other: str) -> None:
    if idle:
        them = "them" if len(idle) > 1 else "it"
        raise DataError(f"{option(*idle)} cannot be used with {other}. Leave {them} out.")
