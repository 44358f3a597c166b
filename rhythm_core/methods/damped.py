"""A cosine that fades, on a drifting baseline: the usual course of a luminescence trace."""

import numpy as np

from ..citations import Citation
from ..columns import RHYTHM
from ..stats import Array, harmonic, rows
from .shared import cosines, fading, needs, recorded, statuses, traces
from .shared.base import Columns, Job, Method
from .shared.detail import Detail, Row

_OWN = {
    "damping": "How fast the amplitude fades, per hour; negative if it grows.",
    "damping_low": "The lower 95% limit of the damping.",
    "damping_high": "The upper 95% limit of the damping.",
    "half_life": "The hours in which the amplitude halves. Empty if it does not fade.",
    "period_se": "The period's standard error if the noise were independent, as most fitting "
    "programs report it. For comparison only: on real traces it is too small.",
    "damping_se": "The same for the damping.",
}


def _columns(means: Array, times: Array, job: Job, likely: Array) -> Columns:
    found = fading.fit(means, times, job, likely)
    (period, low, high), peak = fading.period_limits(found), fading.peak_time(found, times)
    spread = fading.reach(found, found.unit[:, 3, 3])
    rate = np.where(found.damping == 0, np.nan, found.damping)
    errors = np.sqrt(np.einsum("rii->ir", found.unit).clip(0) * found.rss / found.df)
    earlier = np.exp(found.damping * (times[0] - job.times[0]))  # than the first bin's middle
    return {
        "period": period,
        "period_low": low,
        "period_high": high,
        "relative_error": (high - period) / period,
        "phase": peak,
        "acrophase": peak,
        "amplitude": np.hypot(*found.pair.T) * earlier,
        "baseline": found.trend[:, 0],
        "damping": rate,
        "damping_low": rate - spread,
        "damping_high": rate + spread,
        "half_life": rows.divide(np.array(np.log(2)), found.damping),
        "period_se": errors[2] * period**2 / harmonic.TAU,
        "damping_se": np.where(np.isnan(rate), np.nan, errors[3]),
    }


def _run(values: Array, job: Job) -> Columns:
    bins = fading.bins_of(job)

    def work(both: Array) -> Columns:
        likely, means = both[:, 0], both[:, 1:]
        columns = {name: np.full(len(both), np.nan) for name in DAMPED.columns}
        if (ok := fading.enough(means, bins.times, job)).any():
            for name, column in _columns(means[ok], bins.times, job, likely[ok]).items():
                columns[name][ok] = column
        return columns

    found = fading.estimated(work, values, job)
    status = traces.status_of(found["period"], job)
    steady = "its fading cannot be told from the baseline, so a steady cosine was fitted"
    statuses.mark(status, np.isnan(found["damping"]), steady)
    return found | {"status": status}


def _detail(y: Array, row: Row, job: Job) -> Detail:
    bins = fading.bins_of(job)
    found = fading.fit(bins.means(y[None]), bins.times, job, np.array([row["period"]]))
    return Detail(fading.curve(found, bins.times), recorded.spectrum(y, job, traces.degree(job)))


DAMPED = Method(
    name="damped",
    title="Damped cosine",
    use="Follows a fading trace: period, phase, amplitude, damping rate and half-life, with "
    "intervals that allow for correlated noise.",
    procedure="An exponentially damped cosine on a polynomial baseline was fitted by least "
    "squares. The 95% intervals rest on the residual noise near the fitted frequency.",
    citations=(
        Citation(
            "Izumo M, Johnson CH, Yamazaki S",
            2003,
            "Circadian gene expression in mammalian fibroblasts revealed by real-time "
            "luminescence reporting: temperature compensation and damping",
            "PNAS 100:16089-16094",
        ),
    ),
    columns=RHYTHM
    | {
        "amplitude": "Half the distance from peak to trough, in the units analysed; for a damped "
        "fit, at the first reading."
    }
    | traces.INTERVAL
    | _OWN
    | traces.EVIDENCE,
    views=("curve", "spectrum"),
    run=_run,
    detail=_detail,
    seconds=lambda job, series: 2 * recorded.test_seconds(job, series),
    obstacle=lambda job: (
        traces.obstacle(job) or needs.affordable(job.design.duration / job.bounds[0], 2000)
    ),
    options=(cosines.trend_option("cubic"),),
    recordings="smooth",
)
