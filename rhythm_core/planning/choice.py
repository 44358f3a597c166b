"""Choose the methods and the period."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..analysis import advice
from ..design import Period, describe_period
from ..methods import METHODS
from ..stats.shrinkage import FEWEST_SERIES
from .draft import Draft

_FEWEST_FOR_RANKS = 9


class Pick(NamedTuple):
    method: str
    reason: str
    options: dict[str, Any] | None = None


def advise(draft: Draft) -> None:
    """Take the first candidate that the design allows."""
    period, picks = next(
        (candidate for candidate in _candidates(draft) if _can_run(draft, *candidate)),
        (draft.period, [Pick("cosinor", "Cosinor asks least of the sampling design.")]),
    )
    draft.methods = {pick.method: pick.options or {} for pick in picks}
    draft.reasons |= {pick.method: pick.reason for pick in picks}
    draft.reasons["period"] = _period_reason(period, draft.period)
    draft.period = period


def _can_run(draft: Draft, period: Period, picks: list[Pick]) -> bool:
    return not any(
        advice.reason(draft.data, METHODS[pick.method], period, pick.options or {}, draft.terms)
        for pick in picks
    )


def _candidates(draft: Draft) -> Iterator[tuple[Period, list[Pick]]]:
    design, period = advice.first_design(draft.data), draft.period
    many = len(draft.data.ids) >= FEWEST_SERIES
    if draft.terms.subject:
        yield period, [Pick("cosinor", "Cosinor can test whether the subjects share a rhythm.")]
        why = "With so few subjects, cosinor tests them with a baseline each."
        yield period, [Pick("cosinor", why, {"subjects": "baseline"})]
    if draft.terms.covariates:
        if many:
            why = "The combined test allows for covariates, and shares information on noise."
            yield period, [Pick("combined", why)]
        yield period, [Pick("cosinor", "Cosinor allows for covariates, which rank tests cannot.")]
    if design.dense:
        widen = "period" not in draft.without
        around = (
            (period * 0.75, period * 34 / 24) if widen and isinstance(period, float) else period
        )
        test = Pick(
            "cosinor",
            "Each reading resembles the last, so ordinary tests would call noise rhythmic; cosinor "
            "with AR(1) noise says whether there is a rhythm.",
            {"noise": "ar1", "detrend": "cubic"},
        )
        for name, title in (("sr", "SR"), ("fft_nlls", "FFT-NLLS")):
            why = f"These are dense traces, whose period {title} can estimate."
            yield around, [Pick(name, why, {"detrend": "cubic"}), test]
    few_samples = len(design.times) < _FEWEST_FOR_RANKS
    if len(draft.data.ids) >= (200 if design.grid else 1000) or (many and few_samples):
        why = "With this many series, sharing information on noise finds the most rhythms."
        yield period, [Pick("combined", why)]
    if few_samples:
        yield period, [Pick("cosinor", "Ranks of so few samples can show little; a cosine can.")]
    if design.grid is None:
        why = "The times are uneven; robust regression uses them as they are, outliers and all."
        yield period, [Pick("robust", why)]
    why = "eJTK assumes little about the rhythm's shape or the noise, and copes with gaps."
    yield period, [Pick("ejtk", why)]


def _period_reason(period: Period, asked: Period) -> str:
    if period != asked:
        return f"A long trace shows its own period, so {describe_period(period)} are searched."
    if period == 24:
        return "Daily rhythms are looked for at 24 h; one period is the most sensitive test."
    return f"The search is for {describe_period(period)}, as asked."
