"""What to do with a Dataset, and why."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from .. import arguments
from ..analysis.result import Result
from ..analysis.run import analyze
from ..dataset import Dataset, require_dataset
from ..design import Period, parse_period
from ..errors import InputError, listing
from ..methods.shared.base import ignore_progress, part_of
from ..preparation.steps import STEPS
from . import choice, scale
from .draft import ALL_STEPS, Draft

_ADVISERS = (scale.advise, choice.advise)


@dataclass(frozen=True, eq=False)
class Plan:
    """What `recommend` returns.

    Attributes
    ----------
    steps : list of dict
        The preparation, in order: each has `step` and its options, as `prepare` takes them.
    methods : dict
        Each method's name with its options. Exactly one is a test; the first gives the period.
    period : float, (float, float) or None
    reasons : dict
        A sentence for each step and method by its name, and for 'period'.
    prepared : Dataset
        The data after the steps.
    """

    steps: list[dict[str, Any]]
    methods: dict[str, dict[str, Any]]
    period: Period
    reasons: dict[str, str]
    prepared: Dataset = field(repr=False)

    def __str__(self) -> str:
        return "\n".join(self.reasons.values())

    def run(
        self, seed: int = 0, *, progress: Callable[[float], None] | None = None
    ) -> dict[str, Result]:
        """Run the methods on the prepared data.

        Parameters
        ----------
        seed, progress
            As for `analyze`.

        Returns
        -------
        dict
            Each method's Result by its name.

        Examples
        --------
        >>> import rhythm_core as rc
        >>> list(rc.recommend(rc.read(rc.example("luciferase"))).run())
        ['sr', 'cosinor']
        """
        arguments.callback(progress, "progress")
        results, count = {}, len(self.methods)
        for k, (name, options) in enumerate(self.methods.items()):
            share = part_of(progress or ignore_progress, k / count, (k + 1) / count)
            results[name] = analyze(
                self.prepared, name, self.period, seed, progress=share, **options
            )
        return results


def recommend(data: Dataset, period: Period = 24, *, without: Iterable[str] = ()) -> Plan:
    """Look at the data, and plan their preparation and analysis.

    Parameters
    ----------
    data : Dataset
        Steps that it has been through are not repeated.
    period : float, (float, float) or None
        What to look for. For long traces, a single period is widened to a range around it.
    without : list of str
        Decisions to leave out: a step's name, 'steps' for all of them, or 'period'.

    Returns
    -------
    Plan
        Print it for its reasons; `run` it for the results.

    Examples
    --------
    >>> import rhythm_core as rc
    >>> plan = rc.recommend(rc.read(rc.example("omics")))
    >>> plan.steps, list(plan.methods), plan.period
    ([], ['combined'], 24.0)
    """
    require_dataset(data)
    left_out, known = arguments.names(without, "decisions"), [*STEPS, ALL_STEPS, "period"]
    if unknown := [name for name in left_out if name not in known]:
        raise InputError(f"There is no decision {listing(unknown)}. Use {listing(known, 99)}.")
    draft = Draft(data, parse_period(period), frozenset(left_out))
    for advise in _ADVISERS:
        advise(draft)
    return Plan(draft.steps, draft.methods, draft.period, draft.reasons, draft.data)
