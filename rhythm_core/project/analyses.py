"""The analyses that a project can hold beside its methods. A new kind is one entry in KINDS."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..citations import BENJAMINI_HOCHBERG, Citation
from ..comparison import periods, rhythms
from ..methods.sr import SR
from ..terms import Terms, describe_terms

if TYPE_CHECKING:
    from .project import Project


class Call(NamedTuple):
    """The arguments of a public function. They are both run, and written into the script."""

    method: str | None  # whose Result is the first argument; None for the prepared data
    keywords: dict[str, Any]


class Kind(NamedTuple):
    function: Callable[..., Any]
    call: Callable[["Project", Mapping[str, Any]], Call | None]  # None while it cannot be made
    meanings: Mapping[str, str]
    procedure: Callable[[Any], str]
    citations: tuple[Citation, ...]
    highlights: Callable[[Any], list[pd.DataFrame]]  # for the report


def _comparison_call(project: "Project", asked: Mapping[str, Any]) -> Call | None:
    if not {asked["a"], asked["b"]} - {None} <= set(project.prepared().sample_groups or []):
        return None
    return Call(None, {**asked, "fdr": project.settings.fdr, **project.terms().keywords})


def _comparison_procedure(found: rhythms.Comparison) -> str:
    terms = Terms(found.subject, found.covariates)
    if found.subject and found.subjects == "hotelling":
        test = "Hotelling's test of the subjects' cosine and sine coefficients"
    elif found.subject:
        test = (
            "an F test of the mean cosine and sine coefficients against their scatter between "
            "subjects (paired for subjects in both groups, and shrunk across 20 or more series)"
        )
    else:
        test = "a Wald test of the cosine and sine coefficients, with a variance for each group"
    allowed = f", allowing for {describe_terms(found.data, terms)}" if terms.columns else ""
    return (
        f"Groups were compared at {found.period:g} h by {test}{allowed}, and "
        f"{found.table['p'].count():,} p-values were adjusted by Benjamini-Hochberg."
    )


def _comparison_highlights(found: rhythms.Comparison) -> list[pd.DataFrame]:
    table = found.table
    verdicts = table[table["verdict"] != ""].value_counts(["group_a", "group_b", "verdict"])
    shown = ["id", "verdict", "p", "q", "amplitude_a", "amplitude_b", "phase_a", "phase_b"]
    return [verdicts.reset_index(), table.nsmallest(20, "p")[shown]]


def _period_call(project: "Project", asked: Mapping[str, Any]) -> Call | None:
    if asked["method"] not in project.current():
        return None
    keywords = {name: asked.get(name) for name in ("a", "b", "test")}
    return Call(asked["method"], keywords | {"seed": project.settings.seed})


def _period_procedure(found: periods.PeriodComparison) -> str:
    return (
        f"Mean periods were compared by the two-sided test {found.test.upper()} of Costa et al. "
        "(2013), with Holm's correction over pairs of groups."
    )


KINDS = {
    "comparison": Kind(
        rhythms.compare,
        _comparison_call,
        rhythms.MEANINGS,
        _comparison_procedure,
        (BENJAMINI_HOCHBERG,),
        _comparison_highlights,
    ),
    "period tests": Kind(
        periods.compare_periods,
        _period_call,
        periods.MEANINGS,
        _period_procedure,
        SR.citations,
        lambda found: [found.table.drop(columns=["statistic", "phase_p"])],
    ),
}
