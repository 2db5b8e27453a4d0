"""Rankings of several competitors at once, as checked arrays."""

from dataclasses import dataclass, replace

import numpy as np

from augment_pc.links import Array


@dataclass(frozen=True, eq=False)
class Rankings:
    """Competitor numbers, best first, one ranking after another in `members`.

    Ranking r has `lengths[r]` members. Its first `placed[r]` are in order, and the rest only
    finished behind those. `row[r]` is the position of one of its rows in the user's frame.
    """

    members: Array
    lengths: Array
    placed: Array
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

    def take(self, which: Array) -> "Rankings":
        """The rankings that a mask picks."""
        members = self.members[which[self.owners()]]
        parts = (self.lengths, self.placed, self.weight, self.row)
        return Rankings(members, *(part[which] for part in parts))

    def with_sides(self, sides: list[Array]) -> "Rankings":
        """The same rankings, with `sides` numbered in another way."""
        return replace(self, members=sides[0].astype(int))
