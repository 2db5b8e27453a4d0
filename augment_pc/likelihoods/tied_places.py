"""The Davidson-Luce sums, for a block of rankings of one length.

Among those left, the set S takes the next place with probability in proportion to
ν_|S| exp(mean of θ over S). With y = exp(θ/k), the sum over all sets of size k is the coefficient
of z^k in the product of (1 + yz). Polynomials here are arrays of coefficients on the last axis.
"""

from typing import NamedTuple

import numpy as np

from augment_pc.numerics.links import Array


def _times(polynomials: Array, y: Array) -> Array:
    """Each polynomial times (1 + yz), cut off at the same degree."""
    product = polynomials.copy()
    product[..., 1:] += y[..., None] * polynomials[..., :-1]
    return product


def _suffixes(y: Array, degree: int) -> Array:
    """For each row and place, the product over the members from there on. The last is empty."""
    products = np.zeros((len(y), y.shape[1] + 1, degree + 1))
    products[:, -1, 0] = 1
    for place in range(y.shape[1] - 1, -1, -1):
        products[:, place] = _times(products[:, place + 1], y[:, place])
    return products


def _coefficient(several: Array, other: Array, degree: int) -> Array:
    """That of z^degree in the product of each of a row's `several` polynomials and its `other`."""
    return np.einsum("rpa,ra->rp", several[..., : degree + 1], other[:, degree::-1])


class Moments(NamedTuple):
    """Of a choice's statistic: 1/|S| for each member of S, and then 1 for the size of a tie.

    `means` is rows x places x statistics. `squares` is summed over the places that were chosen.
    """

    means: Array
    squares: Array


class Choices:
    """`own` has each row's abilities, best first, and then log ν for each of the `ties`' sizes."""

    def __init__(self, own: Array, ties: list[int]) -> None:
        self.length, self.sizes = own.shape[1] - len(ties), [1, *ties]
        abilities, log_ties = np.hsplit(own, [self.length])
        self.own = np.hstack([abilities - abilities.max(axis=1, keepdims=True), log_ties])
        self.nu = np.exp(np.column_stack([np.zeros(len(own)), log_ties]))
        self.y = [np.exp(self.own[:, : self.length] / size) for size in self.sizes]
        self.suffixes = [_suffixes(y, size) for y, size in zip(self.y, self.sizes, strict=True)]
        sums = np.stack([products[:, :-1, -1] for products in self.suffixes], axis=-1)
        #: By row, place and size: the total strength of the sets that could take that place.
        self.strengths = sums * self.nu[:, None, :]
        self.totals = self.strengths.sum(axis=-1)

    def observed(self, chosen: Array) -> Array:
        """The statistic of each choice that was made, as rows x places x statistics."""
        places, size = np.arange(self.length), chosen[..., None]
        after = places - places[:, None]
        members = ((after >= 0) & (after < size)) / np.maximum(size, 1)
        return np.concatenate([members, size == np.array(self.sizes[1:])], axis=-1)

    def log_chances(self, chosen: Array) -> Array:
        """Of each choice that was made, by row and place, and 0 where there was none."""
        sums = np.cumsum(np.pad(self.own[:, : self.length], [(0, 0), (1, 0)]), axis=1)
        ends = np.take_along_axis(sums, np.arange(self.length) + chosen, axis=1)
        logs = (ends - sums[:, :-1]) / np.maximum(chosen, 1) - np.log(self.totals)
        for size, log_tie in zip(self.sizes[1:], self.own[:, self.length :].T, strict=True):
            logs += (chosen == size) * log_tie[:, None]
        return np.where(chosen > 0, logs, 0.0)

    def moments(self, is_chosen: Array) -> Moments:
        """The squares are right only above the diagonal, and on it for the ties."""
        rows = len(self.own)
        length = self.length
        width = self.own.shape[1]
        means, squares = np.zeros((rows, length, width)), np.zeros((rows, width, width))
        for number, size in enumerate(self.sizes):
            scale = self.nu[:, number, None] / self.totals
            singles, pairs = self._sums_holding(number, scale * is_chosen)
            shares = singles * scale[..., None] / size
            means[..., :length] += shares
            squares[:, :length, :length] += pairs / size**2
            if number:
                tie = length + number - 1
                means[..., tie] = self.strengths[..., number] / self.totals
                squares[:, :length, tie] = np.einsum("rp,rpm->rm", is_chosen, shares)
                squares[:, tie, tie] = (is_chosen * means[..., tie]).sum(axis=1)
        return Moments(means, squares)

    def _sums_holding(self, number: int, scale: Array) -> tuple[Array, Array]:
        """Sums over the sets of one size that hold a member, or a pair.

        The first is by place and member. The second is added up over places, at their `scale`.
        """
        y, size, suffixes = self.y[number], self.sizes[number], self.suffixes[number]
        singles, pairs = np.zeros((2, len(y), self.length, self.length))
        # Products over those before the member: from each place on, and with each partner taken.
        from_place, with_partner = np.zeros((2, len(y), self.length, size))
        for member in range(self.length):
            from_place[:, member, 0] = 1
            own, later = y[:, member, None], suffixes[:, member + 1]
            singles[:, :, member] = own * _coefficient(from_place, later, size - 1)
            if size > 1:
                pairs[:, :, member] = own * _coefficient(with_partner, later, size - 2)
                with_partner = _times(with_partner, own)
                with_partner[:, member] = own * np.einsum("rp,rpa->ra", scale, from_place)
            from_place = _times(from_place, own)
        return singles, pairs

    def derivatives(self, chosen: Array) -> tuple[Array, Array]:
        """Each row's gradient and curvature in `own`."""
        means, squares = self.moments(1.0 * (chosen > 0))
        means *= (chosen > 0)[..., None]
        upper = np.triu(squares - means.transpose(0, 2, 1) @ means)
        curvature = upper + np.triu(upper, 1).transpose(0, 2, 1)
        members = np.arange(self.length)
        curvature[:, members, members] = 0  # a common move of the abilities changes nothing
        curvature[:, members, members] = -curvature[:, : self.length, : self.length].sum(axis=2)
        return (self.observed(chosen) - means).sum(axis=1), curvature

    def draw_first(self, rng: np.random.Generator) -> Array:
        """Marks the members that take each row's first place, in one draw from the model."""
        shares = np.cumsum(self.strengths[:, 0], axis=1) / self.totals[:, :1]
        number = (rng.random((len(shares), 1)) > shares[:, :-1]).sum(axis=1)
        is_taken = np.zeros((len(shares), self.length), bool)
        for at, size in enumerate(self.sizes):
            wanted = np.where(number == at, size, 0)
            rows = np.arange(len(shares))
            for member in range(self.length):
                every, without = self.suffixes[at][rows, member : member + 2, wanted].T
                take = (wanted > 0) & (rng.random(len(rows)) * every >= without)
                is_taken[:, member] |= take
                wanted = wanted - take
        return is_taken
