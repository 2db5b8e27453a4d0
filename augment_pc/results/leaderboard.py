"""Abilities as a ranked table."""

import numpy as np
import pandas as pd
import scipy

from augment_pc.errors import check_between, check_choice, check_whole
from augment_pc.likelihoods.likelihood import Likelihood
from augment_pc.links import Array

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


def leaderboard(
    likelihood: Likelihood, columns: dict[str, Array], scale: str, top: int | None
) -> pd.DataFrame:
    """Add ranks and records to "ability", "se", "lower" and "upper", and put the best first."""
    check_choice("scale", scale, SCALES)
    rank = ranks(columns["ability"])
    if scale == "elo":
        points = likelihood.link.elo
        shifts = {name: 0 if name == "se" else ELO_BASE for name in columns}
        columns = {name: shifts[name] + points * values for name, values in columns.items()}
    record = dict(zip(("wins", "losses", "ties"), likelihood.records(), strict=True))
    table = pd.DataFrame(columns | {"rank": rank} | record, likelihood.competitors)
    most = None if top is None else check_whole("top", top, 1)
    return table.iloc[np.argsort(rank, kind="stable")[:most]]
