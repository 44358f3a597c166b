"""Cut the values, names and times out of a grid, by its layout."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ...dataset import pick
from ...errors import InputError, Question
from ...stats import Array
from .. import limits, vocabulary
from ..choices import Choices
from ..formats.cells import BLANK, MOMENT, NUMBER
from ..formats.grid import Grid
from ..layouts.layout import Layout
from ..times import clock, labels

_SERIES_LIMIT = "the table has over {} series"


@dataclass
class Table:
    """A Dataset whose times may still be open: then `question` says what to ask."""

    values: Array
    ids: list[str]
    sample_names: list[str]
    times: Array | None = None
    question: InputError | None = None
    order: Array | None = None  # the time point of each sample, when names number them
    sample_groups: list[str] | None = None
    series_groups: list[str] | None = None
    annotations: pd.DataFrame | None = None
    unreadable: Counter[str] = field(default_factory=Counter)  # cells taken as missing


def _values(grid: Grid, layout: Layout) -> tuple[Array, Counter[str]]:
    columns = np.array(layout.having("data"))
    kinds, values = (
        cells.take(layout.rows, 0).take(columns, 1) for cells in (grid.kinds, grid.numbers)
    )
    values[kinds != NUMBER] = np.nan
    at_rows, at_columns = np.nonzero(kinds > NUMBER)
    unreadable = Counter(grid.texts(layout.rows[at_rows], columns[at_columns]))
    unreadable[""] = int((kinds == BLANK).sum())
    return values, +unreadable


def _joined(grid: Grid, layout: Layout, role: str) -> list[str] | None:
    columns = [grid.texts(layout.rows, column) for column in layout.having(role)]
    if len(columns) < 2:
        return columns[0] if columns else None
    return [" ".join(parts) for parts in zip(*columns, strict=True)]


def _carried_down(texts: list[str]) -> list[str]:
    """A merged cell holds its text once; the blanks after it mean the same."""
    last = ""
    return [(last := text or last) for text in texts]


def _groups(texts: list[str] | None) -> list[str] | None:
    if texts is None:
        return None
    merged = texts.count("") > 0.3 * len(texts)
    return labels.same_spelling(
        [t or "no group" for t in (_carried_down(texts) if merged else texts)]
    )


def _header_groups(grid: Grid, layout: Layout) -> list[str] | None:
    if layout.group_row is None:
        return None
    return _groups(_carried_down(grid.texts(layout.group_row, layout.having("data"))))


def _annotations(grid: Grid, layout: Layout, rows: Array) -> pd.DataFrame:
    columns = {}
    for column in layout.having("annotation"):
        texts, kinds = pd.Series(grid.texts(rows, column), dtype=object), grid.kinds[rows, column]
        name, numbers = layout.title(column), pd.Series(grid.numbers[rows, column])
        is_code = vocabulary.names(name, vocabulary.NAME) or texts.str.match(r"0\d|\d{16}").any()
        while name in columns:
            name += "'"
        columns[name] = numbers if kinds.max() == NUMBER and not is_code else texts
    return pd.DataFrame(columns, index=range(len(rows)))


def series_in_rows(grid: Grid, layout: Layout, choices: Choices) -> Table:
    limits.check(len(layout.rows), limits.MOST_SERIES, _SERIES_LIMIT)
    values, unreadable = _values(grid, layout)
    ids = _joined(grid, layout, "id") or [""] * len(values)
    columns = layout.having("data")
    table = Table(
        values,
        [name or f"row {row + 1}" for name, row in zip(ids, layout.rows.tolist(), strict=True)],
        [layout.title(column) for column in columns],
        series_groups=_groups(_joined(grid, layout, "group")),
        annotations=_annotations(grid, layout, layout.rows),
        unreadable=unreadable,
    )
    try:
        if layout.header is not None and np.all(grid.kinds[layout.header, columns] == MOMENT):
            table.times = clock.moments(table.sample_names, choices)
        else:
            corner = " ".join(
                layout.names[column] for column in layout.having("id") + layout.having("time")
            )
            name_samples(table, choices, corner if vocabulary.names_time(corner) else "")
    except Question as question:
        table.question = question
    table.sample_groups = _header_groups(grid, layout) or table.sample_groups
    return _stacked(table, grid.name or "series 1") if layout.having("time") else table


def _stacked(table: Table, name: str) -> Table:
    """Unnamed rows under a header of times are one series' replicates, as Prism lays them out."""
    rows, columns = np.nonzero(~np.isnan(table.values))
    del table.unreadable[""]
    return Table(
        table.values[None, rows, columns],
        [name],
        [table.sample_names[column] for column in columns],
        None if table.times is None else table.times[columns],
        table.question,
        sample_groups=pick(table.sample_groups, columns),
        unreadable=table.unreadable,
    )


