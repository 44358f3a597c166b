"""Do groups of traces differ in period or phase? (Costa et al. 2013, section 5)"""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .. import arguments
from ..analysis.result import Result
from ..dataset import Dataset
from ..errors import InputError
from ..methods import lookup
from ..options import SEED, Option
from ..stats import TINY, Array, circular, rows
from ..stats.fdr import holm
from . import groups

TEST = Option(
    "test",
    "Test",
    "T0 is Welch's t-test. T1 is its bootstrap version. T2 also gives precise traces more weight.",
    "choice",
    "t0",
    ("t0", "t1", "t2"),
)
MEANINGS = {
    "group_a": "The reference group.",
    "group_b": "The group compared with it. Differences are b minus a.",
    "n_a": "Traces in group a.",
    "n_b": "Traces in group b.",
    "period_a": "Group a's mean period in hours (weighted, for T2).",
    "period_b": "Group b's mean period in hours (weighted, for T2).",
    "difference": "The change in mean period, in hours.",
    "statistic": "That change over its standard error.",
    "p": "The two-sided p-value of the change in period.",
    "p_adjusted": "The same, corrected over the pairs in this table (Holm).",
    "phase_a": "Group a's circular mean peak time, in circadian hours (24ths of each period).",
    "phase_b": "Group b's circular mean peak time, in circadian hours.",
    "phase_difference": "The change in mean peak time, in circadian hours.",
    "phase_p": "The two-sided p-value of the change in peak time.",
    "phase_p_adjusted": "The same, corrected over the pairs in this table (Holm).",
}
_RESAMPLES = 9999


@dataclass(frozen=True, eq=False)
class PeriodComparison:
    """What `compare_periods` returns.

    Attributes
    ----------
    p : float
        The p-value of the one pair; of several pairs, the smallest corrected one.
    table : DataFrame
        A row per pair of groups.
    """

    p: float
    test: str
    table: pd.DataFrame = field(repr=False)


def compare_periods(
    result: Result, a: str | None = None, b: str | None = None, test: str = "t0", seed: int = 0
) -> PeriodComparison:
    """Test groups of series for different mean periods, and different mean phases.

    Parameters
    ----------
    result : Result
        From a method that estimates the period, such as 'sr' or 'fft_nlls'.
    a, b : str, optional
        The groups. A word that several groups' names share pools them: 'WT' stands for 'WT LHY'
        and 'WT TOC1'. Without `b`, `a` is compared with every other; without both, all pairs are.
    test : {'t0', 't1', 't2'}
        Welch's test, or the bootstrap tests of Costa et al. (2013, eq. 5.1) without and with
        weights of 1 / relative error. All are two-sided.
    seed : int
        Fixes the bootstrap's draws.

    Returns
    -------
    PeriodComparison
        With `p`, and a `table` that has a row per pair of groups.

    References
    ----------
    Costa MJ et al. (2013) Biostatistics 14:792-806, section 5. Holm S (1979) Scand J Stat 6:65-70.

    Examples
    --------
    >>> import rhythm_core as rc
    >>> result = rc.analyze(rc.read(rc.example("luciferase")), "sr", detrend="cubic")
    >>> rc.compare_periods(result, "WT", "mutant").p < 0.01
    True
    """
    arguments.expect(result, Result, "result", "estimate the periods with analyze() first")
    test, seed = TEST.parse(test), SEED.parse(seed)
    method = lookup(result.method)
    if "period" not in method.columns:
        raise InputError(f"{method.title} gives no period. Estimate periods with SR or FFT-NLLS.")
    if method.is_test and isinstance(result.period, float):
        raise InputError(
            f"This result tested one period ({result.period:g} h), so it has none to compare. "
            "Estimate periods with SR or FFT-NLLS first."
        )
    if test == "t2" and "relative_error" not in result.table:
        raise InputError(
            "T2 weights periods by their intervals, which SR and FFT-NLLS give. Use T0."
        )
    table = result.table.dropna(subset="period")
    names = list(dict.fromkeys(result.table["group"]))
    records = [_pair(table, names, x, y, test, seed) for x, y in groups.pairs(names, a, b)]
    found = pd.DataFrame(records)
    for name in ("p", "phase_p"):
        found[f"{name}_adjusted"] = holm(found[name].to_numpy())
    return PeriodComparison(float(found["p_adjusted"].min()), test, found[list(MEANINGS)])


def pooled_names(names: list[str]) -> list[str]:
    """The first words that several groups share, such as WT in 'WT LHY' and 'WT TOC1'."""
    shared = Counter(name.split(" ")[0] for name in names if " " in name)
    return [word for word, count in shared.items() if 1 < count < len(names) and word not in names]


def check_names(data: Dataset, a: str | None, b: str | None) -> None:
    """What can be refused before any period is estimated."""
    names = list(dict.fromkeys(data.sample_groups or data.series_groups or []))
    for pair in groups.pairs(names, a, b):
        for name in pair:
            _pooled(names, name)


