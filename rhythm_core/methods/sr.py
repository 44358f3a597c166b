"""Spectrum resampling: a period with an interval, and the oscillation fitted at its peaks."""

from functools import partial
from typing import Any

import numpy as np

from ..citations import Citation
from ..columns import RHYTHM, standard
from ..options import Option
from ..stats import Array, harmonic, nlls
from ..stats.resampling import Resampler
from .shared import cosines, needs, traces
from .shared.base import Columns, Job, Method
from .shared.detail import Detail, Row, Spectrum

_NOISE_LIMITS = {
    "period_noise_low": "The lower end of a 95% interval that follows the noise, as SR's own does "
    "not.",
    "period_noise_high": "The upper end of that interval.",
}


def _noise_limits(y: Array, job: Job, period: float) -> dict[str, float]:
    """The interval of the least-squares cosine nearby, stretched to hold SR's estimate."""
    y, times, trend = traces.present(y, job)
    model = nlls.polished(y, times, trend, 1 / period)
    best, half = 1 / model.frequencies[0], nlls.period_half_width(model, times)
    limits = np.minimum(best - half, period).clip(0), np.maximum(best + half, period)
    return dict(zip(_NOISE_LIMITS, limits, strict=True))


def _resampler(job: Job) -> Resampler:
    step = job.design.even_step
    return Resampler(job.design.points, step, job.options["resamples"], job.seed)


def _oscillation(y: Array, job: Job, periods: list[float]) -> nlls.Model:
    """The sum of cosines at the leading periods that AIC prefers (Costa et al. 2013, eq. 4.2).

    Each cosine counts three parameters, since its period was chosen from the data too.
    """
    y, times, trend = traces.present(y, job)
    best, lowest = None, np.inf
    for count in range(1, len(periods) + 1):
        n, k = len(y), trend.shape[1] + 3 * count + 1
        if best is not None and n <= k + 2:
            break
        model = nlls.linear_model(y, times, trend, 1 / np.array(periods[:count]))
        rss = max((model.residuals**2).sum(), 1e-12 * n * y.var(), 1e-300)
        aic = n * np.log(rss) + 2 * k * n / max(n - k - 1, 1)
        if aic < lowest:
            best, lowest = model, aic
    assert best is not None
    return best


def _average_cycle(model: nlls.Model, job: Job) -> Array:
    """The fitted oscillation over one period from time 0, averaged over the whole cycles."""
    period, start = 1 / model.frequencies[0], job.times[0]
    cycles = max(int(job.design.duration / period), 1)
    position = start + (np.arange(96) / 96 * period - start) % period
    # Averaging a cosine over the cycles only turns and shrinks it.
    turns = np.exp(1j * harmonic.TAU * np.outer(model.frequencies, np.arange(cycles) * period))
    phasors = (model.pairs[:, 0] - 1j * model.pairs[:, 1]) * turns.mean(axis=1)
    return (np.exp(1j * harmonic.TAU * np.outer(position, model.frequencies)) @ phasors).real


def _run(values: Array, job: Job) -> Columns:
    resampler = _resampler(job)

    def estimate(both: Array, cycles: list[Array]) -> dict[str, Any]:
        y, power = np.split(both, [len(job.design.points)])
        period, low, high = resampler.estimate(power, *traces.search_range(job))
        others = resampler.other_peaks(power, period, job.options["peaks"] - 1)
        model = _oscillation(y, job, [period, *others])
        cycles.append(_average_cycle(model, job))
        extra = {"baseline": model.coef[0], "components": len(model.frequencies)}
        return traces.interval(period, low, high) | extra | _noise_limits(y, job, period)

    def work(some: Array) -> Columns:
        means = traces.means(some, job)
        power = resampler.periodogram(traces.detrended(means, job))
        cycles: list[Array] = []
        columns = traces.tabulate(
            means, job, partial(estimate, cycles=cycles), np.hstack([means, power])
        )
        if (known := ~np.isnan(columns["period"])).any():
            for name, shape in cosines.cycle_shape(
                np.array(cycles), columns["period"][known]
            ).items():
                columns[name] = np.full(len(some), np.nan)
                columns[name][known] = shape
        return columns

    return traces.estimated(work, values, job, 50)


def _detail(y: Array, row: Row, job: Job) -> Detail:
    resampler, means = _resampler(job), traces.means(y[None], job)
    power = resampler.periodogram(traces.detrended(means, job))[0]
    others = resampler.other_peaks(power, row["period"], job.options["peaks"] - 1)
    model = _oscillation(means[0], job, [row["period"], *others])
    table, width = traces.components(model), 0.5 / job.design.duration
    limits = [
        np.sort([*resampler.estimate(power, 1 / (f + width), 1 / (f - width)), 1 / f])[[0, -1]]
        for f in model.frequencies[1:]
    ]
    table[["period_low", "period_high"]] = [(row["period_low"], row["period_high"]), *limits]
    around = cosines.shown_frequencies(job)
    shown = (resampler.frequencies >= around[0]) & (resampler.frequencies <= around[-1])
    smooth = resampler.smooth(power)[shown]
    spectrum = Spectrum("Smoothed spectrum (SR)", 1 / resampler.frequencies[shown], smooth)
    return Detail(traces.curve(model, job), spectrum, components=table)


def _obstacle(job: Job) -> str | None:
    most = 100_000 if job.design.grid else 4000
    return (
        needs.steady_times(job)
        or traces.obstacle(job)
        or needs.affordable(len(job.design.points), most)
        or needs.affordable(job.design.duration / traces.search_range(job)[0], 500)
    )


SR = Method(
    name="sr",
    title="Spectrum resampling (SR)",
    use="Estimates the period of a long trace, with an interval. It is not a rhythmicity test: "
    "it returns a period for pure noise too.",
    procedure="After detrending, the tapered periodogram was bootstrapped to estimate the period "
    "and its 95% interval, and cosines at the highest peaks, their number chosen by AIC, were "
    "fitted by least squares.",
    citations=(
        Citation(
            "Costa MJ et al.",
            2013,
            "Inference on periodicity of circadian time series",
            "Biostatistics 14:792-806",
        ),
    ),
    columns=RHYTHM
    | standard("asymmetry")
    | traces.INTERVAL
    | traces.COMPONENTS
    | _NOISE_LIMITS
    | traces.EVIDENCE,
    views=("curve", "spectrum", "components"),
    run=_run,
    detail=_detail,
    seconds=lambda job, series: series * (1.5e-3 + 3e-6 * len(job.times)),
    corrections=traces.CORRECTIONS,
    obstacle=_obstacle,
    options=(
        cosines.trend_option("linear"),
        Option(
            "peaks",
            "Most peaks",
            "How many spectral peaks the fitted oscillation may use.",
            "int",
            4,
            minimum=1,
            maximum=10,
        ),
        Option(
            "resamples",
            "Resamples",
            "Bootstrap spectra per series. More give a steadier interval.",
            "int",
            1000,
            minimum=100,
            maximum=20_000,
        ),
    ),
    main=True,
)
