"""The outcome of one method on one Dataset."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .dataset import Dataset, group_columns
from .design import Design, Period
from .errors import InputError
from .methods import lookup
from .methods.shared.base import Detail, Job
from .parallel import single_threaded_blas
from .stats import Array


@dataclass(frozen=True, eq=False)
class Result:
    """What `analyze` returns.

    Attributes
    ----------
    table : DataFrame
        A row per series in input order; with sample groups, one such block per group.
    data, method, period, seed, options
        What was analysed and how, with every option's default filled in.
    """

    table: pd.DataFrame = field(repr=False)
    data: Dataset
    method: str
    period: Period
    seed: int
    options: dict[str, Any]

    def curve(self, row: int, times: ArrayLike) -> Array:
        """The fitted oscillation of one row of `table` at the given times, as it is drawn."""
        detail = examine(self, row).detail
        if detail is None:
            raise InputError(f"Row {row} has no fitted curve ({self.table['status'].iloc[row]}).")
        return detail.curve(np.atleast_1d(np.asarray(times, dtype=float)))


class SeriesFit(NamedTuple):
    """One row of a result with its data. `detail` is None for a series that was skipped."""

    row: dict[str, Any]
    times: Array
    values: Array
    detail: Detail | None


def examine(result: Result, position: int) -> SeriesFit:
    """Work out a row's curve, spectrum and score map. Only the table is stored."""
    if not 0 <= position < len(result.table):
        raise InputError(f"There is no row {position}; the table has {len(result.table):,}.")
    data, row = result.data, result.table.iloc[position].to_dict()
    block, series = divmod(position, len(data.ids))
    columns = list(group_columns(data).values())[block]
    times, values = data.times[columns], data.values[series, columns]
    if np.isnan(row["phase"]):
        return SeriesFit(row, times, values, None)
    job = Job(Design(times), result.period, result.options, result.seed)
    with single_threaded_blas():
        return SeriesFit(row, times, values, lookup(result.method).detail(values, row, job))


def rows_of_series(result: Result, series: int) -> range:
    """The table rows of one series: one per sample group."""
    return range(series, len(result.table), len(result.data.ids))
