"""Ranks, and the Elo scale."""

from collections.abc import Hashable

import numpy as np

from augment_pc.display.text import option, plain
from augment_pc.errors import DataError, check_choice, is_number
from augment_pc.likelihoods.competitors import CompetitorLikelihood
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


def scale_notes(
    likelihood: CompetitorLikelihood, scale: str, anchor: float | None, reference: Hashable | None
) -> list[str]:
    """What the abilities are measured in and from, unless those are the usual."""
    if scale != "elo":
        note = f"Abilities are measured from that of {plain(reference)}."
        return [] if reference is None else [note]
    notes = ["Abilities are in Elo points."]
    if reference is not None:
        base = ELO_BASE if anchor is None else anchor
        notes = [f"Abilities are in Elo points, with {plain(reference)} at {base:g}."]
    if likelihood.names:
        notes.append(f"Effects are not: one of their units is {likelihood.link.elo:.1f} points.")
    if likelihood.tie_parameter() is not None:
        notes.append(
            "Elo's formula gives the chance of winning a decisive game only. With ties counted, "
            "the expected score is nearer one half."
        )
    return notes
