"""What a report says of margins: some forecasts, and the scores that were least likely."""

import warnings

import numpy as np
import pandas as pd

from augment_pc.data.cells import place
from augment_pc.display import markup
from augment_pc.display.text import plain
from augment_pc.errors import AugmentWarning, DataError
from augment_pc.reading.fixtures import unplayed_rows
from augment_pc.results.report.cells import decimals
from augment_pc.results.report.findings import Findings

#: The most games that are forecast, and the most scores that are named.
_MOST_GAMES, _MOST_SCORES = 30, 5


def forecasts(findings: Findings) -> list[str]:
    """The scale, and the data's unplayed games or else the leader's games with the next best."""
    if not findings.fitted.has_margins:
        return []
    parts = [markup.paragraphs([findings.fitted.margin_note()])]
    unplayed = findings.reading.unplayed
    if unplayed and len(unplayed.games):
        games, neutral = unplayed_rows(findings.reading)[:_MOST_GAMES], None
        what = "These games have no result yet."
    else:
        names = findings.board.index[:6]
        sides = findings.fitted.reader.home_and_away()
        games, neutral = pd.DataFrame({sides[0]: names[0], sides[1]: names[1:]}), True
        what = "The leader plays the next best, at a neutral venue."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AugmentWarning)
            table = findings.estimates.predict_fixtures(
                games, neutral=neutral, alpha=findings.alpha
            )
    except DataError:  # as when a formula needs more than the sides
        return parts
    pairs = zip(table["first"], table["second"], strict=True)
    texts = {"game": [f"{plain(one)} against {plain(other)}" for one, other in pairs]}
    chances = table[["win", "tie", "loss"]] if "tie" in table else table[["probability"]]
    texts |= {name: [f"{one:.0%}" for one in own] for name, own in chances.items()}
    ends = zip(decimals(table["margin_lower"], 1), decimals(table["margin_upper"], 1), strict=True)
    texts["margin"] = decimals(table["margin"], 1)
    texts[f"{100 * (1 - findings.alpha):g}% interval"] = [f"{low} to {high}" for low, high in ends]
    note = f"{what} The figures are the first side's, and the interval is for the game itself."
    return [*parts, markup.table(pd.DataFrame(texts), ["game"]), markup.paragraphs([note], "note")]


def odd_scores(findings: Findings) -> list[str]:
    """The margins that are too far from their expectations for chance, among so many games."""
    fitted, frame = findings.fitted, findings.reading.origin.frame
    if not fitted.has_margins or frame is None:
        return []
    margins, x = fitted.margins("A score"), fitted.estimate.x
    games, cell, per_point = margins.data, margins.game_cells, margins.units(x)[0]
    assert games.margin is not None
    expected = margins.sign[cell] * margins.gaps(x)[margins.row[cell]] / per_point
    chance = 2 * margins.link.cdf(-np.abs(np.nan_to_num(games.margin - expected)) * per_point)
    odd = np.argsort(chance, kind="stable")[: min(_MOST_SCORES, (chance < 0.2 / len(cell)).sum())]
    sentences = [
        f"{plain(one)} against {plain(other)} ({place(frame, games.rows()[at])}) had a margin of "
        f"{games.margin[at]:g}, where {expected[at]:z.1f} was expected for the winner."
        for at, one, other in zip(odd, *margins.sides_of_games(odd), strict=True)
        if games.margin[at] > 0
    ]
    lead = markup.paragraphs(["These scores are very unlikely, and are worth checking."])
    return [lead, markup.bullets(sentences)] if sentences else []