def name_samples(table: Table, choices: Choices, corner: str = "") -> None:
    """Fill in the times and groups that the sample names give, or raise the open question."""
    names = table.sample_names
    parsed = labels.parse(names, choices.dot_suffix)
    if parsed is None:
        raise labels.undeclared(names, "The sample names hold no times")
    numbers, rests = parsed.numbers.copy(), list(parsed.rests)
    for i in np.flatnonzero(~parsed.found):
        # An odd name between points 11 and 13 of a numbered run can only be point 12.
        if (
            parsed.counts_samples
            and 0 < i < len(names) - 1
            and numbers[i + 1] - numbers[i - 1] == 2
        ):
            numbers[i], rests[i] = numbers[i - 1] + 1, rests[i - 1]
    if np.isnan(numbers).any():
        odd = [names[i] for i in np.flatnonzero(np.isnan(numbers))]
        raise labels.undeclared(odd, "Some columns among the samples have no time in their name")
    # In WT_1, WT_2 … the rest is a group even though the number is no time.
    table.sample_groups = labels.sample_groups(rests, numbers)
    unit = vocabulary.unit_of(corner)
    if (parsed.counts_samples or parsed.doubtful) and not (unit or choices.time_unit):
        table.order = numbers - numbers.min() if parsed.counts_samples else None
        raise labels.undeclared(names, "The names seem to number the samples, not to give hours")
    stated = np.where(
        np.isnan(parsed.hours_per), labels.HOURS_PER.get(unit or "", np.nan), parsed.hours_per
    )
    table.order = numbers - numbers.min() if parsed.counts_samples else None
    table.times = labels.unwrapped(
        labels.hours(numbers, stated, choices), table.sample_groups, choices
    )


def _row_times(grid: Grid, layout: Layout, choices: Choices) -> Array:
    columns, rows = layout.having("time"), layout.rows
    if not columns:
        raise labels.undeclared(
            [layout.title(c) for c in layout.having("data")], "No column holds times"
        )
    blank = grid.kinds[rows, columns[-1]] == BLANK
    if blank.mean() > 0.3:
        rows = rows[np.maximum.accumulate(np.where(blank, 0, np.arange(len(rows))))]
    names = [layout.names[column] for column in columns]
    if layout.header is not None and layout.header + 1 < rows[0]:
        names = [
            f"{n} {grid.row(layout.header + 1)[c]}" for n, c in zip(names, columns, strict=True)
        ]
    times = np.empty(len(rows))
    # Each series of a long table passes midnight on its own.
    ids = np.array(
        (choices.restart == "next_day" and _joined(grid, layout, "id")) or [""] * len(rows)
    )
    for name in np.unique(ids):
        times[ids == name] = clock.column_hours(grid, rows[ids == name], columns, names, choices)
    if len(bad := rows[np.isnan(times)]):
        text = " ".join(grid.texts(bad[0], columns))
        raise Question(
            f"Row {bad[0] + 1} has values, but its time ('{text}') cannot be read. Correct it, or "
            "leave the row out.",
            "skip_rows",
            [",".join(map(str, [*map(int, choices.skip_rows or []), *(bad[:50] + 1)]))],
        )
    return times


