"""What the graph of wins says about whether ordinary estimates exist."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy

from augment_pc.display.text import counted, listing
from augment_pc.numerics.columns import Sparse, SparseColumns
from augment_pc.numerics.links import Array

#: A competitor with fewer results than this is thinly linked.
FEW_GAMES = 5
ADVICE = "Add a regularizer, such as fit(Phantom(rho=0.5)) or --method phantom"


def win_graph(graph: SparseColumns, wins: Array, losses: Array) -> Sparse:
    """The sparse matrix of the times that row beat column, with no stored zeros."""
    matrix = scipy.sparse.csr_array(graph.between(wins) + graph.between(losses).T)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def with_fixed_linked(matrix: Sparse, count: int) -> Sparse:
    """With a faint ring among the first `count`, whose fixed abilities compare them already."""
    if count < 2:
        return matrix
    ring = np.arange(count), np.roll(np.arange(count), 1)
    return matrix + scipy.sparse.csr_array((np.full(count, 1e-9), ring), matrix.shape)


def label_groups(matrix: Sparse, connection: str) -> tuple[int, Array]:
    """The number of "weak" or "strong" components, and each competitor's."""
    return scipy.sparse.csgraph.connected_components(matrix, connection=connection)


def name_groups(competitors: pd.Index, labels: Array) -> list[list[Hashable]]:
    """The competitors under each label, largest group first."""
    groups: dict[int, list[Hashable]] = {}
    for label, name in zip(labels.tolist(), competitors.tolist(), strict=True):
        groups.setdefault(label, []).append(name)
    return sorted(groups.values(), key=len, reverse=True)


def describe_groups(groups: list[list[Hashable]]) -> str:
    """Groups as '{A and B} and {C and D}'."""
    shown = ["{" + listing(group, 4) + "}" for group in groups[:4]]
    return listing(shown + [""] * (len(groups) - 4), 4)


def linked_groups(graph: SparseColumns, fixed: int = 0) -> Array:
    """A label for each competitor, which those share whom games link. So do the first `fixed`."""
    return label_groups(with_fixed_linked(graph.links(), fixed), "weak")[1]


def unlinked(
    competitors: pd.Index, graph: SparseColumns, *, ignore_idle: bool = False, fixed: int = 0
) -> str:
    """The groups that no pair of the graph links, in words, or nothing if there is one group."""
    if not (labels := linked_groups(graph, fixed)).any():
        return ""
    keep = (np.bincount(labels) > ignore_idle)[labels]
    groups = name_groups(competitors[keep], labels[keep])
    return describe_groups(groups) if len(groups) > 1 else ""


def unlinked_note(competitors: pd.Index, graph: SparseColumns, unit: str, fixed: int) -> str:
    """The warning for a regularized fit of groups that never met, or nothing."""
    if groups := unlinked(competitors, graph, ignore_idle=True, fixed=fixed):
        return (
            f"No {unit} links the groups {groups}, so only the regularizer compares them: it "
            "takes each group to be about average. See diagnose() (augment-pc check)."
        )
    return ""


def inseparable_note(groups: list[list[Hashable]]) -> str:
    """What to say of players who always play together."""
    return (
        f"The players {describe_groups(groups)} always play together, so the games give only the "
        "sum of their abilities. The regularizer shares it out, and their errors allow for that."
    )


