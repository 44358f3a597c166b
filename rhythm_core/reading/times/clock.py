"""Hours from cells: numbers, labels such as ZT6, durations, and dates with times."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError, Question
from ...stats import Array
from .. import vocabulary
from ..choices import HOURS_PER, Choices
from ..formats.cells import MOMENT, NUMBER
from ..formats.grid import Grid
from . import labels

_CLOCK = re.compile(
    r"(?:(?P<days>\d+)(?: days?,? |\.))?(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?P<half>[ap])?(?:\.?m\.?)?\s*(?:z|utc|(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d))?",
    re.I,
)
_DATE = re.compile(
    r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?\.?[ -][a-z]{3,9}\.?,?[ -]\d{2,4}"
    r"|[a-z]{3,9}\.? \d\d?,? \d{4})"
    r"(?:[T ,]+(.*))?",
    re.I,
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def _clock_hours(text: str) -> float:
    found = _CLOCK.fullmatch(re.sub(r"(?i)^(\d\d?) ?(?=[ap]m$)", r"\1:00", text[:60]))
    if not found:
        return np.nan
    hour = int(found["h"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    zone = (
        int(found["sign"] + "1") * (int(found["zh"]) + int(found["zm"]) / 60)
        if found["sign"]
        else 0
    )
    seconds = float((found["s"] or "0").replace(",", "."))
    return 24 * int(found["days"] or 0) + hour + int(found["m"]) / 60 + seconds / 3600 - zone


def _day_number(date: str, day_first: bool) -> float:
    parts = re.findall(r"\d+|[a-z]+", date.lower())
    try:
        if name := next((part for part in parts if part.isalpha()), None):
            day, year = (int(part) for part in parts if part != name)
            month = _MONTHS.index(name[:3]) + 1
        elif len(parts[0]) == 4:
            year, month, day = map(int, parts)
        else:
            day, month, year = map(int, parts if day_first else (parts[1], parts[0], parts[2]))
        return pd.Timestamp(year + 2000 * (year < 100), month, day).toordinal()
    except (ValueError, OverflowError):
        return np.nan


def moments(texts: Sequence[str], choices: Choices) -> Array:
    """Hours from time zero for timestamps, or as written for clock times; NaN where unreadable."""
    dated = [_DATE.fullmatch(text.strip()[:80]) for text in texts]
    if sum(map(bool, dated)) <= len(texts) / 2:
        return _clock_times(np.array([_clock_hours(text.strip()) for text in texts]), choices)
    within = np.array([_clock_hours(d[2] or "0:00") if d else np.nan for d in dated])
    dates = [d[1] if d else "" for d in dated]
    readings = {}
    for day_first in (True, False) if choices.day_first is None else (choices.day_first,):
        number = {date: _day_number(date, day_first) if date else np.nan for date in set(dates)}
        readings[day_first] = np.array([number[date] for date in dates])
    fewest = min(np.isnan(days).sum() for days in readings.values())
    readings = {k: days for k, days in readings.items() if np.isnan(days).sum() == fewest}
    if np.isnan(next(iter(readings.values())) + within).all():
        return np.full(len(texts), np.nan)
    elapsed = [days - np.nanmin(days) for days in readings.values()]
    if not np.array_equal(elapsed[0], elapsed[-1], equal_nan=True):
        raise Question(
            f"Dates such as {next(filter(None, dates))} could be day/month or month/day. Does the "
            "day come first?",
            "day_first",
            [True, False],
        )
    day_first, days = next(iter(readings.items()))
    hours = 24 * elapsed[0] + within
    return (hours - _zero(hours, np.nanmin(days), day_first, choices.zero_moment)).round(9)


def _zero(hours: Array, first_day: float, day_first: bool, choice: str | None) -> float:
    """Time zero, in hours from midnight of the first day."""
    first = float(np.nanmin(hours))
    if choice is None:
        return first
    text = "0:00" if choice.strip().lower() == "midnight" else choice.strip()
    if dated := _DATE.fullmatch(text):
        zero = 24 * (_day_number(dated[1], day_first) - first_day) + _clock_hours(
            dated[2] or "0:00"
        )
    else:
        zero = first - (first - _clock_hours(text)) % 24
    if np.isnan(zero):
        raise InputError(
            f"Time zero '{choice}' is not understood. Write it like 2024-03-01 08:00, or 08:00 "
            "for the last time the clock showed that before the first reading."
        )
    return zero


def _clock_times(hours: Array, choices: Choices) -> Array:
    known = ~np.isnan(hours)
    falls = np.diff(hours[known]) < 0
    if falls.any() and hours[known].max() <= 24:
        if choices.restart is None:
            raise Question(
                "The clock times start again, and there are no dates. Is that the next day, or a "
                "replicate of the same day?",
                "restart",
                ["next_day", "replicate"],
            )
        if choices.restart == "next_day":
            hours[known] += 24 * np.r_[0, np.cumsum(falls)]
    if choices.zero_moment and known.any():
        hours -= _zero(hours, np.nan, True, choices.zero_moment)
    return hours


def readable(grid: Grid, rows: Array, column: int) -> Array:
    """Which cells of a column could be times."""
    kinds = grid.kinds[rows, column]
    found = (kinds == NUMBER) | (kinds == MOMENT)
    if found.mean() > 0.5:
        return found
    texts, text_of = np.unique(grid.texts(rows, column), return_inverse=True)
    parsed = labels.parse(texts.tolist()) if len(texts) < 20_000 else None
    return found if parsed is None else parsed.found[text_of] | found


def column_hours(
    grid: Grid, rows: Array, columns: Sequence[int], names: Sequence[str], choices: Choices
) -> Array:
    """Hours from one time column, from a date and a time, or from a day and an hour."""
    timestamps = [np.mean(grid.kinds[rows, column] == MOMENT) > 0.5 for column in columns]
    if all(timestamps):
        texts = [grid.texts(rows, column) for column in columns]
        if len(texts) == 2:
            dates, times = sorted(texts, key=lambda t: not _DATE.fullmatch(t[0]))
            # A spreadsheet's date cell may carry a midnight of its own.
            texts = [[re.sub(r"[ T]0?0:00(:00)?$", "", date) for date in dates], times]
        return moments([" ".join(parts) for parts in zip(*texts, strict=True)], choices)
    if len(columns) == 3:
        minutes = grid.numbers[rows, columns[2]] / 60
        return column_hours(grid, rows, columns[:2], names[:2], choices) + minutes
    if len(columns) == 2:
        is_day = [
            vocabulary.unit_of(name) == "d" or vocabulary.names(name, frozenset({"date"}))
            for name in names
        ]
        d, h = (1, 0) if is_day[1] else (0, 1)
        plain = Choices(day_first=choices.day_first, restart="replicate", time_unit="h")
        day = column_hours(grid, rows, [columns[d]], ["days"], plain)
        hour = column_hours(grid, rows, [columns[h]], [names[h]], plain)
        return day - np.fmin.reduce(day) + hour
    some = grid.texts(rows[:200], columns[0])
    if (
        all(re.fullmatch(r"[0-2]\d[0-5]\d", t) for t in some)
        and min(some) < "1"
        and max(some) > "03"
    ):
        return moments([f"{t[:2]}:{t[2:]}" for t in grid.texts(rows, columns[0])], choices)
    unit = HOURS_PER.get(vocabulary.unit_of(names[0]) or "", np.nan)
    numbers, hours_per = grid.numbers[rows, columns[0]].copy(), np.full(len(rows), unit)
    if np.isnan(numbers).mean() > 0.5:
        texts_, text_of = np.unique(grid.texts(rows, columns[0]), return_inverse=True)
        if parsed := labels.parse(texts_.tolist(), choices.dot_suffix):
            if parsed.counts_samples and np.isnan(unit) and not choices.time_unit:
                raise labels.undeclared(texts_.tolist(), "The time column only numbers the samples")
            numbers = np.where(np.isnan(numbers), parsed.numbers[text_of], numbers)
            hours_per = np.where(np.isnan(parsed.hours_per), unit, parsed.hours_per)[text_of]
    known = ~np.isnan(numbers)
    if known.any():
        numbers[known] = labels.hours(numbers[known], hours_per[known], choices)
    return numbers
