"""Actimetrics LumiCycle exports. The baseline column is the software's own fit, not a series."""

from ..formats.grid import Grid
from ..vocabulary import words
from .base import Instrument


def recognise(grid: Grid) -> Instrument | None:
    for row in range(min(grid.height, 20)):
        names = [" ".join(words(name)) for name in grid.row(row)[:12]]
        if "time days" in names and "counts sec" in names:
            choices = {
                "header_row": row + 1,
                "time_column": names.index("time days") + 1,
                "value_column": names.index("counts sec") + 1,
            }
            return Instrument("LumiCycle", choices, note="Time 0 is midnight of the first day.")
    return None
