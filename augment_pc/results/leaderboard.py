"""Abilities as a ranked table."""

import numpy as np
import pandas as pd
import scipy

from augment_pc.display.text import option
from augment_pc.errors import DataError, check_between, check_choice, check_whole, is_number
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.numerics.links import Array, Link

SCALES = ("log-odds", "elo")
#: The Elo rating of the average competitor, or of the reference.
ELO_BASE = 1500


def ranks(abilities: Array) -> Array:
    """1 for the best along the last axis. Abilities equal to rounding error share a rank."""
    order = np.argsort(-abilities, axis=-1)
    steps = np.diff(np.take_along_axis(abilities, order, -1), prepend=np.inf)
    places = np.where(steps < -1e-9, np.arange(1, abilities.shape[-1] + 1), 0)
    ranked = np.empty_like(order)
    np.put_along_axis(ranked, order, np.maximum.accumulate(places, axis=-1), -1)
    return ranked


def wald(estimate: Array, se: Array, alpha: float) -> dict[str, Array]:
    """The columns "lower" and "upper" of normal intervals at the level 1 - alpha."""
    reach = -scipy.special.ndtri(check_between("alpha", alpha, 0, 1) / 2) * se
    return {"lower": estimate - reach, "upper": estimate + reach}


def two_sided(z: Array) -> Array:
    """The p-value of a normal statistic."""
    return 2 * scipy.special.ndtr(-np.abs(z))


def on_scale(
    columns: dict[str, Array], link: Link, scale: str, anchor: float | None = None
) -> dict[str, Array]:
    """The columns "ability", "se", "lower" and "upper" as they are, or in Elo points."""
    check_choice("scale", scale, SCALES)
    if anchor is not None and (scale != "elo" or not is_number(anchor)):
        raise DataError(
            f"{option('anchor')} is an Elo rating: give a number, with scale='elo'; got {anchor!r}."
        )
    if scale != "elo":
        return columns
    base = ELO_BASE if anchor is None else anchor
    return {name: (0 if name == "se" else base) + link.elo * one for name, one in columns.items()}


def elo_notes(likelihood: Likelihood, scale: str) -> list[str]:
    """What Elo points mean where ties are modelled."""
    if scale != "elo" or not likelihood.has_ties:
        return []
    return [
        "Elo's formula gives the chance of winning a decisive game only. With ties counted, "
        "the expected score is nearer one half."
    ]


def ranked(
    columns: dict[str, Array], names: pd.Index, records: Array, top: int | None
) -> pd.DataFrame:
    """Add ranks and records to the columns, and put the best first."""
    rank = ranks(columns["ability"])
    record = dict(zip(("wins", "losses", "ties"), records, strict=True))
    table = pd.DataFrame(columns | {"rank": rank} | record, names)
    most = None if top is None else check_whole("top", top, 1)
    return table.iloc[np.argsort(rank, kind="stable")[:most]]


def leaderboard(
    likelihood: Likelihood,
    columns: dict[str, Array],
    scale: str,
    top: int | None,
    anchor: float | None,
) -> pd.DataFrame:
    """The ranked table of all a likelihood's competitors."""
    table = ranked(columns, likelihood.competitors, likelihood.records(), top)
    shown = {name: table[name].to_numpy() for name in columns}
    return table.assign(**on_scale(shown, likelihood.link, scale, anchor))
