"""Column roles in a table with a series in each row."""

import re

import numpy as np

from ...errors import Question
from .. import vocabulary
from ..choices import Choices
from ..formats.cells import MISSING, MOMENT
from ..formats.grid import Grid
from ..times import labels
from . import time_columns
from .body import Body
from .layout import Layout


def assign_roles(grid: Grid, body: Body, layout: Layout, choices: Choices) -> None:
    layout.assign(layout.having("time"), "annotation")
    free = layout.free(body.columns)
    # A sample that failed altogether is still a sample.
    empty = [c for c in free if c not in body.numeric and grid.kinds[body.rows, c].max() <= MISSING]
    parsed = labels.parse([layout.names[c] for c in free])
    timed: list[int] = np.array(free)[parsed.found].tolist() if parsed and parsed.explicit else []
    numeric = sorted({*layout.free(body.numeric), *timed, *(c for c in empty if layout.names[c])})
    if not choices.value_column:
        layout.assign(_sample_columns(grid, body, layout, numeric, free), "data")
        _one_quantity([layout.names[c] for c in layout.having("data")])
    others = [c for c in layout.free(body.columns) if c not in empty]
    if not others and vocabulary.names_time(layout.names[body.columns[0]]):
        layout.assign(layout.free(body.columns[:1]), "time")
    if not layout.having("id") and (found := _id_column(grid, body, layout, others)) is not None:
        layout.assign([found], "id")
    layout.assign(layout.free(np.array(others)), "annotation")


def _one_quantity(names: list[str]) -> None:
    """'Intensity CT0' and 'LFQ intensity CT0' are two measures of one sample, not two groups."""
    parsed = labels.parse(names)
    found = (
        {re.sub(r"[\W_\d]+$", "", rest.partition("\0")[0]) for rest in parsed.rests}
        if parsed
        else set()
    )
    quantities = {name[: m.end()] for name in found if (m := re.match(vocabulary.QUANTITY, name))}
    if len(quantities) > 1:
        raise Question(
            "Each sample has several measures. Which?",
            "value_column",
            sorted(f"{q}*" for q in quantities),
        )


def _sample_columns(
    grid: Grid, body: Body, layout: Layout, numeric: list[int], free: list[int]
) -> list[int]:
    names = [layout.names[c] for c in numeric]
    if layout.header is not None:
        stamped = [c for c in numeric if grid.kinds[layout.header, c] == MOMENT]
        if len(stamped) >= 3:
            return stamped
    parsed = labels.parse(names)
    if parsed and (parsed.explicit or parsed.found.mean() > 0.5):
        summary = np.array([vocabulary.names(rest, vocabulary.SUMMARY) for rest in parsed.rests])
        spread = np.array([vocabulary.names(rest, vocabulary.SPREAD) for rest in parsed.rests])
        summary = spread if summary[parsed.found].all() else summary
        if len(timed := np.flatnonzero(parsed.found & ~summary)):
            return [numeric[i] for i in range(timed[0], timed[-1] + 1) if not summary[i]]
    # Without times to go by, the samples are the longest run of columns that hold numbers.
    first = int(body.columns[0])
    if first in numeric and layout.header is not None:
        numbers = grid.numbers[body.rows, first]
        unique_whole = not np.any(numbers % 1) and len(np.unique(numbers)) == len(numbers)
        name = layout.names[first]
        if (
            vocabulary.names(name, vocabulary.NAME)
            or not name
            or (unique_whole and not any(map(str.isdigit, name)))
        ):
            numeric = numeric[1:]
    among = np.searchsorted(free, numeric)
    return max(
        np.split(np.array(numeric), np.flatnonzero(np.diff(among) > 1) + 1), key=len
    ).tolist()


def _id_column(grid: Grid, body: Body, layout: Layout, others: list[int]) -> int | None:
    """The first column if it tells series apart; else the nearest one before the data that does."""
    rows, first_data = body.rows[:5000], min(layout.having("data"), default=0)
    before = [c for c in others if c < first_data] or others
    if len(before) > 1 and time_columns.is_index(grid.numbers[rows, before[0]]):
        before = before if layout.names[before[0]] else before[1:]
    for column in [*before[:1], *reversed(before[1:])][:50]:
        whole = column not in body.numeric or not np.any(
            np.nan_to_num(grid.numbers[rows, column]) % 1
        )
        named = column == before[0] and vocabulary.names(layout.names[column], vocabulary.NAME)
        if named or (whole and len(set(grid.texts(rows, column))) > 0.9 * len(rows)):
            return column
    return before[0] if before else None
