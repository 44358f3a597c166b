"""Recompute a saved project from its input file, and see whether the results still hold."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..analysis.result import Result
from ..errors import InputError
from ..methods import lookup
from ..project.project import Project
from ..version import __version__


def differences(saved: pd.DataFrame, fresh: pd.DataFrame) -> list[str]:
    """The columns that differ by more than rounding on another machine could explain."""
    if len(saved) != len(fresh):
        return [f"{len(saved):,} rows were saved, and {len(fresh):,} computed"]
    found = []
    for name in saved:
        if name not in fresh:
            same = np.zeros(len(saved), bool)
        elif pd.api.types.is_numeric_dtype(saved[name]) and pd.api.types.is_numeric_dtype(
            fresh[name]
        ):
            least = 0 if name in ("p", "q", "p_classic") else 1e-9
            same = np.isclose(saved[name], fresh[name], rtol=1e-6, atol=least, equal_nan=True)
        else:
            same = saved[name].to_numpy(object) == fresh[name].to_numpy(object)
        if not same.all():
            found.append(f"{name} in {np.count_nonzero(~same):,} of {len(same):,} rows")
    return found


def replay(saved: Project) -> Iterator[tuple[str, list[str]]]:
    """Each method's name with its differences; none means that the results agree."""
    if not saved.results:
        raise InputError("This project holds no results to compare. Open it and run a method.")
    fresh = Project.of_files(saved.files, saved.settings)
    for name, result in saved.results.items():
        try:
            yield name, differences(result.table, fresh.run(name).table)
        except InputError as error:
            yield name, [f"it no longer runs ({error})"]


def likely_cause(result: Result) -> str | None:
    """Why a saved result may differ from a fresh one, if another release computed it."""
    if result.release == __version__:
        return None
    corrected = [
        f" Since {release}: {what}"
        for release, what in lookup(result.method).corrections.items()
        if _numbers(release) > _numbers(result.release)
    ]
    if lookup(result.method).is_test and _numbers(result.release) < [0, 2]:
        corrected.append(" Since 0.2.0, `status` flags periods at the edge of a search.")
    return (
        f"The release differs, which is the likely cause: RhythmLab {result.release} computed the "
        f"saved results, and this is {__version__}." + "".join(corrected)
    )


def _numbers(release: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d{1,9}", release)]
