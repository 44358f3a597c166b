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

# Past this many leftover columns of numbers, they are measurements that were not chosen.
_MOST_NUMERIC_ANNOTATIONS = 20


def assign_roles(
    grid: Grid, body: Body, layout: Layout, choices: Choices, times: list[int]
) -> None:
    """Each rule takes only columns that the user and the rules before it left free."""
    if not layout.having("time"):
        _assign_time(grid, body, layout, times)
    _drop_untimed_end(grid, layout, choices)
    factors = np.array(_factors(grid, body, layout))
    if not choices.group_column:
        layout.assign(_named_as_groups(layout, layout.free(factors)), "group")
    if not choices.value_column:
        layout.assign(_measurement_columns(grid, body, layout, layout.free(factors)), "data")
    if choices.layout != "columns" and not layout.having("id"):
        layout.assign(_long_id(layout, layout.free(factors)), "id")
    if not (layout.having("group") or choices.group_column) and choices.groups is None:
        layout.assign(_only_factor_left(layout, layout.free(factors)), "group")
    if layout.having("id") and choices.layout != "columns":
        layout.kind = "long"
    if _several_measures(layout) or _is_worksheet_of_calculations(layout, choices):
        raise which_value(layout)
    layout.assign(_descriptions(grid, body, layout), "annotation")


def _assign_time(grid: Grid, body: Body, layout: Layout, candidates: list[int]) -> None:
    """The best of the candidates; without any, a first column that rises and is no counter."""
    first = int(body.columns[0])
    if candidates:
        layout.assign(time_columns.choose(grid, body, layout.names, candidates), "time")
        layout.assign(layout.free(np.array(candidates)), "ignored")
    elif first not in layout.roles and len(body.columns) > 1:
        numbers = grid.numbers[body.rows, first]
        if looks_like_times(numbers):
            layout.assign([first], "ignored" if time_columns.is_index(numbers) else "time")
        elif first not in body.numeric:
            layout.assign([first], "annotation")


def _named_as_groups(layout: Layout, factors: list[int]) -> list[int]:
    return [c for c in factors if vocabulary.names(layout.names[c], vocabulary.GROUP)]


def _only_factor_left(layout: Layout, factors: list[int]) -> list[int]:
    """A factor that is no subject or replicate is the group. Between several, the user chooses."""
    able = [column for column in factors if _may_be_group(layout.names[column])]
    if len(able) > 1:
        titles = [layout.title(column) for column in able]
        raise Question("Which column holds the groups?", "group_column", titles)
    return able


def _several_measures(layout: Layout) -> bool:
    return layout.kind == "long" and len(layout.having("data")) > 1


def _is_worksheet_of_calculations(layout: Layout, choices: Choices) -> bool:
    """Averages among the columns show that not all of them are series."""
    averages = [
        vocabulary.names(layout.names[c], vocabulary.SUMMARY) for c in layout.having("data")
    ]
    return any(averages) and not all(averages) and not (choices.value_column or choices.layout)


def _descriptions(grid: Grid, body: Body, layout: Layout) -> list[int]:
    """The named columns that are left, which say something of each row's sample or series."""
    left = [
        c for c in layout.free(body.columns) if layout.names[c] and grid.kinds[layout.rows, c].any()
    ]
    numeric = [column for column in left if column in body.numeric]
    if len(numeric) <= _MOST_NUMERIC_ANNOTATIONS:
        return left
    return [column for column in left if column not in numeric]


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
    return not vocabulary.names(name, vocabulary.NO_CONDITION)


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
