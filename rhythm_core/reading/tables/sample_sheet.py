"""Times and groups from a second table that has a row per sample."""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError, listing
from .. import vocabulary
from ..choices import Choices
from ..formats.grid import Grid
from ..times import clock, labels
from .table import Table


def _key(name: str) -> str:
    """R turns '1-a' into 'X1.a', and people change the letter case."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"\W+", ".", name.strip().casefold()))


def apply_sheet(table: Table, sheet: Grid, choices: Choices) -> Table:
    rows = np.flatnonzero(sheet.kinds.any(axis=1))
    keys = [_key(name) for name in table.sample_names]
    columns = [[_key(text) for text in sheet.texts(rows, c)] for c in range(min(sheet.width, 300))]
    named = int(np.argmax([len(set(keys) & set(column)) for column in columns]))
    row_of = dict(zip(columns[named], rows.tolist(), strict=True))
    if absent := [n for n, key in zip(table.sample_names, keys, strict=True) if key not in row_of]:
        raise InputError(
            f"The sample sheet has no row for {listing(absent)}. Add them under the names that the "
            "data use, or mark those columns as annotation."
        )
    if twice := [
        n for n, key in zip(table.sample_names, keys, strict=True) if columns[named].count(key) > 1
    ]:
        raise InputError(f"The sample sheet lists {listing(twice)} more than once.")
    at = np.array([row_of[key] for key in keys])
    above = [
        row for row in rows[rows < at.min()] if any(map(vocabulary.names_time, sheet.row(row)))
    ]
    if not above:
        raise InputError("The sample sheet needs a column named 'time', in hours.")
    names = sheet.row(above[-1])
    others = [column for column in range(len(columns)) if column != named]
    timed = [
        c for c in others if vocabulary.names_time(names[c]) and clock.readable(sheet, at, c).all()
    ]
    exact = [c for c in timed if vocabulary.words(names[c])[0] in ("time", "zt", "ct", "timepoint")]
    if len(timed := exact or timed) != 1:
        raise InputError(
            "The sample sheet needs exactly one column of times, with a time for every sample; "
            f"it has {listing([names[c] for c in timed]) or 'none'}."
        )
    times = clock.column_hours(sheet, at, timed, [names[timed[0]]], choices)
    factors = [
        c for c in others if c not in timed and 1 < len(set(sheet.texts(at, c))) <= len(at) / 3
    ]
    grouping = [c for c in factors if vocabulary.names(names[c], vocabulary.GROUP)] or [
        c
        for c in factors
        if not vocabulary.names(names[c], vocabulary.REPLICATE | vocabulary.SUBJECT)
        and np.isnan(sheet.numbers[at, c]).all()
    ][:1]
    groups = [
        " ".join(parts) for parts in zip(*(sheet.texts(at, c) for c in grouping), strict=True)
    ]
    return replace(
        table, times=times, question=None, sample_groups=labels.same_spelling(groups) or None
    )
