"""What is shown for one series beyond its row of the table."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import pandas as pd

from ...stats import Array

Row = Mapping[str, Any]
Curve = Callable[[Array], Array]
View = Literal["curve", "spectrum", "scores", "components"]


class Spectrum(NamedTuple):
    name: str
    periods: Array
    power: Array


class ScoreMap(NamedTuple):
    name: str
    phases: Array
    asymmetries: Array
    scores: Array  # asymmetries × phases


class Detail(NamedTuple):
    """The first four parts are the views that a method can declare."""

    curve: Curve | None = None
    spectrum: Spectrum | None = None
    scores: ScoreMap | None = None
    components: pd.DataFrame | None = None
    set_aside: Array | None = None  # true for the points that a robust fit gave little weight


class SeriesFit(NamedTuple):
    """One row of a result with its data. `detail` is empty for a series that was skipped."""

    row: dict[str, Any]
    times: Array
    values: Array
    detail: Detail
