"""Did the rhythm change between groups of samples? A direct test for each series."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..analysis.result import in_blocks
from ..dataset import Dataset, group_columns, require_dataset
from ..design import parse_period
from ..errors import InputError
from ..methods.shared import adjusted
from ..methods.shared.base import Job
from ..options import SEED, Option
from ..parallel import single_threaded_blas
from ..stats import Array, circular, harmonic, rows
from ..stats.fdr import benjamini_hochberg
from ..terms import Terms, parse_terms
from . import contrasts, groups
from .group_fits import GroupFit, fit_group

FDR = Option(
    "fdr",
    "False discovery rate",
    "The share of false calls that you accept among the series called.",
    "float",
    0.05,
    minimum=0,
    maximum=1,
)
SUBJECTS = Option(
    "subjects",
    "With subjects, test",
    "Population: the subjects' scatter is pooled over directions and shrunk across series. "
    "Hotelling: the classical test, which needs many subjects to find as much.",
    "choice",
    "population",
    ("population", "hotelling"),
)
VERDICTS = ("gained", "lost", "changed", "same", "rhythmic in neither")
MEANINGS = {
    "id": "The series' name, as in your file.",
    "group_a": "The reference group.",
    "group_b": "The group compared with it. Differences are b minus a.",
    "verdict": "Gained or lost in b; changed in amplitude or phase; same (rhythmic, and no "
    "evidence of a change); or rhythmic in neither.",
    "p": "The chance of so large a change in amplitude or phase if the rhythm were the same.",
    "q": "The false discovery rate of that test, over the series of this pair of groups.",
    "status": "'ok', or why the series could not be compared.",
}
for _name, _what in (
    ("baseline", "mean level"),
    ("amplitude", "amplitude"),
    ("phase", "peak time in hours"),
):
    MEANINGS |= {
        f"{_name}_a": f"The fitted cosine's {_what} in group a.",
        f"{_name}_b": f"The fitted cosine's {_what} in group b.",
        f"{_name}_difference": f"The change in {_what}.",
        f"{_name}_low": "The lower 95% limit of that change.",
        f"{_name}_high": "The upper 95% limit of that change.",
        f"{_name}_p": f"The p-value of the change in {_what} alone.",
    }
MEANINGS |= {f"q_rhythm_{g}": f"The cosinor q-value of a rhythm in group {g}." for g in "ab"}


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` returns. `table` has a row per series for each pair of groups."""

    table: pd.DataFrame = field(repr=False)
    data: Dataset
    period: float
    fdr: float
    subject: str | None = None
    covariates: tuple[str, ...] = ()
    subjects: str = "population"

    @cached_property
    def series_of(self) -> Array:
        return in_blocks(self.table, self.data)[1]


def compare(
    data: Dataset,
    a: str | None = None,
    b: str | None = None,
    period: float = 24,
    seed: int = 0,
    *,
    fdr: float = 0.05,
    subject: str | None = None,
    covariates: Sequence[str] = (),
    subjects: str = "population",
) -> Comparison:
    """Test each series for a change of rhythm between sample groups.

    A cosine is fitted in each group, with its own noise level and at its own times. The cosine
    and sine coefficients are compared by a Wald test with Satterthwaite's degrees of freedom
    (Welch 1947, extended to two dimensions), so a change of baseline alone is no change of rhythm.

    Parameters
    ----------
    data : Dataset
    a, b : str, optional
        The groups. Without `b`, `a` is compared with every other; without both, all pairs are.
    period : float
        Hours.
    seed : int
        Accepted like everywhere else; this test draws nothing at random.
    fdr : float
        The level at which verdicts are given.
    subject, covariates
        As for `analyze`. With subjects, the change is held against how much their rhythms differ;
        a subject that is in both groups is compared with itself.
    subjects : {'population', 'hotelling'}
        The test with subjects: the shrunk population test, or Hotelling's classical one.

    Returns
    -------
    Comparison
        Its `table` has a row per series for each pair; docs/comparing.md explains the columns.

    References
    ----------
    Welch BL (1947) Biometrika 34:28-35.

    Examples
    --------
    >>> import rhythm_core as rc
    >>> table = rc.compare(rc.read(rc.example("omics")), "WT", "KO").table
    >>> int((table["verdict"] == "lost").sum()) > 50
    True
    """
    require_dataset(data)
    hours, fdr = parse_period(period), FDR.parse(fdr)
    SEED.parse(seed)
    subjects = SUBJECTS.parse(subjects)
    if not isinstance(hours, float):
        raise InputError("Groups are compared at one period. Give a number of hours, such as 24.")
    columns = group_columns(data)
    pairs = groups.pairs(list(columns), a, b)
    if unknown := [name for pair in pairs for name in pair if name not in columns]:
        raise groups.unknown(unknown[0], list(columns))
    terms, tables = parse_terms(data, subject, covariates), []
    with single_threaded_blas():
        names = dict.fromkeys(name for pair in pairs for name in pair)
        fits = {name: fit_group(data, columns[name], name, hours, terms) for name in names}
        for x, y in pairs:
            found = _pair(fits[x], fits[y], hours, fdr, subjects)
            if terms.covariates and not terms.subject:
                levels, uncertainty = contrasts.baselines_beside_covariates(
                    data, [columns[x], columns[y]], hours, terms
                )
                first, second = np.where(found["status"] == "ok", levels.T, np.nan)
                found |= {"baseline_a": first, "baseline_b": second}
                found |= contrasts.interval("baseline", second - first, uncertainty)
            tables.append(pd.DataFrame({"id": data.ids, "group_a": x, "group_b": y, **found}))
    order = [name for name in MEANINGS if name != "status"] + ["status"]
    return Comparison(
        pd.concat(tables, ignore_index=True)[order], data, hours, fdr, *terms, subjects
    )


