"""The role of each row and column: guessed from the grid, and corrected by the user's choices."""

from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError, Question, listing
from ..stats import Array
from . import labels, time_columns, vocabulary
from .body import Body, find_body, looks_like_times
from .cells import BLANK, MISSING, MOMENT, NUMBER
from .choices import Choices, Column
from .grid import Grid, column_letters, range_name

# The keyword that gives a column each role.
ROLE_KEYWORDS = {
    "id": "id_column",
    "time": "time_column",
    "group": "group_column",
    "data": "data_columns",
    "annotation": "annotation_columns",
    "ignored": "ignore_columns",
}


@dataclass
class Layout:
    kind: str  # rows, columns or long
    header: int | None
    group_row: int | None
    rows: Array
    names: list[str]  # one per column of the grid
    roles: dict[int, str] = field(default_factory=dict)  # a column without a role is ignored

    def having(self, role: str) -> list[int]:
        return sorted(column for column, its in self.roles.items() if its == role)

    def free(self, columns: Array) -> list[int]:
        return [int(column) for column in columns if column not in self.roles]

    def assign(self, columns: list[int], role: str) -> None:
        self.roles |= dict.fromkeys(columns, role)

    def title(self, column: int) -> str:
        return self.names[column] or f"column {column_letters(column)}"


def guess_layout(grid: Grid, choices: Choices) -> Layout:
    body = find_body(grid, choices)
    header = _header(grid, body)
    names = [""] * grid.width if header is None else grid.row(header)
    layout = Layout("", header, _group_row(grid, body, header, choices), body.rows, names)
    for role, keyword in ROLE_KEYWORDS.items():
        layout.assign(_find(getattr(choices, keyword), layout), role)
    layout.assign(_find(choices.value_column, layout), "data")
    _check_edges(grid, body, layout)

    times = layout.having("time") or time_columns.candidates(grid, body, names, layout.roles)
    layout.kind = choices.layout or _orientation(grid, body, layout, times)
    if layout.kind == "rows":
        _series_in_rows(grid, body, layout, choices)
    else:
        _time_in_rows(grid, body, layout, choices, times)
    if not layout.having("data"):
        if layout.having("time"):
            raise InputError(
                "This looks like a sample sheet: it has times, but no measurements. Open the table "
                "of measurements, and give this file as its sample sheet (samples=, --samples)."
            )
        raise InputError("No column holds measurements. Check the header row and the roles.")
    return layout


def _find(references: list[Column] | None, layout: Layout) -> list[int]:
    """Columns by position, by name in any letter case, or as 'column C'."""
    found, folded = [], [name.casefold() for name in layout.names]
    for reference in references or []:
        text = str(reference).strip().casefold()
        titles = (f"column {column_letters(c)}".casefold() for c in range(len(folded)))
        if isinstance(reference, str) and text in folded:
            found += [column for column, name in enumerate(folded) if name == text]
        elif text.isdecimal() and 1 <= int(text[:9]) <= len(folded):
            found.append(int(text) - 1)
        elif lettered := [column for column, title in enumerate(titles) if title == text]:
            found += lettered
        elif "," in text:
            found += _find(list(text.split(",")), layout)
        else:
            known = listing(filter(None, layout.names), 15)
            raise InputError(f"There is no column '{reference}'. The columns are {known}.")
    return found


def _header(grid: Grid, body: Body) -> int | None:
    """Of stacked header rows, the one that gives times, or names the time column, or is fullest."""

    def merit(row: int) -> tuple[bool, bool, int]:
        cells = grid.row(row)
        parsed = labels.parse([cells[column] for column in body.numeric[:2000]])
        timed = parsed is not None and not (parsed.counts_samples or parsed.doubtful)
        named = any(vocabulary.names(cell, vocabulary.TIME) for cell in cells[:50])
        return timed, named, len({cells[column] for column in body.columns})

    if len(body.headers) < 2:
        return body.headers[0] if body.headers else None
    full = [r for r in body.headers if (grid.kinds[r, body.numeric] != BLANK).mean() > 0.5]
    return max(reversed(full or body.headers[-1:]), key=merit)


def _group_row(grid: Grid, body: Body, header: int | None, choices: Choices) -> int | None:
    if choices.group_row is not None:
        if choices.group_row > grid.height:
            raise InputError(f"There is no row {choices.group_row}; the file has {grid.height}.")
        return choices.group_row - 1 if choices.group_row else None
    for row in body.headers:
        cells = grid.row(row)
        found = [cells[column] for column in body.numeric if cells[column]]
        corner = cells[body.columns[0]]
        named = vocabulary.names(corner, vocabulary.GROUP)
        unnamed = not corner and row < (header or 0) and len(set(found)) <= len(body.numeric) / 2
        if row != header and len(set(found)) > 1 and (named or unnamed):
            return row
    return None


