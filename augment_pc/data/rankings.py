"""Rankings of several competitors at once, from lists or from a long frame."""

from dataclasses import dataclass

import pandas as pd

from augment_pc.links import Array


@dataclass(frozen=True, eq=False)
class Rankings:
    """Competitor numbers, best first, one ranking after another in `members`.

    Ranking r has `lengths[r]` members. Its first `placed[r]` are in order, and the rest only
    finished behind those. `row[r]` is the position of its first row in `frame`, and `event`
    numbers the ranking that each row of `frame` belongs to.
    """

    competitors: pd.Index
    members: Array
    lengths: Array
    placed: Array
    weight: Array
    row: Array
    frame: pd.DataFrame
    event: Array
