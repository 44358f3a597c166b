"""One row of a result in words."""

import numpy as np

from ..columns import STANDARD
from ..methods import lookup
from ..methods.shared.detail import SeriesFit
from .result import Result


def name(fit: SeriesFit) -> str:
    series, group = fit.row["label"], fit.row["group"]
    return series if group in ("", series) else f"{series} in {group}"


def facts(result: Result, fit: SeriesFit, q: float, fdr: float) -> list[str]:
    """`q` may be that of a test that was run beside a period estimator."""
    row, parts = fit.row, []
    if row["status"].startswith(("skipped", "not analysed")):
        return [row["status"]]
    if q >= 0:
        parts.append(f"{'Rhythmic' if q <= fdr else 'Not significant'}: q = {q:.2g}")
    if np.isnan(row["period"]):
        own = [name for name in lookup(result.method).columns if name not in STANDARD]
        parts += [f"{name} {row[name]:.4g}" for name in own if isinstance(row[name], float)]
    else:
        parts += _rhythm(result, fit)
    return parts if row["status"] == "ok" else [*parts, row["status"]]


def _rhythm(result: Result, fit: SeriesFit) -> list[str]:
    row = fit.row
    parts = [] if np.isnan(row["acrophase"]) else [_peak(fit), f"amplitude {row['amplitude']:.3g}"]
    period = f"period {row['period']:.4g} h"
    if not np.isnan(row["period_low"]):
        period += f" ({row['period_low']:.2f} to {row['period_high']:.2f})"
    if lookup(result.method).estimates_period:
        parts.insert(0, period)
    elif row["period"] != result.period:
        parts.append(period)
    if fit.peak and (fall := fit.peak.fall):
        parts.append(f"skewed: it falls in {fall:.0f} h and rises in {row['period'] - fall:.0f} h")
    return parts


def _peak(fit: SeriesFit) -> str:
    """One peak time: the acrophase, which repeats best, unless outliers were set aside."""
    row, robust = fit.row, fit.detail.set_aside is not None
    name, peak = ("peak", row["phase"]) if robust else ("acrophase", row["acrophase"])
    if "acrophase_high" in row:
        margin = row["acrophase_high"] - row["acrophase"]
    elif fit.peak:
        margin = fit.peak.margin
    else:
        return f"{name} {peak:.1f} h"
    if np.isnan(margin):
        return f"{name} {peak:.1f} h (too weak for an interval)"
    low, high = ((peak + sign * margin) % row["period"] for sign in (-1, 1))
    return f"{name} {peak:.1f} h (95%: {low:.1f} to {high:.1f})"
