"""Sides of several players."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np
import pandas as pd

from augment_pc.data.games import Games
from augment_pc.data.names import as_index, checked
from augment_pc.display.text import quoted
from augment_pc.errors import DataError, is_number
from augment_pc.numerics.columns import ALL, PairGraph, SparseColumns, unpadded
from augment_pc.numerics.links import Array

EXTRA_PLAYER = "extra_player"
#: Sides differ in size if their shares add up to totals this far apart. Less is taken for rounding.
UNEVEN = 0.25


@dataclass(frozen=True, init=False)
class Team:
    """A line-up, which can stand wherever a prediction takes a name.

    Its ability is the sum of its players' abilities, each times its share.

    Parameters
    ----------
    *players
        Their names.
    shares : sequence of float, optional
        Each one's part of the game, such as its minutes over the game's. By default each is 1.

    Examples
    --------
    >>> print(Team("Ana", "Bo"), "against", Team("Cy", "Di", "Ed", shares=[1, 0.5, 0.5]))
    Ana / Bo against Cy / Di (0.5) / Ed (0.5)
    """

    players: tuple[Hashable, ...]
    shares: tuple[float, ...]

    def __init__(self, *players: Hashable, shares: Iterable[float] | None = None) -> None:
        if not players or not all(isinstance(one, str | int) and one != "" for one in players):
            checked(players or [None], "Team(...), which takes each name as an argument")
        if len(set(players)) < len(players):
            twice = next(one for one in players if players.count(one) > 1)
            raise DataError(f"A Team lists {quoted(twice)} twice. Name each player once.")
        given = (1.0,) * len(players) if shares is None else tuple(shares)
        if len(given) != len(players) or not all(is_number(one) and one > 0 for one in given):
            raise DataError(
                f"shares needs a number above 0 for each of a Team's players; got {given}."
            )
        object.__setattr__(self, "players", players)
        object.__setattr__(self, "shares", tuple(map(float, given)))

    def __str__(self) -> str:
        pairs = zip(self.players, self.shares, strict=True)
        return " / ".join(
            f"{name}" if share == 1 else f"{name} ({share:g})" for name, share in pairs
        )


def places(sides: pd.Index) -> list[tuple[pd.Index, Array]]:
    """For each place in the line-ups: its player on each side, and that player's share.

    A side may be a `Team` or one name. An empty place repeats the first player, with a share of 0.
    """
    if sides.inferred_type not in ("mixed", "mixed-integer") or not any(
        isinstance(one, Team) for one in sides
    ):
        return [(sides, np.ones(len(sides)))]
    teams = [one if isinstance(one, Team) else Team(one) for one in sides]
    return [
        (
            as_index([one.players[at if at < len(one.players) else 0] for one in teams]),
            np.array([one.shares[at] if at < len(one.shares) else 0.0 for one in teams]),
        )
        for at in range(max(len(one.players) for one in teams))
    ]


def line_ups(graph: SparseColumns, names: pd.Index, rows: Array | slice = ALL) -> list[pd.Index]:
    """The first and the second side of some rows: a name, or a `Team` where there are several."""
    if isinstance(graph, PairGraph):
        return [names[graph.first[rows]], names[graph.second[rows]]]
    sides, everyone = [], names.to_numpy(object)
    for own in (graph.csr[rows].maximum(0), -graph.csr[rows].minimum(0)):
        own.eliminate_zeros()
        players = everyone[own.indices]
        spans = starmap(slice, pairwise(own.indptr))
        sides.append(as_index([side(players[span], own.data[span]) for span in spans]))
    return sides


def sides_of(games: Games, names: pd.Index, which: Array | slice = ALL) -> list[pd.Index]:
    """The first and the second side of some games, as in `line_ups`."""
    if games.shares is None:
        return [names[games.first[which]], names[games.second[which]]]
    players = np.column_stack(games.sides())[which]
    size = len(names)
    return line_ups(SparseColumns(unpadded(players, games.shares[which], size), size), names)


def in_order(sides: pd.Index, names: pd.Index) -> pd.Index:
    """The sides as `line_ups` gives them: with their players in the order of the names."""
    place = {name: at for at, name in enumerate(names.tolist())}

    def ordered(team: Team) -> Hashable:
        members = zip(team.players, team.shares, strict=True)
        listed = sorted(members, key=lambda one: (place.get(one[0], len(place)), str(one[0])))
        return side([name for name, _ in listed], [share for _, share in listed])

    return as_index([ordered(one) if isinstance(one, Team) else one for one in sides])


def side(players: Iterable[Hashable], shares: Iterable[float] | None = None) -> Hashable:
    """A `Team`, or just the name of one who plays a whole game alone."""
    team = Team(*players, shares=shares)
    return team.players[0] if team.shares == (1,) else team


def inseparable(graph: SparseColumns, names: pd.Index) -> list[list[Hashable]]:
    """The groups of players who are in all the same games, on the same side."""
    if isinstance(graph, PairGraph):
        return []
    # Random combinations of the rows agree only for columns that are in proportion.
    one, other = (
        graph.transpose_dot(row) for row in np.random.default_rng(0).normal(size=(2, len(graph)))
    )
    played = np.flatnonzero(one)
    angles = np.arctan2(one, other)[played]
    order = np.argsort(angles, kind="stable")
    groups = np.split(played[order], np.flatnonzero(np.diff(angles[order]) > 1e-13) + 1)
    return [names[own].tolist() for own in sorted(sorted(one) for one in groups if len(one) > 1)]
