"""One row of a result in words."""

import numpy as np

from ..columns import STANDARD
from ..methods import lookup
from ..methods.shared.detail import SeriesFit
from .result import Result


def name(fit: SeriesFit) -> str:
    series, group = fit.row["id"], fit.row["group"]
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
        parts += _rhythm(fit)
    return parts if row["status"] == "ok" else [*parts, row["status"]]


def _rhythm(fit: SeriesFit) -> list[str]:
    row = fit.row
    parts = [f"period {row['period']:.4g} h"]
    if not np.isnan(row["period_low"]):
        parts[0] += f" ({row['period_low']:.2f} to {row['period_high']:.2f})"
    if np.isnan(row["acrophase"]):
        return parts
    parts.append(f"acrophase {row['acrophase']:.1f} h")
    if abs(row["phase"] - row["acrophase"]) > 0.05:
        parts.append(f"this curve's peak (phase) {row['phase']:.1f} h")
    return [*parts, f"amplitude {row['amplitude']:.3g}"]
