"""Formats that instruments and archives write. Each is one file here and one entry below."""

from ..formats.grid import Grid
from . import biotek, geo, lumicycle, tecan, telemetry, trikinetics
from .base import Instrument

_FORMATS = (geo, lumicycle, biotek, tecan, trikinetics, telemetry)


def recognise(grid: Grid) -> Instrument | None:
    return next(filter(None, (known.recognise(grid) for known in _FORMATS)), None)
