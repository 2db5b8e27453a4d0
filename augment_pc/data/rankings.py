"""Rankings of several competitors at once, as checked arrays."""

from dataclasses import dataclass, replace

import numpy as np

from augment_pc.numerics.links import Array


@dataclass(frozen=True, eq=False)
class Rankings:
    """Competitor numbers, best first, one ranking after another in `members`.

    Ranking r has `lengths[r]` members and occurred `count[r]` times. Its first `placed[r]` are in
    order, and the rest only finished behind those. `row[r]` is the position of one of its rows in
    the user's frame. `is_tied` marks each member that shares the place of the one before it.
    """

    members: Array
    is_tied: Array
    lengths: Array
    placed: Array
    count: Array
    weight: Array
    row: Array

    def __len__(self) -> int:
        return len(self.lengths)

    def rows(self) -> Array:
        """Each ranking's position in the user's frame."""
        return self.row

    def sides(self) -> list[Array]:
        """Every array of competitor numbers."""
        return [self.members]

    def owners(self) -> Array:
        """The ranking that each of the `members` belongs to."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def group_sizes(self) -> Array:
        """For the first member at each place, how many share it. It is 0 for the others."""
        firsts = np.flatnonzero(~self.is_tied)
        sizes = np.zeros(len(self.members), int)
        sizes[firsts] = np.diff(firsts, append=len(sizes))
        return sizes

    def take(self, which: Array) -> "Rankings":
        """The rankings that a mask or a list of positions picks."""
        lengths, starts = self.lengths[which], (np.cumsum(self.lengths) - self.lengths)[which]
        places = np.arange(lengths.sum()) + np.repeat(
            starts - np.cumsum(lengths) + lengths, lengths
        )
        parts = (self.placed, self.count, self.weight, self.row)
        return Rankings(
            self.members[places], self.is_tied[places], lengths, *(part[which] for part in parts)
        )

    def with_sides(self, sides: list[Array]) -> "Rankings":
        """The same rankings, with `sides` numbered in another way."""
        return replace(self, members=sides[0].astype(int))