def differences(comparison: Comparison, position: int) -> pd.DataFrame:
    """One row's baseline, amplitude and phase, a line each."""
    row, parts = comparison.table.iloc[position], ("a", "b", "difference", "low", "high", "p")
    return pd.DataFrame(
        {"quantity": name} | {part: row[f"{name}_{part}"] for part in parts}
        for name in ("amplitude", "phase", "baseline")
    )


def levelled(comparison: Comparison, position: int, group: str) -> tuple[Array, Array]:
    """One row's times and values in a group, without the subjects' levels and the covariates."""
    data, terms = comparison.data, Terms(comparison.subject, comparison.covariates)
    columns = group_columns(data)[group]
    job = Job.of(data, columns, comparison.period, {}, terms)
    values = data.values[comparison.series_of[position], columns][None]
    return job.times, adjusted.all_levelled(values, job)[0]


def _slopes(fit: GroupFit, period: float) -> dict[str, Array]:
    """The derivatives of the baseline, amplitude and phase by the three coefficients."""
    _, cosine, sine = fit.coef.T
    angle, zero = np.arctan2(sine, cosine), np.zeros(len(cosine))
    hours = rows.divide(np.array(period / harmonic.TAU), np.hypot(cosine, sine))
    return {
        "baseline": np.c_[zero + 1, zero, zero],
        "amplitude": np.c_[zero, np.cos(angle), np.sin(angle)],
        "phase": np.c_[zero, -np.sin(angle) * hours, np.cos(angle) * hours],
    }


def _pair(a: GroupFit, b: GroupFit, period: float, fdr: float, subjects: str) -> dict[str, Array]:
    status = np.where(a.status == "ok", b.status, a.status)
    status[(status == "ok") & np.isnan(a.p) & np.isnan(b.p)] = "skipped: constant in both groups"
    usable = status == "ok"
    if subjects == "hotelling" and a.subjects:
        p = contrasts.hotelling_p(a, b, usable)
        status[usable & np.isnan(p)] = "skipped: too few subjects for Hotelling's test"
        usable = status == "ok"
    else:
        p = contrasts.change_p(a, b, usable)
    out = {"p": p, "q": benjamini_hochberg(p), "status": status}
    for label, fit in (("a", a), ("b", b)):
        baseline, cosine, sine = fit.coef.T
        amplitude, peak = np.hypot(cosine, sine), harmonic.peak_time(cosine, sine, period)
        out |= {
            f"baseline_{label}": baseline,
            f"amplitude_{label}": amplitude,
            f"phase_{label}": np.where(amplitude > 0, peak, np.nan),
            f"q_rhythm_{label}": benjamini_hochberg(fit.p),
        }
    changes = {name: out[f"{name}_b"] - out[f"{name}_a"] for name in ("baseline", "amplitude")}
    # A flat series has no phase to shift.
    shift = circular.difference(out["phase_b"], out["phase_a"], period)
    changes["phase"] = np.where((a.p <= 0.05) & (b.p <= 0.05), shift, np.nan)
    slopes_a, slopes_b = _slopes(a, period), _slopes(b, period)
    for name, change in changes.items():
        uncertainty = contrasts.uncertainty(a, b, slopes_a[name], slopes_b[name])
        out |= contrasts.interval(name, change, uncertainty)

    in_a, in_b, differs = out["q_rhythm_a"] <= fdr, out["q_rhythm_b"] <= fdr, out["q"] <= fdr
    # One group missing the cut-off proves no loss: its amplitude must be measurably lower too.
    resized = differs & (out["amplitude_p"] <= 0.05)
    grew = out["amplitude_difference"] > 0
    cases = [~usable, ~in_a & ~in_b, resized & ~in_a & grew, resized & ~in_b & ~grew, differs]
    names = ["", "rhythmic in neither", "gained", "lost", "changed"]
    return out | {"verdict": np.select(cases, names, "same").astype(object)}
