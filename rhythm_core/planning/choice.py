"""Choose the methods and the period."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..analysis import advice
from ..design import Period, describe_period
from ..methods import METHODS
from .draft import Draft


class Pick(NamedTuple):
    method: str
    reason: str
    options: dict[str, Any] | None = None


def advise(draft: Draft) -> None:
    """Take the first candidate that the design allows."""
    for period, picks in _candidates(draft):
        if not any(
            advice.reason(draft.data, METHODS[pick.method], period, pick.options or {})
            for pick in picks
        ):
            break
    draft.methods = {pick.method: pick.options or {} for pick in picks}
    draft.reasons |= {pick.method: pick.reason for pick in picks}
    draft.reasons["period"] = _period_reason(period, draft.period)
    draft.period = period


def _candidates(draft: Draft) -> Iterator[tuple[Period, list[Pick]]]:
    design, period = advice.first_design(draft.data), draft.period
    if design.dense:
        widen = isinstance(period, float) and "period" not in draft.without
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
    if len(draft.data.ids) >= (200 if design.grid else 1000):
        why = "With this many series, sharing information on noise finds the most rhythms."
        yield period, [Pick("combined", why)]
    if design.grid is None:
        why = "The times are uneven; robust regression uses them as they are, outliers and all."
        yield period, [Pick("robust", why)]
    why = "eJTK assumes little about the rhythm's shape or the noise, and copes with gaps."
    yield period, [Pick("ejtk", why)]
    yield period, [Pick("cosinor", "Cosinor asks least of the sampling design.")]


def _period_reason(period: Period, asked: Period) -> str:
    if period != asked:
        return f"A long trace shows its own period, so {describe_period(period)} are searched."
    if period == 24:
        return "Daily rhythms are looked for at 24 h; one period is the most sensitive test."
    return f"The search is for {describe_period(period)}, as asked."
