"""The rank-based spectrum of Ahdesmäki et al. (2005)."""

import numpy as np

from . import Array
from .jit import compiled


@compiled
def _rank_paired(x: Array, order: Array, shift: int, ranks: Array) -> int:
    """Centred mid-ranks of the values that have a partner `shift` places on; returns how many."""
    kept = np.empty(len(x), np.int64)
    n = 0
    for i in order:
        if 0 <= i + shift < len(x) and not np.isnan(x[i] + x[i + shift]):
            kept[n] = i
            n += 1
    ranks.fill(0.0)
    start = 0
    while start < n:
        stop = start + 1
        while stop < n and x[kept[stop]] - x[kept[start]] < 1e-12:
            stop += 1
        for j in range(start, stop):
            ranks[kept[j]] = (start + stop - n) / 2
        start = stop
    return n


@compiled
def _correlogram(values: Array, orders: Array, out: Array) -> None:
    size = values.shape[1]
    early, late = np.empty(size), np.empty(size)
    for row in range(len(values)):
        for lag in range(size - 1):
            pairs = _rank_paired(values[row], orders[row], lag, early)
            _rank_paired(values[row], orders[row], -lag, late)
            both = first = second = 0.0
            for i in range(size - lag):
                both += early[i] * late[i + lag]
                first += early[i] ** 2
                second += late[i + lag] ** 2
            if first > 0 and second > 0:
                out[row, lag] = both / np.sqrt(first * second) * pairs / size


def spectrum(values: Array, frequencies: Array) -> Array:
    """The transform of Spearman's autocorrelations; frequencies are in cycles per column."""
    correlations = np.zeros((len(values), values.shape[1] - 1))
    _correlogram(np.array(values, order="C"), np.argsort(values, axis=1), correlations)
    cosines = np.cos(2 * np.pi * np.outer(np.arange(correlations.shape[1]), frequencies))
    return np.abs(2 * correlations @ cosines - correlations[:, :1])
