"""Which methods suit a design, which to prefer, and how long they will take."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .dataset import Dataset, group_columns
from .design import Design, Period
from .methods import METHODS, needs
from .methods.base import Job, Method
from .options import resolve
from .parallel import thread_count


def _jobs(
    data: Dataset, method: Method, period: Period, options: Mapping[str, Any]
) -> dict[str, Job]:
    settings = resolve(method.options, options, method.title)
    return {
        name: Job(Design(data.times[columns]), period, settings)
        for name, columns in group_columns(data).items()
    }


def obstacle(
    data: Dataset, method: Method, period: Period, options: Mapping[str, Any]
) -> str | None:
    """Why the method cannot run, with the methods that can; None when it can."""
    why = reason(data, method, period, options)
    if why is None:
        return None
    able = [
        other
        for other in METHODS.values()
        if other is not method and reason(data, other, period, {}) is None
    ]
    able.sort(key=lambda other: other.is_test != method.is_test)
    offer = " or ".join(f"{other.title} ({other.name})" for other in able[:2])
    return f"{method.title} cannot run: {why}." + (f" Try {offer}." if able else "")


def reason(
    data: Dataset, method: Method, period: Period, options: Mapping[str, Any]
) -> str | None:
    for name, job in _jobs(data, method, period, options).items():
        if why := needs.any_rhythm(job) or method.obstacle(job):
            return why + (f" (group '{name}')" if name else "")
    return None


def seconds(data: Dataset, method: Method, period: Period, options: Mapping[str, Any]) -> float:
    """A rough running time, good to a factor of about three."""
    jobs = _jobs(data, method, period, options).values()
    return sum(method.seconds(job, len(data.ids)) for job in jobs) / min(thread_count(), 4)


class Recommendation(NamedTuple):
    methods: dict[str, dict[str, Any]]
    period: Period
    reason: str


def recommend(data: Dataset, period: Period) -> Recommendation:
    """Methods for these data. A dense trace gets a range in place of the one period asked for."""
    design = Design(data.times[next(iter(group_columns(data).values()))])
    choices: list[Recommendation] = []
    if design.dense:
        around = (period * 0.75, period * 34 / 24) if isinstance(period, float) else period
        why = (
            "These are dense traces, where each reading resembles the last and ordinary tests "
            "call noise rhythmic. {} estimates the period, and cosinor with AR(1) noise says "
            "whether there is a rhythm."
        )
        test = {"cosinor": {"noise": "ar1", "detrend": "cubic"}}
        choices += [
            Recommendation({name: {"detrend": "cubic"}} | test, around, why.format(title))
            for name, title in (("sr", "SR"), ("fft_nlls", "FFT-NLLS"))
        ]
    if len(data.ids) >= 200:
        why = "With this many series, sharing information on noise finds the most rhythms."
        choices.append(Recommendation({"combined": {}}, period, why))
    if design.grid is None:
        why = "The times are uneven; robust regression uses them as they are, outliers and all."
        choices.append(Recommendation({"robust": {}}, period, why))
    why = "It assumes little about the rhythm's shape or the noise, and copes with gaps."
    choices.append(Recommendation({"ejtk": {}}, period, why))
    for choice in choices:
        chosen = choice.methods.items()
        if not any(reason(data, METHODS[name], choice.period, opts) for name, opts in chosen):
            return choice
    return Recommendation({"cosinor": {}}, period, "It asks least of the sampling design.")
