"""Corrections for testing many things."""

import numpy as np
from scipy import stats
from statsmodels.stats.multitest import multipletests

from . import TINY, Array
from .rows import divide


def benjamini_hochberg(p: Array) -> Array:
    """q-values over the p-values present; NaN stays NaN and is not counted."""
    q, present = np.full(len(p), np.nan), ~np.isnan(p)
    q[present] = stats.false_discovery_control(p[present])
    return q


def holm(p: Array) -> Array:
    """Holm's adjustment over the p-values present; NaN stays NaN and is not counted."""
    adjusted, present = p.copy(), ~np.isnan(p)
    if present.sum() > 1:
        adjusted[present] = multipletests(p[present], method="holm")[1]
    return adjusted


def adaptive_minimum(p: Array) -> Array:
    """Each row's smallest adaptive BH p-value (Benjamini & Hochberg 2000), as RAIN reports it."""
    p = np.sort(p, axis=1)
    tests = p.shape[1]
    if tests == 1:
        return np.ones(len(p))
    rank = np.arange(1, tests + 1)
    nulls = divide(tests + 1.0 - rank, 1 - p, np.inf)
    rises = nulls[:, 1:] > nulls[:, :-1]
    before_rise = nulls[np.arange(len(p)), rises.argmax(axis=1)]
    adjusted = (p / rank).min(axis=1) * np.ceil(np.minimum(before_rise, tests))
    return np.where(rises.any(axis=1) & (p[:, 0] < p[:, -1]), adjusted.clip(TINY, 1), 1.0)


def cauchy_combination(p: Array) -> Array:
    """One p-value per row from dependent ones (Liu & Xie 2020, eq. 1)."""
    # A discrete test can give exactly 1, whose transform of -inf would veto the others.
    mean = (1 / np.tan(np.pi * p.clip(TINY, 0.9))).mean(axis=1)
    return (np.arctan2(1, mean) / np.pi).clip(TINY, 1)