def _pooled(names: list[str], name: str) -> list[str]:
    pooled = [name] if name in names else [n for n in names if f" {name} " in f" {n} "]
    if not pooled:
        raise groups.unknown(name, names)
    return pooled


def _members(table: pd.DataFrame, names: list[str], name: str) -> pd.DataFrame:
    members = table[table["group"].isin(_pooled(names, name))]
    if len(members) < 2:
        raise InputError(
            f"Group '{name}' has {len(members)} trace(s) with a period; a test needs two."
        )
    return members


def _pair(
    table: pd.DataFrame, names: list[str], a: str, b: str, test: str, seed: int
) -> dict[str, Any]:
    sides = [_members(table, names, name) for name in (a, b)]
    if len(sides[0].index.intersection(sides[1].index)):
        raise InputError(f"'{a}' and '{b}' share traces. Choose groups that do not overlap.")
    periods = [side["period"].to_numpy() for side in sides]
    weights = [_weights(side, test) for side in sides]
    means, variances = zip(*map(_moments, periods, weights), strict=True)
    counts = [len(side) for side in sides]
    statistic, p = _welch(means[1] - means[0], variances, counts)
    if test != "t0" and min(variances) > 0:
        p = _bootstrap_p(periods, weights, abs(statistic), seed)
    return {
        "group_a": a,
        "group_b": b,
        "n_a": counts[0],
        "n_b": counts[1],
        "period_a": float(means[0]),
        "period_b": float(means[1]),
        "difference": float(means[1] - means[0]),
        "statistic": statistic,
        "p": p,
    } | _phases([(side["phase"] / side["period"]).to_numpy() for side in sides])


def _weights(side: pd.DataFrame, test: str) -> Array:
    if test != "t2":
        return np.full(len(side), 1 / len(side))
    weights = 1 / side["relative_error"].fillna(1).to_numpy().clip(1e-6)
    return weights / weights.sum()


def _moments(y: Array, w: Array) -> tuple[Array, Array]:
    """The weighted mean along the last axis, and its estimated variance."""
    mean = (y * w).sum(axis=-1)
    return mean, (w * (y - mean[..., None]) ** 2).sum(axis=-1) / (len(w) - 1)


def _welch(change: Array, variances: tuple[Array, ...], counts: list[int]) -> tuple[float, float]:
    total = float(variances[0] + variances[1])
    if not total > 1e-24:
        return np.nan, np.nan
    df = 1 / sum((v / total) ** 2 / (n - 1) for v, n in zip(variances, counts, strict=True))
    statistic = float(change / np.sqrt(total))
    return statistic, max(2 * float(special.stdtr(df, -abs(statistic))), TINY)


def _bootstrap_p(periods: list[Array], weights: list[Array], observed: float, seed: int) -> float:
    # The draws follow the values, not the names or rows, so swapping the groups changes nothing.
    ordered = [
        (y[np.lexsort((w, y))], w[np.lexsort((w, y))])
        for y, w in zip(periods, weights, strict=True)
    ]
    ordered.sort(key=lambda side: (side[0].tolist(), side[1].tolist()))
    moments = [_moments(y, w) for y, w in ordered]
    precision = [
        len(y) / (v * (len(y) - 1)) for (y, _), (_, v) in zip(ordered, moments, strict=True)
    ]
    null_mean = np.average([mean for mean, _ in moments], weights=precision)
    scales = [np.sqrt((w * (y - null_mean) ** 2).sum() / (len(y) - 1) / w) for y, w in ordered]
    errors = np.concatenate(
        [(y - null_mean) / s for (y, _), s in zip(ordered, scales, strict=True)]
    )
    rng, beyond = np.random.default_rng(seed), 0
    for draws in np.array_split(np.arange(_RESAMPLES), 1 + len(errors) // 200):
        (mean_a, var_a), (mean_b, var_b) = (
            _moments(scale * rng.choice(errors, (len(draws), len(w))), w)
            for (_, w), scale in zip(ordered, scales, strict=True)
        )
        statistics = rows.divide(np.abs(mean_b - mean_a), np.sqrt(var_a + var_b), np.inf)
        beyond += int((statistics >= observed - 1e-12).sum())
    return (1 + beyond) / (1 + _RESAMPLES)


def _phases(cycles: list[Array]) -> dict[str, float]:
    """Welch's test on mean directions, each with its large-sample variance (Fisher 1993)."""
    means, variances = [], []
    for positions in cycles:
        mean, length = circular.mean(positions)
        spread = (np.sin(2 * np.pi * (positions - mean)) ** 2).sum() / (len(positions) - 1)
        means.append(24 * mean)
        variances.append(
            spread / (len(positions) * max(float(length), 1e-9) ** 2) * (12 / np.pi) ** 2
        )
    change = circular.difference(means[1], means[0], 24)
    return {
        "phase_a": float(means[0]),
        "phase_b": float(means[1]),
        "phase_difference": float(change),
        "phase_p": _welch(change, tuple(variances), [len(c) for c in cycles])[1],
    }
