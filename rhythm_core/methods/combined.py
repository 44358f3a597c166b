"""One test from three: eJTK, and one and two harmonics with variances shared across series."""

from dataclasses import replace

import numpy as np

from ..citations import SMYTH, Citation
from ..stats import Array, harmonic, rows, shrinkage
from ..stats.fdr import cauchy_combination
from . import cosinor, ejtk
from .shared.base import Columns, Job, Method, part_of


def _regression(values: Array, job: Job, harmonics: int, share: bool) -> Array:
    length = cosinor.search_length(job, harmonics)

    def work(some: Array) -> Columns:
        fit = cosinor.best_fit(some, job, harmonics)[1]
        # The best of many periods leaves too little residual, so the prior is taken from one.
        middle = fit if job.fixed else harmonic.fit(some, job.times, sum(job.bounds) / 2, harmonics)
        return {
            "unsearched_rss": middle.rss,
            "unsearched_df": rows.count(some) - middle.rank(),
            "gain": fit.explained(1),
            "rss": fit.rss,
            "rank": fit.rank(1),
            "df": rows.count(some) - fit.rank(),
            "level": rows.mean(some),
            "length": np.full(len(some), harmonic.length_with_gaps(length, some, job.times)),
        }

    fits = job.map(work, values, cosinor.chunk_size(job, harmonics))
    rss, df = fits["rss"], fits["df"]
    if share:
        prior_df, prior = shrinkage.variance_prior(
            fits["unsearched_rss"], fits["unsearched_df"], fits["level"]
        )
        rss, df = rss + prior_df * prior, df + prior_df
    return harmonic.p_value(fits["gain"], rss, fits["rank"], df, fits["length"])


def _run(values: Array, job: Job) -> Columns:
    def stage(start: float, stop: float) -> Job:
        return replace(job, progress=part_of(job.progress, start, stop))

    columns = ejtk.search(job).run(values, stage(0, 0.8))
    # Rows scaled to one variance no longer say how noisy they are.
    spread = rows.sd(values[:: max(1, len(values) // 5000)])
    share = bool(np.ptp(np.percentile(spread, [25, 75])) > 0.02 * np.median(spread))
    one = _regression(values, stage(0.8, 0.9), 1, share)
    two = _regression(values, stage(0.9, 1), 2, share)
    p = cauchy_combination(np.column_stack([columns["p"], one, two]))
    return columns | {"p": p}


COMBINED = Method(
    name="combined",
    title="Combined test",
    use="The most sensitive choice for omics tables: it joins eJTK with curve fits that borrow "
    "information on noise from all the other series. Log-transform counts first.",
    procedure="The p-values of eJTK and of one- and two-harmonic regressions, whose residual "
    "variances were shrunk towards a mean-variance trend across series, were joined by the Cauchy "
    "combination test. Phase, asymmetry and amplitude are eJTK's.",
    citations=(
        Citation("Liu Y, Xie J", 2020, "Cauchy combination test", "J Am Stat Assoc 115:393-402"),
        SMYTH,
        ejtk.CITATION,
    ),
    columns=ejtk.EJTK.columns,
    views=("curve", "spectrum", "scores"),
    statistic="Kendall's tau-b of the eJTK part",
    run=_run,
    detail=ejtk.EJTK.detail,
    seconds=lambda job, series: ejtk.EJTK.seconds(job, 2 * series),
    obstacle=ejtk.EJTK.obstacle,
    main=True,
)
