"""Column roles in a table with a time in each row: series in columns, or a long table."""

import re

import numpy as np

from ...errors import Question
from .. import vocabulary
from ..choices import Choices
from ..formats.cells import BLANK, MISSING, NUMBER
from ..formats.grid import Grid
from . import time_columns
from .body import Body, looks_like_times
from .layout import Layout, which_value


def assign_roles(
    grid: Grid, body: Body, layout: Layout, choices: Choices, times: list[int]
) -> None:
    first = int(body.columns[0])
    if not layout.having("time"):
        if times:
            layout.assign(time_columns.choose(grid, body, layout.names, times), "time")
            layout.assign(layout.free(np.array(times)), "ignored")
        elif first not in layout.roles and len(body.columns) > 1:
            rising = looks_like_times(grid.numbers[body.rows, first])
            if rising or first not in body.numeric:
                index = time_columns.is_index(grid.numbers[body.rows, first])
                layout.assign([first], "time" if rising and not index else "ignored")
    _drop_untimed_end(grid, layout, choices)
    factors = _factors(grid, body, layout)
    if not layout.having("group"):
        layout.assign(
            [c for c in factors if vocabulary.names(layout.names[c], vocabulary.GROUP)], "group"
        )
    factors = layout.free(np.array(factors))
    if not choices.value_column:
        layout.assign(_measurement_columns(grid, body, layout, factors), "data")
    if choices.layout != "columns" and not layout.having("id"):
        layout.assign(_long_id(layout, factors), "id")
    factors = [c for c in layout.free(np.array(factors)) if _may_be_group(layout.names[c])]
    if not layout.having("group") and choices.groups is None:
        if len(factors) > 1:
            titles = [layout.title(column) for column in factors]
            raise Question("Which column holds the groups?", "group_column", titles)
        layout.assign(factors, "group")
    if layout.having("id") and choices.layout != "columns":
        layout.kind = "long"
    if layout.kind == "long" and len(layout.having("data")) > 1:
        raise which_value(layout)
    # Averages among the columns mark a worksheet of calculations, not a set of series.
    averages = [
        vocabulary.names(layout.names[c], vocabulary.SUMMARY) for c in layout.having("data")
    ]
    if any(averages) and not all(averages) and not (choices.value_column or choices.layout):
        raise which_value(layout)


def _drop_untimed_end(grid: Grid, layout: Layout, choices: Choices) -> None:
    """Rows of units before the first time, and of remarks or means after the last, are not data."""
    for column in layout.having("time")[-1:]:
        timed = time_columns.readable(grid, layout.rows, column)
        has_values = (grid.kinds[layout.rows] == NUMBER).any(axis=1)
        carried = (grid.kinds[layout.rows, column] == BLANK) & has_values
        kept = np.isin(layout.rows + 1, choices.keep_rows or [])
        if len(at := np.flatnonzero(timed | kept | (carried if carried.mean() > 0.3 else False))):
            inside = slice(at[0], at[-1] + 1)
            layout.rows = layout.rows[inside][(timed | has_values | kept)[inside]]


def _factors(grid: Grid, body: Body, layout: Layout) -> list[int]:
    """Columns of labels that each recur, at times that other labels have too."""
    found, known = [], vocabulary.GROUP | vocabulary.SERIES | vocabulary.SUBJECT
    when = [grid.texts(layout.rows, column) for column in layout.having("time")]
    moments = len(set(zip(*when, strict=True)))
    for column in layout.free(body.columns):
        name = layout.names[column]
        if column in body.numeric and not set(vocabulary.words(name) or [""]) <= known:
            continue
        levels = len(set(grid.texts(layout.rows, column)))
        named = vocabulary.names(name, vocabulary.GROUP | vocabulary.SERIES)
        shares_times = moments < len(layout.rows) or vocabulary.names(name, known)
        if levels <= len(layout.rows) / 3 and shares_times and (levels > 1 or named):
            cells = len(set(zip(grid.texts(layout.rows, column), *when, strict=True)))
            if (
                named
                or not when
                or (cells >= 3 * levels and (cells > moments or moments == len(layout.rows)))
            ):
                found.append(column)
    return found


def _may_be_group(name: str) -> bool:
    return not vocabulary.names(name, vocabulary.REPLICATE | vocabulary.SUBJECT)


def _measurement_columns(grid: Grid, body: Body, layout: Layout, factors: list[int]) -> list[int]:
    """Columns of numbers, except counters, replicate and animal numbers, and the lights."""
    bookkeeping = vocabulary.REPLICATE | vocabulary.SUBJECT | {"number", "no"}
    candidates, found = [], []
    wells = [name for name in layout.names if re.fullmatch(r"[A-P]\d\d?", name)]
    for column in layout.free(body.columns):
        kinds, numbers = grid.kinds[layout.rows, column], grid.numbers[layout.rows, column]
        all_missing = kinds.max() <= MISSING and (layout.names[column] or kinds.max() == MISSING)
        words = set(vocabulary.words(layout.names[column]))
        if column in factors or not (column in body.numeric or all_missing):
            continue
        if words and words <= bookkeeping:
            continue
        candidates.append(column)
        setting = bool(words & vocabulary.SETTING) or not words
        two_states = bool(words) and len(np.unique(numbers)) <= 2
        aside = bool(words & vocabulary.SPREAD) and not any(map(str.isdecimal, words))
        aside |= words == {"n"} or bool(wells and words & {"temp", "temperature"})
        row_names = not words and column == body.columns[0] and not np.any(numbers % 1)
        counter = row_names or time_columns.is_index(numbers)
        if not (aside or (setting and (two_states or counter))):
            found.append(column)
    return found or candidates


def _long_id(layout: Layout, factors: list[int]) -> list[int]:
    """The column that names the series of a long table, if this is one."""
    names = layout.names
    series = [c for c in factors if vocabulary.names(names[c], vocabulary.SERIES)]
    if series or (len(layout.having("data")) > 1 and layout.kind != "long"):
        return series[:1]
    return [c for c in factors if not vocabulary.names(names[c], vocabulary.REPLICATE)][:1]
