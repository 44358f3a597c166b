"""Which columns of a table hold its times."""

import re
from collections.abc import Container

import numpy as np

from ...errors import Question
from ...stats import Array
from .. import vocabulary
from ..formats.cells import BLANK, MOMENT
from ..formats.grid import Grid, range_name
from ..times import labels
from ..times.clock import readable
from .body import Body, looks_like_times


def is_index(numbers: Array) -> bool:
    """True for 0, 1, 2, … and 1, 2, 3, …"""
    return bool(len(numbers) > 2 and numbers[0] in (0, 1) and np.all(np.diff(numbers) == 1))


def candidates(grid: Grid, body: Body, names: list[str], taken: Container[int]) -> list[int]:
    """Columns that are named as times and look it, or that hold dates or labels like ZT4."""
    rows, found = body.rows[:: max(1, len(body.rows) // 3000) | 1], []
    for column in body.columns.tolist():
        named = vocabulary.names_time(names[column])
        if column in taken or (column in body.numeric and not named):
            continue
        used = rows[grid.kinds[rows, column] != BLANK]
        if not len(used):
            continue
        if column in body.numeric:
            numbers = grid.numbers[used, column]
            plain = len(vocabulary.words(names[column])) <= 2 and column == body.columns[0]
            fits = plain or looks_like_times(
                np.sort(numbers) if len(used) < 3000 and not np.any(numbers % 0.25) else numbers
            )
            fits = fits or len(np.unique(numbers)) <= len(numbers) / 2
        elif np.mean(grid.kinds[used, column] == MOMENT) > 0.8:
            fits = True
        elif named:
            fits = readable(grid, used, column).mean() > 0.8
        else:
            parsed = labels.parse(grid.texts(used[:: 1 + len(used) // 60], column))
            fits = parsed is not None and parsed.explicit and parsed.found.mean() > 0.8
        if fits:
            found.append(column)
    # Sample names such as WT_ZT4_1 give times only when no column is named for them.
    named_ones = [
        c for c in found if vocabulary.names_time(names[c]) or grid.kinds[body.rows[0], c] == MOMENT
    ]
    return named_ones or found[:1]


def choose(grid: Grid, body: Body, names: list[str], found: list[int]) -> list[int]:
    """Prefer elapsed time to the clock; join a date or a day number to the time of day."""
    if len(found) == 1:
        return found
    rows = body.rows[:5000]
    stamps = [c for c in found if np.mean(grid.kinds[rows, c] == MOMENT) > 0.5]
    plain = [c for c in found if c not in stamps]
    days = [
        c
        for c in plain
        if vocabulary.unit_of(names[c]) == "d"
        and not np.any(np.nan_to_num(grid.numbers[rows, c]) % 1)
    ]
    plain = [c for c in plain if c not in days]
    units = [vocabulary.unit_of(names[c]) for c in plain]
    if days and units == ["h", "min"] and not np.any(grid.numbers[rows, plain[1]] >= 60):
        return [days[0], *plain]
    texts = {c: grid.texts(rows[len(rows) // 2], c)[0] for c in stamps}
    clocks = [c for c in stamps if re.match(r"\d+:", texts[c])]
    dates = [c for c in stamps if c not in clocks]
    if not plain:
        return [*(dates or days)[:1], *clocks[:1]]
    if not all(_same_times(grid, rows, plain[0], other) for other in plain[1:]):
        if len({names[c] for c in plain}) == len(plain):
            raise Question(
                "Several columns hold different times. Which is meant?",
                "time_column",
                [names[c] for c in plain],
            )
        extent = np.array([*body.headers[:1], body.rows[0], body.rows[-1]])
        blocks = [range_name(extent, block) for block in np.split(np.arange(grid.width), plain)[1:]]
        raise Question(
            "The series have times of their own. Choose the cells of one or, to read them "
            "together, rearrange them as a long table: name, time, value.",
            "cell_range",
            blocks,
        )
    hours = grid.numbers[rows, plain[0]]
    within_day = not np.any(hours > 24) and vocabulary.unit_of(names[plain[0]]) in ("h", None)
    return [*days[:1], plain[0]] if within_day else plain[:1]


def _same_times(grid: Grid, rows: Array, one: int, other: int) -> bool:
    """True for a copy of a time column, in the same unit or another."""
    a, b = grid.numbers[rows, one], grid.numbers[rows, other]
    if grid.texts(rows, one) == grid.texts(rows, other):
        return True
    with np.errstate(all="ignore"):
        return bool(np.all(np.abs(a / np.abs(a).max() - b / np.abs(b).max()) < 1e-3))
