"""Tecan kinetic exports with a well in each row, under rows for the cycle, time and temperature."""

from ..formats.grid import Grid
from .base import PREAMBLE, Instrument


def recognise(grid: Grid) -> Instrument | None:
    cycles, times = (
        grid.rows_starting(r"^cycle n", PREAMBLE),
        grid.rows_starting(r"^time \[", PREAMBLE),
    )
    if len(cycles) != 1 or cycles[0] + 1 not in times:
        return None
    choices = {
        "layout": "rows",
        "header_row": cycles[0] + 2,
        "skip_rows": grid.rows_starting(r"^temp\.") + 1,
    }
    return Instrument("Tecan plate reader", choices)
