"""The measurements with their times, names and groups."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .errors import InputError
from .stats import Array


class Dataset:
    """A table of time series. Treat it as read-only: every operation returns a new one.

    Parameters
    ----------
    values : array, series × samples
        NaN marks a missing value; infinite values count as missing. A flat list is one series.
    times : array
        Hours, one per sample, in any order. Replicates repeat a time.
    ids : list of str, optional
        One name per series. Names may repeat.
    sample_groups : list of str, optional
        The condition of each sample. Each condition is analysed on its own.
    series_groups : list of str, optional
        The condition of each series, for replicate traces.
    sample_names : list of str, optional
    annotations : DataFrame, optional
        One row per series, carried into exported tables.
    """

    def __init__(
        self,
        values: ArrayLike,
        times: ArrayLike,
        ids: Iterable[object] | None = None,
        sample_groups: Iterable[object] | None = None,
        series_groups: Iterable[object] | None = None,
        *,
        sample_names: Iterable[object] | None = None,
        annotations: pd.DataFrame | None = None,
    ) -> None:
        self.values: Array = np.atleast_2d(_floats(values, "values"))
        self.times: Array = _floats(times, "times")
        if self.values.ndim != 2 or self.values.size == 0:
            raise InputError("The values must be a table of series × samples, and not empty.")
        series, samples = self.values.shape
        if self.times.shape != (samples,):
            raise InputError(
                f"There are {samples} samples per series but {self.times.size} times. "
                "Give one time per sample, and put each series in a row."
            )
        if (bad := np.flatnonzero(~(np.abs(self.times) < 1e9))).size:
            raise InputError(f"Sample {bad[0] + 1} has no usable time. Give its time in hours.")
        self.values[np.isinf(self.values)] = np.nan
        self.values.flags.writeable = self.times.flags.writeable = False
        self.ids = _texts(ids, series, "ids") or [f"series {i + 1}" for i in range(series)]
        self.sample_groups = _texts(sample_groups, samples, "sample groups")
        self.series_groups = _texts(series_groups, series, "series groups")
        self.sample_names = _texts(sample_names, samples, "sample names") or [
            f"{time:g} h" for time in self.times
        ]
        if annotations is None or annotations.shape[1] == 0:
            annotations = pd.DataFrame(index=range(series))
        if len(annotations) != series:
            raise InputError(f"There are {series} series but {len(annotations)} annotation rows.")
        self.annotations = annotations.reset_index(drop=True)
        self.steps: list[dict[str, Any]] = []

    def __repr__(self) -> str:
        series, samples = self.values.shape
        span = f"{self.times.min():g} to {self.times.max():g} h"
        return f"<Dataset: {series:,} series × {samples:,} samples, {span}>"

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256(self.values.data)
        labels: list[Any] = [self.ids, self.sample_groups, self.series_groups, self.steps]
        labels.append(list(self.annotations))
        digest.update(json.dumps([self.times.tolist(), *labels]).encode())
        return digest.hexdigest()


def fingerprint(data: Dataset) -> str:
    """A hash of everything that an analysis depends on, worked out once per Dataset."""
    return data._digest


def replace(data: Dataset, **changes: Any) -> Dataset:
    """A copy with some constructor arguments changed."""
    names = "values times ids sample_groups series_groups sample_names annotations"
    copy = Dataset(**({name: getattr(data, name) for name in names.split()} | changes))
    copy.steps = list(data.steps)
    return copy


def take_series(data: Dataset, rows: Array) -> Dataset:
    """The series at the given positions."""
    return replace(
        data,
        values=data.values[rows],
        ids=pick(data.ids, rows),
        series_groups=pick(data.series_groups, rows),
        annotations=data.annotations.iloc[rows],
    )


def take_samples(data: Dataset, columns: Array) -> Dataset:
    """The samples at the given positions."""
    return replace(
        data,
        values=data.values[:, columns],
        times=data.times[columns],
        sample_groups=pick(data.sample_groups, columns),
        sample_names=pick(data.sample_names, columns),
    )


def group_columns(data: Dataset) -> dict[str, Array]:
    """Each sample group's columns in time order; one group named '' when there are none."""
    groups = np.array(data.sample_groups or [""] * len(data.times), dtype=object)
    order = np.argsort(data.times, kind="stable")
    return {name: order[groups[order] == name] for name in dict.fromkeys(groups)}


def pick(items: Sequence[str] | None, positions: Iterable[int]) -> list[str] | None:
    """Index a list that may be absent."""
    return None if items is None else [items[i] for i in positions]


def distinct_labels(names: Sequence[str]) -> list[str]:
    """Number the names that repeat, so that each can be told apart on screen."""
    total, seen = Counter(names), Counter[str]()
    labels = []
    for name in names:
        label = name
        while label in total and (total[name] > 1 or label != name):
            seen[name] += 1
            label = f"{name} #{seen[name]}"
        labels.append(label)
    return labels


def _floats(numbers: ArrayLike, what: str) -> Array:
    try:
        if isinstance(numbers, np.ma.MaskedArray):
            numbers = np.ma.filled(numbers.astype(float), np.nan)
        return np.array(numbers, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"The {what} must be numbers, in rows of equal length: {error}") from None


def _texts(items: Iterable[object] | None, count: int, what: str) -> list[str] | None:
    if items is None:
        return None
    texts = [items] if isinstance(items, str) else [str(item) for item in items]
    if len(texts) != count:
        raise InputError(f"Expected {count} {what}, but got {len(texts)}.")
    return texts
