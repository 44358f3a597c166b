"""Rank scores that compare samples only within a block, such as a subject (van Elteren 1960)."""

import numpy as np

from . import Array, rows
from .pairs import PairCounts, Scores, Templates, permutation_sd


class BlockedTemplates(Templates):
    """Scores and their variances add up over the blocks, which are permuted apart.

    `sizes` gains an axis for the blocks before that of the groups, and so do the counts' `sizes`;
    their `untied` and `imbalance` are rows × blocks.
    """

    def __init__(self, templates: Templates, block_of: Array) -> None:
        super().__init__(templates.group_of, templates.weights)
        self.block_of = block_of
        self._members = [np.flatnonzero(block_of == block) for block in np.unique(block_of)]
        self._parts = [Templates(self.group_of[own], self.weights[:1]) for own in self._members]
        self.sizes = self.sizes_of(np.ones(len(block_of), bool))

    def sizes_of(self, present: Array) -> Array:
        paired = zip(self._parts, self._members, strict=True)
        return np.array([part.sizes_of(present[own]) for part, own in paired])

    def count(self, values: Array, order: Array | None = None) -> PairCounts:
        above = below = np.zeros((len(values), len(self.by_pair)), np.float32)
        each = []
        for part, own in zip(self._parts, self._members, strict=True):
            counts = part.count(values[:, own])
            above, below = above + counts.above, below + counts.below
            each.append(counts[2:])
        return PairCounts(above, below, *(np.stack(x, axis=1) for x in zip(*each, strict=True)))

    def score(self, counts: PairCounts) -> Scores:
        total = self.total(counts)
        variance, pairs = np.zeros((2, *total.shape))
        for block in range(len(self._members)):
            patterns, pattern_of = rows.distinct_rows(counts.sizes[:, block])
            b1, b2 = (moment[pattern_of] for moment in self.moments(patterns))
            n = counts.sizes[:, block].sum(axis=1, dtype=float)[:, None]
            a1, a2 = counts.imbalance[:, block, None], counts.untied[:, block, None]
            variance += permutation_sd(n, a1, a2, b1, b2) ** 2
            pairs += np.sqrt(a2 * b2) / 2
        z, tau = (rows.divide(total, scale, 0.0) for scale in (np.sqrt(variance), pairs))
        return Scores(total, z, tau)

    def tie_free_sd(self, sizes: Array) -> Array:
        return np.sqrt(sum(Templates.tie_free_sd(self, own) ** 2 for own in sizes))

    def tau_per_z(self) -> Array:
        n = self.sizes.sum(axis=1, keepdims=True)
        pairs = np.sqrt(n * (n - 1) * self.moments(self.sizes)[1]).sum(axis=0) / 2
        return rows.divide(self.tie_free_sd(self.sizes), pairs, 0.0)

    def directions(self, sizes: Array) -> Array:
        contrasts = np.empty((len(self), len(self.block_of)))
        for own, size in zip(self._members, sizes, strict=True):
            contrasts[:, own] = Templates.directions(self, size)[:, own]
        return contrasts
