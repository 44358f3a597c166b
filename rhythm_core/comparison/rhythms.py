"""Did the rhythm change between groups of samples? A direct test for each series."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..analysis.result import in_blocks
from ..analysis.run import screen
from ..dataset import Dataset, group_columns, require_dataset
from ..design import Design, parse_period
from ..errors import InputError
from ..methods.shared import needs
from ..methods.shared.base import Job
from ..options import SEED, Option
from ..parallel import single_threaded_blas
from ..stats import TINY, Array, circular, harmonic, rows
from ..stats.fdr import benjamini_hochberg
from . import groups

FDR = Option(
    "fdr",
    "False discovery rate",
    "The share of false calls that you accept among the series called.",
    "float",
    0.05,
    minimum=0,
    maximum=1,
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
    if not isinstance(hours, float):
        raise InputError("Groups are compared at one period. Give a number of hours, such as 24.")
    columns = group_columns(data)
    pairs = groups.pairs(list(columns), a, b)
    with single_threaded_blas():
        fits = {name: _fit(data, columns, name, hours) for name in dict.fromkeys(sum(pairs, ()))}
    tables = [
        pd.DataFrame(
            {"id": data.ids, "group_a": x, "group_b": y, **_pair(fits[x], fits[y], hours, fdr)}
        )
        for x, y in pairs
    ]
    order = [name for name in MEANINGS if name != "status"] + ["status"]
    return Comparison(pd.concat(tables, ignore_index=True)[order], data, hours, fdr)


def differences(comparison: Comparison, position: int) -> pd.DataFrame:
    """One row's baseline, amplitude and phase, a line each."""
    row, parts = comparison.table.iloc[position], ("a", "b", "difference", "low", "high", "p")
    return pd.DataFrame(
        {"quantity": name} | {part: row[f"{name}_{part}"] for part in parts}
        for name in ("amplitude", "phase", "baseline")
    )


class GroupFit(NamedTuple):
    coef: Array  # baseline, cosine, sine; NaN where the series cannot be fitted
    covariance: Array
    df: Array
    p: Array
    status: Array


def _fit(data: Dataset, columns: dict[str, Array], name: str, period: float) -> GroupFit:
    if name not in columns:
        raise groups.unknown(name, list(columns))
    design, values = Design(data.times[columns[name]]), data.values[:, columns[name]]
    if reason := needs.any_rhythm(Job(design, period, {})):
        raise InputError(f"Group '{name}' cannot be compared: {reason}.")
    status = screen(values, design)
    # A gene that is switched off in one group has lost its rhythm; it is not a failed series.
    constant = status == "skipped: constant"
    status[constant] = "ok"
    values = np.where((status == "ok")[:, None], values, np.nan)
    fit = harmonic.fit(values, design.times, period)
    status[(status == "ok") & (fit.rank() < 3)] = "skipped: too few times of the cycle"
    df = np.maximum(rows.count(values) - 3, 1)
    coef = np.where((status == "ok")[:, None], fit.coef, np.nan)
    coef[constant, 1:] = 0
    covariance = fit.inverse * np.where(constant, 0, fit.rss / df)[:, None, None]
    p = harmonic.p_value(fit.explained(1), fit.rss, fit.rank(1), df)
    return GroupFit(coef, covariance, df, np.where((status == "ok") & ~constant, p, np.nan), status)


def _welch(
    name: str, change: Array, variances: list[Array], fits: tuple[GroupFit, GroupFit]
) -> dict[str, Array]:
    total = variances[0] + variances[1]
    shares = [rows.divide(variance, total) for variance in variances]
    df = 1 / (shares[0] ** 2 / fits[0].df + shares[1] ** 2 / fits[1].df)
    error = np.sqrt(total)
    reach = special.stdtrit(df, 0.975) * error
    return {
        f"{name}_difference": change,
        f"{name}_low": change - reach,
        f"{name}_high": change + reach,
        f"{name}_p": (2 * special.stdtr(df, -rows.divide(np.abs(change), error))).clip(TINY),
    }


def _change_p(a: GroupFit, b: GroupFit, usable: Array) -> Array:
    parts = [fit.covariance[usable, 1:, 1:] for fit in (a, b)]
    inverse = np.linalg.inv(parts[0] + parts[1])
    change = (b.coef - a.coef)[usable, 1:]
    wald = np.einsum("ri,rij,rj->r", change, inverse, change)
    shares = [np.einsum("rij,rji->r", part, inverse) / 2 for part in parts]
    df = 1 / (shares[0] ** 2 / a.df[usable] + shares[1] ** 2 / b.df[usable])
    p = np.full(len(usable), np.nan)
    p[usable] = special.fdtrc(2, df, wald / 2).clip(TINY)
    return p


def _pair(a: GroupFit, b: GroupFit, period: float, fdr: float) -> dict[str, Array]:
    fits = (a, b)
    status = np.where(a.status == "ok", b.status, a.status)
    status[(status == "ok") & np.isnan(a.p) & np.isnan(b.p)] = "skipped: constant in both groups"
    usable = status == "ok"
    p = _change_p(a, b, usable)
    out = {"p": p, "q": benjamini_hochberg(p), "status": status}
    along, turn = [], []
    for label, fit in zip("ab", fits, strict=True):
        baseline, cosine, sine = fit.coef.T
        amplitude = np.hypot(cosine, sine)
        radial, across = harmonic.polar_variances(cosine, sine, fit.covariance[:, 1:, 1:])
        along.append(radial)
        turn.append(rows.divide(across, amplitude**2) * (period / harmonic.TAU) ** 2)
        out |= {
            f"baseline_{label}": baseline,
            f"amplitude_{label}": amplitude,
            f"phase_{label}": np.where(
                amplitude > 0, harmonic.peak_time(cosine, sine, period), np.nan
            ),
            f"q_rhythm_{label}": benjamini_hochberg(fit.p),
        }
    levels = [fit.covariance[:, 0, 0] for fit in fits]
    out |= _welch("baseline", out["baseline_b"] - out["baseline_a"], levels, fits)
    out |= _welch("amplitude", out["amplitude_b"] - out["amplitude_a"], along, fits)
    # A flat series has no phase to shift.
    shift = circular.difference(out["phase_b"], out["phase_a"], period)
    out |= _welch("phase", np.where((a.p <= 0.05) & (b.p <= 0.05), shift, np.nan), turn, fits)

    in_a, in_b, differs = out["q_rhythm_a"] <= fdr, out["q_rhythm_b"] <= fdr, out["q"] <= fdr
    # One group missing the cut-off proves no loss: its amplitude must be measurably lower too.
    resized = differs & (out["amplitude_p"] <= 0.05)
    grew = out["amplitude_difference"] > 0
    cases = [~usable, ~in_a & ~in_b, resized & ~in_a & grew, resized & ~in_b & ~grew, differs]
    names = ["", "rhythmic in neither", "gained", "lost", "changed"]
    return out | {"verdict": np.select(cases, names, "same").astype(object)}
