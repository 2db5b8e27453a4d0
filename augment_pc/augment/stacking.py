"""A design is the observed block and each penalty's, stacked and labelled."""

from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd
import scipy

from augment_pc.augment.blocks import Block, drop_last, observed_block, sum_to_zero
from augment_pc.augment.design import CONSTRAINTS, Design
from augment_pc.augment.penalty import Penalty
from augment_pc.data.names import ability_names
from augment_pc.data.pairs import ABILITIES, TermColumns
from augment_pc.data.teams import line_ups
from augment_pc.errors import check_choice, check_dense
from augment_pc.likelihoods.binomial import Binary, Binomial
from augment_pc.likelihoods.regression import RegressionLikelihood
from augment_pc.numerics.links import Numbers

Penalties = Mapping[str, Penalty]
Terms = Mapping[str, TermColumns]


def design_shape(observed: Binomial, penalties: Penalties) -> tuple[int, int]:
    """The numbers of rows and columns."""
    rows = sum(penalty.row_count() for penalty in penalties.values())
    if not _shares_rows(observed, penalties):
        rows += len(observed.wins)
    return rows, observed.size - any(not one.fixes_level for one in penalties.values())


def check_size(observed: Binomial, penalties: Penalties) -> None:
    """Refuse a design that is too large, before its rows are made."""
    remedy = "fit() needs no design: it solves the same problem sparsely."
    check_dense(*design_shape(observed, penalties), "The design", remedy)


def build_design(
    observed: Binomial, terms: Terms, penalties: Penalties, constraint: str, added: Numbers
) -> Design:
    """`added` goes to each observed row's wins and to its losses."""
    check_size(observed, penalties)
    blocks = blocks_of(observed, terms, penalties, added)
    return stack(observed, blocks, terms, penalties, constraint)


def blocks_of(
    observed: Binomial, terms: Terms, penalties: Penalties, added: Numbers = 0.0
) -> list[Block]:
    """The observed block and then each penalty's, all with a column for every parameter."""
    real = observed_block(observed)
    blocks = [real._replace(wins=real.wins + added, losses=real.losses + added, added=added)]
    for name, penalty in penalties.items():
        blocks += [
            block._replace(exog=terms[name].placed(block.exog, observed.size))
            for block in penalty.blocks()
        ]
    return blocks


@singledispatch
def stack(
    observed: Binomial, blocks: Sequence[Block], terms: Terms, penalties: Penalties, constraint: str
) -> Design:
    """The design of some blocks, which are the observed one and then the penalties'."""
    raise NotImplementedError


@stack.register
def _stack_games(
    observed: Binary, blocks: Sequence[Block], terms: Terms, penalties: Penalties, constraint: str
) -> Design:
    check_choice("constraint", constraint, CONSTRAINTS)
    pairs, abilities = observed.pairs, penalties[ABILITIES]
    competitors, names = ability_names(pairs.competitors), observed.reported_names
    rows = _rows(blocks)
    exog = scipy.sparse.vstack([block.exog for block in blocks], format="csr")
    first, second = _sides(observed, penalties)
    if _shares_rows(observed, penalties):
        delta = rows["added"].iloc[-1]
        kept = np.unique(first * len(competitors) + second, return_index=True)[1]
        rows, exog, first, second = rows.iloc[kept], exog[kept], first[kept], second[kept]
        more = delta - rows["added"]
        rows = rows.assign(wins=rows["wins"] + more, losses=rows["losses"] + more, added=delta)
    labels = pd.Series([*competitors, *names[len(observed.estimated) :], "(phantom)"], dtype=object)
    sides = [labels.to_numpy()[first], labels.to_numpy()[second]]
    if pairs.games.partners is not None:  # then each observed row has sides of its own
        for side, teams in zip(sides, line_ups(pairs.graph, competitors), strict=True):
            side[: len(teams)] = [*map(str, teams)]
    rows = rows.reset_index(drop=True)
    rows.insert(1, "first", sides[0])
    rows.insert(2, "second", sides[1])
    exog, columns = exog.toarray(), names[-observed.size :]
    if not abilities.fixes_level:
        exog = (sum_to_zero if constraint == "sum" else drop_last)(exog, abilities.size)
        del columns[abilities.size - 1]
    return _design(
        rows,
        pd.DataFrame(exog, columns=columns, copy=False),
        competitors,
        None if abilities.fixes_level else constraint,
        _attributes=None if pairs.attributes is None else pairs.attributes.to_numpy(),
        is_centred=not len(pairs.fixed),
        _known=pairs.fixed if abilities.size else np.zeros(len(competitors)),
    )


@stack.register
def _stack_regression(
    observed: RegressionLikelihood,
    blocks: Sequence[Block],
    terms: Terms,
    penalties: Penalties,
    _: str,
) -> Design:
    """In the user's own columns and weights."""
    response, (real, *extra) = observed.response, blocks
    assert response.origin.frame is not None
    weight = response.weights
    labels = response.origin.frame.index[response.positions].tolist()
    real = real._replace(
        wins=real.wins / weight, losses=real.losses / weight, added=real.added / weight
    )
    for name, penalty in penalties.items():
        term = terms[name]
        names = observed.level_names[term.where] if term.contrasts is None else term.labels
        labels += [names[at] for part in penalty.rows() for at in part.first]
    rows = _rows([real._replace(weight=weight), *extra])
    rows.insert(1, "row", pd.Series(labels, dtype=object))
    added = scipy.sparse.vstack([real.exog[:0], *(block.exog for block in extra)], format="csr")
    return _design(rows, observed.regressors.in_own_columns(added), pd.Index([], object), None)


def _design(
    rows: pd.DataFrame,
    exog: pd.DataFrame,
    competitors: pd.Index,
    constraint: str | None,
    **options: Any,
) -> Design:
    weights, offset = np.array(rows["weight"]), np.array(rows["offset"])
    endog = rows[["wins", "losses"]].copy()
    return Design(endog, exog, weights, offset, competitors, constraint, rows, **options)


def _rows(blocks: Sequence[Block]) -> pd.DataFrame:
    """All but the columns of the model matrix."""
    parts = [
        pd.DataFrame(block._replace(exog=0)._asdict(), range(block.exog.shape[0]))
        for block in blocks
    ]
    rows = pd.concat(parts, ignore_index=True).drop(columns="exog")
    return rows.astype(dict.fromkeys(rows.columns[1:], float))


def _sides(observed: Binary, penalties: Penalties) -> list[Any]:
    """Each row's two sides, as numbers among the reported parameters. A phantom is -1."""
    pairs = observed.pairs
    parts = [np.array([pairs.first, pairs.second], np.int64)]
    for name, penalty in penalties.items():
        # The other parameters are numbered after the competitors, even if those have no columns.
        start = pairs.terms[name].where.start + len(pairs.competitors) - penalties[ABILITIES].size
        for part in penalty.rows():
            second = np.full(len(part.first), -1) if part.second is None else part.second
            parts.append(np.array([start + part.first, second]))
    return [*np.hstack(parts)]


def _shares_rows(observed: Binomial, penalties: Penalties) -> bool:
    """Without covariates, a pair's pseudo-games go into its observed row."""
    return observed.is_by_pair and penalties[ABILITIES].shares_rows
