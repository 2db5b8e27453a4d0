"""Rankings of several competitors at once, as checked arrays."""

from dataclasses import dataclass, replace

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

    def rows(self) -> Array:
        """Each ranking's position in the user's frame."""
        return self.row

    def sides(self) -> list[Array]:
        """Every array of competitor numbers."""
        return [self.members]

    def with_sides(self, sides: list[Array]) -> "Rankings":
        """The same rankings, with `sides` numbered in another way."""
        return replace(self, members=sides[0].astype(int))
