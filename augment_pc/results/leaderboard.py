"""Abilities as a ranked table."""

import numpy as np
import pandas as pd
import scipy

from augment_pc.errors import check_between, check_choice, check_whole
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array, Link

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


def on_scale(columns: dict[str, Array], link: Link, scale: str) -> dict[str, Array]:
    """The columns "ability", "se", "lower" and "upper" as they are, or in Elo points."""
    check_choice("scale", scale, SCALES)
    if scale != "elo":
        return columns
    shifts = {name: 0 if name == "se" else ELO_BASE for name in columns}
    return {name: shifts[name] + link.elo * values for name, values in columns.items()}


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
    likelihood: Likelihood, columns: dict[str, Array], scale: str, top: int | None
) -> pd.DataFrame:
    """The ranked table of all a likelihood's competitors."""
    table = ranked(columns, likelihood.competitors, likelihood.records(), top)
    shown = {name: table[name].to_numpy() for name in columns}
    return table.assign(**on_scale(shown, likelihood.link, scale))
