"""The analyses that a project can hold beside its methods. A new kind is one entry in KINDS."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ..comparison import accounts, enrichment, factorial, periods, rhythms
from ..comparison.accounts import Account
from ..comparison.groups import with_sample_groups

if TYPE_CHECKING:
    from .project import Project


class Call(NamedTuple):
    """The arguments of a public function. They are both run, and written into the script."""

    first: str | None  # the method or analysis whose outcome comes first; None for the data
    keywords: dict[str, Any]
    seconds: float | None = None  # an estimate, for a function that reports its progress


class Kind(NamedTuple):
    function: Callable[..., Any]
    call: Callable[["Project", Mapping[str, Any]], Call | None]  # None while it cannot be made
    account: Callable[[Any, float], Account]  # of the outcome, at a false discovery rate


def _comparison_call(project: "Project", asked: Mapping[str, Any]) -> Call | None:
    data, terms = with_sample_groups(project.prepared()), project.terms()
    seconds = rhythms.seconds(data, asked["a"], asked["b"], terms)
    settings = {"seed": project.settings.seed, "fdr": project.settings.fdr}
    return Call(None, {**asked, **settings, **terms.keywords}, seconds)


def _factor_call(project: "Project", asked: Mapping[str, Any]) -> Call | None:
    seconds = factorial.seconds(project.prepared(), asked["factors"], project.terms())
    return Call(None, {**asked, **project.terms().keywords}, seconds)


def _period_call(project: "Project", asked: Mapping[str, Any]) -> Call | None:
    keywords = {name: asked.get(name) for name in ("a", "b", "test")}
    return Call(asked["method"], keywords | {"seed": project.settings.seed})


def _enrichment_call(project: "Project", asked: Mapping[str, Any]) -> Call | None:
    if project.gene_sets is None:
        return None
    settings = {"fdr": project.settings.fdr, "seed": project.settings.seed}
    return Call(asked["of"], {"sets": project.gene_sets} | settings)


_COMPARISON = Kind(rhythms.compare, _comparison_call, accounts.of_comparison)
_ENRICHMENT = Kind(enrichment.enrich, _enrichment_call, accounts.of_enrichment)
# An analysis comes after those that it can start from.
KINDS = {
    "comparison": _COMPARISON,
    "all groups": _COMPARISON,
    "factors": Kind(factorial.compare_factors, _factor_call, accounts.of_factors),
    "period tests": Kind(periods.compare_periods, _period_call, accounts.of_period_tests),
    "gene sets": _ENRICHMENT,
    "gene sets of changes": _ENRICHMENT,
}
