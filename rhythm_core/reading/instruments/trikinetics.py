"""TriKinetics DAM monitor files: no header; date, time, status, and then 32 channels."""

import numpy as np
import pandas as pd

from ..choices import Choices
from ..formats.cells import MOMENT, NUMBER
from ..formats.grid import Grid
from ..tables.table import Table
from .base import Instrument

_LIGHT, _FIRST_CHANNEL, _COLUMNS = 10, 11, 42


def recognise(grid: Grid) -> Instrument | None:
    if grid.width < _COLUMNS or grid.kinds[:, _COLUMNS:].any():
        return None
    readings = (grid.kinds[:, :4] == [NUMBER, MOMENT, MOMENT, NUMBER]).all(axis=1)
    has_header = (grid.kinds[~readings] > NUMBER).sum(axis=1).max(initial=0) > 10
    if has_header or readings.sum() <= grid.kinds.any(axis=1).sum() / 2:
        return None
    bad = readings & (grid.numbers[:, 3] != 1)

    def finish(table: Table, choices: Choices) -> None:
        if len(table.ids) == _COLUMNS - _FIRST_CHANNEL + 1:
            table.ids = [f"channel {i + 1}" for i in range(len(table.ids))]
        light = grid.numbers[readings & ~bad, _LIGHT - 1]
        if len(light) == len(table.sample_names) and np.ptp(np.nan_to_num(light)):
            table.factors = pd.DataFrame({"light": light})

    choices = {
        "header_row": 0,
        "layout": "columns",
        "time_column": [2, 3],
        "ignore_columns": [1, *range(4, _FIRST_CHANNEL)],
        "skip_rows": np.flatnonzero(bad | ~readings) + 1,
    }
    note = f"{bad.sum():,} rows with a bad status count as missing." if bad.any() else ""
    return Instrument("TriKinetics DAM monitor", choices, finish, note)