def _check_edges(grid: Grid, body: Body, layout: Layout) -> None:
    """Stop at tables side by side, and at rows that spill past the header."""
    used = np.array([c for c in body.columns if layout.roles.get(c) != "ignored"], dtype=int)
    blocks = np.split(body.columns, np.flatnonzero(np.diff(body.columns) > 1) + 1)
    tables = [
        block
        for block in blocks
        if len(np.intersect1d(block, body.numeric)) > (block[0] in body.numeric)
        and block[0] in used
        and (
            vocabulary.names_time(layout.names[block[0]])
            or (block[0] not in body.numeric and grid.kinds[body.rows, block[0]].any())
        )
    ]
    if len(tables) > 1:
        rows = np.array([body.rows[0] if layout.header is None else layout.header, body.rows[-1]])
        raise Question(
            "There are several tables side by side. Choose the cells of one, or rearrange the "
            "values with one row per sample and columns for time, group and value.",
            "cell_range",
            [range_name(rows, block) for block in tables],
        )
    if layout.header is None or not any(layout.names):
        return
    last = max(column for column, name in enumerate(layout.names) if name)
    if last + 1 in layout.free(body.numeric) and not time_columns.is_index(
        grid.numbers[body.rows, last + 1]
    ):
        row = body.rows[(grid.kinds[body.rows, last + 1] != BLANK).argmax()]
        raise Question(
            f"Row {row + 1} has more cells than the header, so its values may have slipped "
            "sideways. "
            "Repair the row, or leave the extra column out.",
            "ignore_columns",
            [layout.title(last + 1)],
        )
    layout.assign(layout.free(body.columns[body.columns > last]), "ignored")


def _orientation(grid: Grid, body: Body, layout: Layout, times: list[int]) -> str:
    if layout.having("time"):
        return "columns"
    names, first = [layout.names[c] for c in body.numeric[:5000]], int(body.columns[0])
    parsed = labels.parse(names)
    stamped = layout.header is not None and np.mean(grid.kinds[layout.header] == MOMENT) > 0.5
    header_times = stamped or (
        parsed is not None and not (parsed.counts_samples or parsed.doubtful)
    )
    column = grid.numbers[body.rows, first]
    rising = first in body.numeric and looks_like_times(column)
    counts = rising and time_columns.is_index(column)
    if header_times and not (first in times and rising):
        return "rows"
    if header_times and counts:
        raise _which_way()
    if times:
        return "columns"
    if first not in body.numeric:
        return "rows"
    distinct = np.unique(column[~np.isnan(column)])
    even = rising and np.diff(distinct).max() <= 3 * np.median(np.diff(distinct))
    if rising and not counts and (even or np.any(distinct % 1)):
        return "columns"
    if not rising and vocabulary.names(layout.names[first], vocabulary.NAME):
        return "rows"
    if len(body.numeric) == 1:
        return "columns"
    raise _which_way()


def _which_way() -> Question:
    return Question(
        "Is each series a row of this table, or a column?", "layout", ["rows", "columns"]
    )


def _series_in_rows(grid: Grid, body: Body, layout: Layout, choices: Choices) -> None:
    layout.assign(layout.having("time"), "annotation")
    free = layout.free(body.columns)
    # A sample that failed altogether is still a sample.
    empty = [c for c in free if c not in body.numeric and grid.kinds[body.rows, c].max() <= MISSING]
    parsed = labels.parse([layout.names[c] for c in free])
    timed = np.array(free)[parsed.found] if parsed and parsed.explicit else []
    numeric = sorted(
        {*layout.free(body.numeric), *map(int, timed), *(c for c in empty if layout.names[c])}
    )
    if not choices.value_column:
        layout.assign(_sample_columns(grid, body, layout, numeric, free), "data")
    others = [c for c in layout.free(body.columns) if c not in empty]
    if not others and vocabulary.names_time(layout.names[body.columns[0]]):
        layout.assign(layout.free(body.columns[:1]), "time")
    if not layout.having("id") and (found := _id_column(grid, body, layout, others)) is not None:
        layout.assign([found], "id")
    layout.assign(layout.free(np.array(others)), "annotation")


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


def _time_in_rows(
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


def which_value(layout: Layout) -> Question:
    titles = list(dict.fromkeys(layout.title(column) for column in layout.having("data")))
    return Question("Which column holds the measurements?", "value_column", titles)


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
        error_bar = bool(words & vocabulary.SPREAD) and not any(map(str.isdecimal, words))
        row_names = not words and column == body.columns[0] and not np.any(numbers % 1)
        counter = row_names or time_columns.is_index(numbers)
        if not (error_bar or (setting and (two_states or counter))):
            found.append(column)
    return found or candidates


def _long_id(layout: Layout, factors: list[int]) -> list[int]:
    """The column that names the series of a long table, if this is one."""
    names = layout.names
    series = [c for c in factors if vocabulary.names(names[c], vocabulary.SERIES)]
    if series or (len(layout.having("data")) > 1 and layout.kind != "long"):
        return series[:1]
    return [c for c in factors if not vocabulary.names(names[c], vocabulary.REPLICATE)][:1]
