"""The kernel of the rank tests: scores that are linear in the signs of pairwise differences."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from . import Array, rows
from .jit import compiled


class PairCounts(NamedTuple):
    """For each row and each pair of groups g < h, how the samples of the two compare."""

    above: Array  # pairs whose sample from g is the larger
    below: Array
    sizes: Array  # values present per group
    untied: Array  # A₂: ordered pairs of unequal values
    imbalance: Array  # A₁: the sum over samples of (smaller values - larger values)²


@compiled
def _count(values: Array, order: Array, group_of: Array, out: PairCounts) -> None:
    groups = out.sizes.shape[1]
    larger = np.zeros((groups, groups), np.float32)
    for row in range(len(values)):
        seen, rising = out.sizes[row], order[row]
        larger.fill(0)
        n = len(rising)
        while n and np.isnan(values[row, rising[n - 1]]):
            n -= 1
        start = 0
        while start < n:
            stop = start + 1
            while stop < n and values[row, rising[stop]] == values[row, rising[start]]:
                stop += 1
            for i in range(start, stop):
                g = group_of[rising[i]]
                for h in range(groups):
                    larger[g, h] += seen[h]
            for i in range(start, stop):
                seen[group_of[rising[i]]] += 1
            out.untied[row] += (stop - start) * (n - stop + start)
            out.imbalance[row] += (stop - start) * (start + stop - n) ** 2
            start = stop
        pair = 0
        for g in range(groups):
            for h in range(g + 1, groups):
                out.above[row, pair] = larger[g, h]
                out.below[row, pair] = larger[h, g]
                pair += 1


class Scores(NamedTuple):
    """Rows × templates."""

    total: Array  # weighted concordant minus discordant pairs
    z: Array  # `total` over its exact permutation standard deviation
    tau: Array  # Kendall's tau-b, for templates of signs


class Templates:
    """Expected orderings of groups of samples.

    `weights[k, g, h]` is a whole number, positive when template k puts group g above group h,
    and antisymmetric in g and h. Samples that every template treats alike share a group, so the
    cost follows the number of groups and not of sample pairs. Sums of whole numbers are exact,
    which keeps scores identical on any machine.
    """

    def __init__(self, group_of: Array, weights: Array) -> None:
        self.group_of, self.groups = group_of.astype(np.int64), weights.shape[1]
        largest = int(np.abs(weights).max()) * len(group_of) ** 2
        self.weights = weights.astype(np.float32 if largest < 2**24 else np.float64)
        self._g, self._h = np.triu_indices(self.groups, 1)
        self.by_pair = np.ascontiguousarray(self.weights[:, self._g, self._h].T)
        self.sizes = np.bincount(group_of, minlength=self.groups)

    def __len__(self) -> int:
        return len(self.weights)

    def count(self, values: Array, order: Array | None = None) -> PairCounts:
        pairs = (len(values), len(self._g))
        out = PairCounts(
            np.empty(pairs, np.float32),
            np.empty(pairs, np.float32),
            np.zeros((len(values), self.groups), np.float32),
            np.zeros(len(values)),
            np.zeros(len(values)),
        )
        order = np.argsort(values, axis=1) if order is None else order
        _count(np.array(values, order="C"), np.ascontiguousarray(order), self.group_of, out)
        return out

    def total(self, counts: PairCounts) -> Array:
        return (counts.above - counts.below) @ self.by_pair

    def concordant(self, counts: PairCounts) -> Array:
        """Pairs strictly in each template's order, unweighted."""
        up, down = ((sign * self.by_pair > 0).astype(np.float32) for sign in (1, -1))
        return (counts.above @ up + counts.below @ down).astype(int)

    def score(self, counts: PairCounts) -> Scores:
        total = self.total(counts)
        patterns, pattern_of = rows.distinct_rows(counts.sizes)
        b1, b2 = (moment[pattern_of] for moment in self.moments(patterns))
        n, a1, a2 = counts.sizes.sum(axis=1, dtype=float), counts.imbalance, counts.untied
        spread = permutation_sd(n[:, None], a1[:, None], a2[:, None], b1, b2)
        tau = rows.divide(total, np.sqrt(a2[:, None] * b2) / 2, 0.0)
        return Scores(total, rows.divide(total, spread, 0.0), tau)

    def moments(self, sizes: Array) -> tuple[Array, Array]:
        """B₁ and B₂ of each template, over the samples present (patterns × templates)."""
        sizes = sizes.astype(self.weights.dtype)
        b1 = np.zeros((len(sizes), len(self)))
        for g in range(self.groups):
            b1 += sizes[:, g, None] * (sizes @ self.weights[:, g].T).astype(float) ** 2
        return b1, 2 * (sizes[:, self._g] * sizes[:, self._h]).astype(float) @ self._squares

    def tie_free_sd(self, sizes: Array) -> Array:
        """Each template's permutation standard deviation, for one pattern without ties."""
        n = float(sizes.sum())
        b1, b2 = self.moments(sizes[None])
        return permutation_sd(n, n * (n * n - 1) / 3, n * (n - 1), b1[0], b2[0])

    def sizes_of(self, present: Array) -> Array:
        """The `sizes` of one pattern of gaps."""
        return np.bincount(self.group_of[present], minlength=self.groups)

    def tau_per_z(self) -> Array:
        """What turns each template's z into tau-b, for complete data without ties."""
        n, untied = self.sizes.sum(), self.moments(self.sizes[None])[1][0]
        return rows.divide(self.tie_free_sd(self.sizes), np.sqrt(n * (n - 1) * untied) / 2, 0.0)

    def directions(self, sizes: Array) -> Array:
        """The linear contrast closest to each template (templates × samples)."""
        return (self.weights @ sizes.astype(self.weights.dtype))[:, self.group_of].astype(float)

    @cached_property
    def _squares(self) -> Array:
        return self.by_pair.astype(float) ** 2


def permutation_sd(
    n: Array | float, a1: Array | float, a2: Array | float, b1: Array, b2: Array
) -> Array:
    """The standard deviation of Σ_{i<j} aᵢⱼbᵢⱼ over all orders of n values (Daniels 1944)."""
    pairs = np.maximum(n * (n - 1), 1)  # under three values, the sums that these divide are 0
    linear = (a1 - a2) * (b1 - b2) / (pairs * np.maximum(n - 2, 1))
    return np.sqrt((linear + a2 * b2 / (2 * pairs)).clip(0))


def ordering(references: Array) -> Array:
    """Template weights from reference values per group, rounded so that equal values tie."""
    levels = references.round(9)
    high, low = levels[:, :, None], levels[:, None, :]
    return (high > low).astype(np.int8) - (high < low)