def order_by_group(beat: Sparse) -> tuple[Array, Array]:
    """An order that keeps groups together, best records first, and each place's strong group."""
    weak, strong = label_groups(beat, "weak")[1], label_groups(beat, "strong")[1]
    won, lost = beat.sum(axis=1), beat.sum(axis=0)
    record = (won + 1) / (won + lost + 2)
    average = (np.bincount(strong, record) / np.bincount(strong))[strong]
    order = np.lexsort((-record, strong, -average, weak, -np.bincount(weak)[weak]))
    return order, strong[order]


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """Whether ordinary maximum likelihood works on these results, and why not. Print it.

    A tie counts as a win for both sides, unless ties are dropped.

    Attributes
    ----------
    mle_exists : bool
        Whether the ordinary estimate is finite and unique.
    components, strong_components : list of list
        Groups linked by games, and groups within which a chain of wins leads from anyone to
        anyone. Largest first. Ford's condition is that there is one strong component.
    undefeated, winless, idle : list
        Competitors who never lost, who never won, and who never played.
    thinly_linked : list
        Competitors with fewer than five games, or with one opponent among several.
    causes : list of str
        What stands in the way of the ordinary estimate.
    inseparable : list of list
        Groups of players who always play together, so that only their sum is known.
    """

    components: list[list[Hashable]]
    strong_components: list[list[Hashable]]
    undefeated: list[Hashable]
    winless: list[Hashable]
    idle: list[Hashable]
    thinly_linked: list[Hashable]
    causes: list[str]
    inseparable: list[list[Hashable]] = field(default_factory=list)

    @property
    def mle_exists(self) -> bool:
        return not self.causes

    def verdict(self) -> list[str]:
        """Sentences on how the competitors are linked, and on whether the estimate exists."""
        groups = (
            f"{counted(sum(map(len, self.components)), 'competitor')} in "
            f"{counted(len(self.components), 'connected group')} and "
            f"{counted(len(self.strong_components), 'strongly connected group')}."
        )
        if self.mle_exists:
            return [
                groups,
                "The ordinary estimate exists: wins lead from everyone to everyone else.",
            ]
        return [groups, "No finite ordinary estimate exists:"]

    def cautions(self) -> list[str]:
        """Sentences on what stays doubtful under any regularizer."""
        lines = []
        if self.thinly_linked:
            lines.append(
                f"Thinly linked (under {FEW_GAMES} games, or a single opponent): "
                f"{listing(self.thinly_linked)}. Their abilities are poorly determined."
            )
        if self.inseparable:
            lines.append(inseparable_note(self.inseparable))
        if len(self.components) > 1:
            lines.append("Only the regularizer will compare the groups, until they meet.")
        return lines

    def __repr__(self) -> str:
        lines = [*self.verdict(), *(f"- {cause}" for cause in self.causes), *self.cautions()]
        if self.mle_exists:
            lines.append(
                "A regularizer is optional, and often predicts better: see compare() "
                "(augment-pc compare)."
            )
        elif len(self.strong_components) > 1:
            lines.append(f"{ADVICE}.")
        return "\n".join(lines)


def diagnose(competitors: pd.Index, beat: Sparse, games: Array) -> Diagnosis:
    """Examine the matrix from `win_graph`, given the number of games that each one played."""
    won, lost = beat.sum(axis=1) > 0, beat.sum(axis=0) > 0
    played = won | lost
    opponents = np.diff((beat + beat.T).tocsr().indptr)
    thin = played & ((games < FEW_GAMES) | ((opponents == 1) & (len(competitors) > 2)))
    weak = label_groups(beat, "weak")[1]
    count, strong = label_groups(beat, "strong")
    undefeated, winless, idle = (
        competitors[mask].tolist() for mask in (won & ~lost, lost & ~won, ~played)
    )
    singles = {"never lost": undefeated, "never won": winless, "never played": idle}
    causes = [f"{listing(names)} {what}" for what, names in singles.items() if names]
    if len(active := name_groups(competitors[played], weak[played])) > 1:
        causes.append(f"no game links the groups {describe_groups(active)}")
    winner, loser = (strong[side] for side in beat.nonzero())
    beats_others, loses_to_others = (
        np.bincount(side[winner != loser], minlength=count) > 0 for side in (winner, loser)
    )
    sizes = np.bincount(strong)
    for what, mask in {
        "never lost to anyone else": beats_others & ~loses_to_others,
        "never beat anyone else": loses_to_others & ~beats_others,
    }.items():
        # Of most of the field it is true, and no news, once a few stragglers are named.
        members = (mask & (sizes > 1) & ((2 * sizes <= len(strong)) | (not causes)))[strong]
        if members.any():
            groups = name_groups(competitors[members], strong[members])
            causes.append(f"{describe_groups(groups)} {what}")
    both = name_groups(competitors, weak), name_groups(competitors, strong)
    return Diagnosis(*both, undefeated, winless, idle, competitors[thin].tolist(), causes)