def default_id(grid: Grid, file_name: str) -> str:
    return grid.name or Path(file_name).stem


def series_in_columns(grid: Grid, layout: Layout, choices: Choices) -> Table:
    values, unreadable = _values(grid, layout)
    ids = [layout.title(column) for column in layout.having("data")]
    names = _joined(grid, layout, "time") or [f"row {row + 1}" for row in layout.rows]
    table = Table(values.T, ids, _sample_ids(grid, layout) or names, unreadable=unreadable)
    table.series_groups = _header_groups(grid, layout) or labels.series_groups(ids)
    table.sample_groups = _groups(_joined(grid, layout, "group"))
    try:
        table.times = _row_times(grid, layout, choices)
    except Question as question:
        table.question = question
    if table.times is not None and not table.sample_groups and len(set(names)) < 5000:
        parsed = labels.parse(names) if len(layout.having("time")) == 1 else None
        if parsed and parsed.explicit:
            table.sample_groups = labels.sample_groups(parsed.rests, table.times)
    return table


def _sample_ids(grid: Grid, layout: Layout) -> list[str] | None:
    """The names of animals, samples or replicates, from a column that has no other role."""
    known = vocabulary.SUBJECT | vocabulary.REPLICATE | {"name", "number"}
    for column, name in enumerate(layout.names):
        if column not in layout.roles and set(vocabulary.words(name) or [""]) <= known:
            return grid.texts(layout.rows, column)
    return None


def records(
    grid: Grid, layout: Layout, choices: Choices, name: str
) -> tuple[pd.DataFrame, Counter[str]]:
    """A long table's rows as id, time, group, sample and value."""
    values, unreadable = _values(grid, layout)
    ids = _joined(grid, layout, "id")
    frame = pd.DataFrame(
        {
            "id": _carried_down(ids) if ids else name,
            "time": _row_times(grid, layout, choices),
            "group": _groups(_joined(grid, layout, "group")) or "",
            "sample": _sample_ids(grid, layout) or "",
            "value": values[:, 0],
        }
    )
    return frame, unreadable


def pivot(frame: pd.DataFrame, unreadable: Counter[str]) -> Table:
    """Spread records into series × samples. Values that share a time are replicates."""
    series_of, ids = pd.factorize(frame["id"])
    limits.check(len(ids), limits.MOST_SERIES, _SERIES_LIMIT)
    groups = frame.groupby(series_of)["group"]
    by_series = frame["group"].nunique() > 1 and groups.nunique().max() == 1
    # Names that no two series share (wells, row numbers) cannot line the series up.
    lined_up = frame["sample"].nunique() <= len(frame) / 2 or len(ids) == 1
    keys = frame[["group", "time", "sample"]].assign(
        group="" if by_series else frame["group"], sample=frame["sample"] if lined_up else ""
    )
    keys["repeat"] = keys.groupby([series_of, "group", "time", "sample"]).cumcount()
    sample_of = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    samples = keys.drop_duplicates()
    limits.check_cells(len(ids) * len(samples))
    values = np.full((len(ids), len(samples)), np.nan)
    values[series_of, sample_of] = frame["value"]
    names = [f"{group} {time:g} h {sample}".strip() for group, time, sample, _ in samples.values]
    return Table(
        values,
        list(ids),
        names,
        samples["time"].to_numpy(),
        sample_groups=list(samples["group"]) if samples["group"].nunique() > 1 else None,
        series_groups=list(groups.first()) if by_series else None,
        unreadable=unreadable,
    )


def long_annotations(grid: Grid, layout: Layout, frame: pd.DataFrame) -> pd.DataFrame:
    return _annotations(grid, layout, layout.rows[~frame["id"].duplicated().to_numpy()])
