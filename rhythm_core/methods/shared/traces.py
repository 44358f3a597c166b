"""What the period estimators share: the range searched, detrending, and their result row."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...columns import standard
from ...design import frequency_grid
from ...stats import Array, harmonic, rows
from ...stats.nlls import Model
from . import cosines, needs
from .base import Columns, Job
from .detail import Curve

INTERVAL = standard("period_low", "period_high") | {
    "relative_error": "Half the period's interval, divided by the period."
}
COMPONENTS = {"components": "How many cosines the fitted model has."}


def search_range(job: Job) -> tuple[float, float]:
    """One period stands for 15/24 to 35/24 of itself; any period must fit in twice."""
    low, high = job.bounds
    if job.period is None:
        return low, max(high / 2, 1.5 * low)
    return (max(low * 15 / 24, 2 * job.design.step), high * 35 / 24) if job.fixed else (low, high)


def obstacle(job: Job) -> str | None:
    if len(job.design.points) < 10:
        return "it needs at least 10 different times"
    return needs.two_cycles(job)


def degree(job: Job) -> int:
    return cosines.TREND_DEGREES[job.options["detrend"]]


def means(values: Array, job: Job) -> Array:
    return rows.group_means(values, job.design.point_of, len(job.design.points))


def strongest_period(values: Array, job: Job) -> Array:
    """The best single cosine's period for time-point means, fitted along with the trend."""
    frequencies = frequency_grid(*search_range(job), job.design.duration, 10)
    shares = harmonic.explained(values, job.design.points, frequencies, degree=degree(job))
    return harmonic.best_period(shares, frequencies)


def detrended(values: Array, job: Job) -> Array:
    """Time-point means without their trend.

    A trend fitted alone takes part of the rhythm with it and lengthens the period, so it is
    fitted together with the best cosine and only the trend is subtracted.
    """
    points, order = job.design.points, degree(job)
    fit = harmonic.fit(values, points, strongest_period(values, job), degree=order)
    return values - fit.coef[:, : order + 1] @ harmonic.polynomial(points, order).T


def present(y: Array, job: Job) -> tuple[Array, Array, Array]:
    """One series of time-point means without its gaps: values, times and trend columns."""
    times = job.design.points[~np.isnan(y)]
    return y[~np.isnan(y)], times, harmonic.polynomial(times, degree(job), job.times)


def curve(model: Model, job: Job) -> Curve:
    trend = model.coef[: degree(job) + 1]
    return cosines.model_curve(job, trend, model.frequencies, model.pairs)


def components(model: Model) -> pd.DataFrame:
    periods = 1 / model.frequencies
    a, b = model.pairs.T
    phase = harmonic.peak_time(a, b, periods)
    return pd.DataFrame({"period": periods, "phase": phase, "amplitude": np.hypot(a, b)})


def tabulate(
    values: Array, job: Job, estimate: Callable[[Array], dict[str, Any]], prepared: Array
) -> Columns:
    """Estimate each prepared row; add the acrophase, and flag periods that cannot be trusted."""
    enough = rows.count(values) >= degree(job) + 7
    records = [estimate(y) if ok else {} for y, ok in zip(prepared, enough, strict=True)]
    columns = {
        name: np.array([record.get(name, np.nan) for record in records], dtype=float)
        for name in dict.fromkeys(["period", *(name for record in records for name in record)])
    }
    (low, high), period = search_range(job), columns["period"]
    tried = np.where(enough, period, low)
    acrophase = harmonic.cosine(values, job.design.points, tried, degree(job)).phase
    on_bound = (period < low + 0.02 * (high - low)) | (period > high - 0.02 * (high - low))
    warning = f"check: the period is at the edge of the range searched ({low:.3g} to {high:.3g} h)"
    status = np.where(on_bound, warning, "ok")
    status = np.where(
        ~on_bound & (1.8 * period > job.design.duration),
        "check: under two cycles of this period",
        status,
    )
    status = np.where(enough, status, "not analysed: too few times")
    columns |= {"acrophase": np.where(enough, acrophase, np.nan), "status": status.astype(object)}
    return columns


def interval(period: float, low: float, high: float) -> dict[str, float]:
    error = (high - low) / 2 / period
    return {"period": period, "period_low": low, "period_high": high, "relative_error": error}


def component_row(model: Model, k: int) -> dict[str, float]:
    """Phase, amplitude and baseline of the model's k-th cosine."""
    a, b = model.pairs[k]
    phase = float(harmonic.peak_time(a, b, 1 / model.frequencies[k]))
    return {"phase": phase, "amplitude": np.hypot(a, b), "baseline": model.coef[0]}
