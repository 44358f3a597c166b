"""The p-value that the R package rain 1.41 reports, with `na.rm=TRUE`.

Its tables treat slopes as independent although they share their ends, it scores ties as
discordant, it drops each table's central count, and mirror-image shapes share one table. All of
that is kept here, so that results can be compared. None of it touches `p`.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...stats import Array, harding, rows
from ...stats.fdr import adaptive_minimum
from ...stats.pairs import PairCounts, Templates
from .templates import Original


class Test(NamedTuple):
    bank: int
    slopes: list[Array]  # the groups along each, from highest to lowest


def _mix(keys: Array, salt: int) -> Array:
    """Scramble 64-bit keys, so that sums of them identify multisets."""
    keys = (keys + np.uint64(salt)) * np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return keys ^ (keys >> np.uint64(29))


class RainTables:
    """Looks up every test of every series, building each distinct table only once.

    A table depends only on multisets of group sizes. Hashing those in bulk keeps tables with
    thousands of different gap patterns fast.
    """

    def __init__(self, banks: Sequence[Templates], tests: list[Test], longitudinal: bool) -> None:
        self._banks, self._longitudinal = banks, longitudinal
        offsets = np.cumsum([0, *(bank.groups for bank in banks)])
        self._slopes = [[slope + offsets[test.bank] for slope in test.slopes] for test in tests]
        self._tables: dict[int, Array] = {}

    def __call__(self, counts: Sequence[PairCounts]) -> Original:
        scores = np.hstack([b.concordant(c) for b, c in zip(self._banks, counts, strict=True)])
        sizes, pattern_of = rows.distinct_rows(np.hstack([c.sizes for c in counts]).astype(int))
        keys = self._table_keys(sizes)
        distinct, first, table_of = np.unique(keys, return_index=True, return_inverse=True)
        tables = []
        for key, at in zip(distinct.tolist(), first.tolist(), strict=True):
            if key not in self._tables:
                pattern, test = divmod(at, len(self._slopes))
                self._tables[key] = self._table([sizes[pattern, s] for s in self._slopes[test]])
            tables.append(self._tables[key])
        starts = np.cumsum([0, *map(len, tables)])[table_of.reshape(keys.shape)]
        p = np.concatenate(tables)[starts[pattern_of] + scores]
        # In longitudinal mode the original's favourite template may be a mere trend.
        return Original(adaptive_minimum(p), None if self._longitudinal else p)

    def _table_keys(self, sizes: Array) -> Array:
        """Patterns × tests. Equal keys mean equal tables, and a key's first place defines it."""
        tokens = _mix(sizes.astype(np.uint64), 1)
        if self._longitudinal:
            tokens = tokens * (sizes > 0)
            return np.column_stack(
                [sum(_mix(tokens[:, s].sum(axis=1), 2) for s in test) for test in self._slopes]
            )
        peak, trough = (tokens[:, [fall[end] for fall, _ in self._slopes]] for end in (0, -1))
        falling, rising = (
            np.column_stack([tokens[:, test[side][1:-1]].sum(axis=1) for test in self._slopes])
            for side in (0, 1)
        )
        own = _mix(peak, 3) + _mix(trough, 4) + _mix(falling, 5) + _mix(rising, 6)
        shared = _mix(peak, 7) + _mix(trough, 7) + _mix(falling, 8) + _mix(rising, 8)
        shared += _mix(np.arange(len(sizes), dtype=np.uint64), 9)[:, None]
        _, first, same = np.unique(shared, return_index=True, return_inverse=True)
        return own.ravel()[first[same]].reshape(own.shape)

    def _table(self, slopes: list[Array]) -> Array:
        """The p-value of each score from 0 up (Thaben & Westermark 2014, suppl. eq. 18, 21)."""
        if self._longitudinal:
            parts = [harding.jonckheere(slope) for slope in slopes]
        else:
            fall, rise = slopes
            closing = harding.mann_whitney(int(fall[0]), int(fall[1:-1].sum()))
            parts = [harding.jonckheere(fall[1:]), harding.jonckheere(rise), closing]
        null = reduce(np.convolve, parts)
        if len(null) == 1:
            return null
        middle = (len(null) - 1) // 2
        tail = harding.upper_tail(np.concatenate([null[:middle], null[middle + 1 :]]))
        return np.concatenate([[1.0], tail])
