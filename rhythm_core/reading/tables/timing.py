"""Turn a table into a Dataset, with the times and groups that the user declared."""

import numpy as np

from ...dataset import Dataset
from ...errors import InputError
from ...stats import Array
from ..choices import HOURS_PER, Choices
from ..times.labels import same_spelling
from .table import Table


def to_dataset(table: Table, choices: Choices) -> Dataset:
    groups = sample_groups(table, choices)
    return Dataset(
        table.values,
        _times(table, choices, groups) - (choices.zero_hour or 0),
        table.ids,
        groups,
        _declared(choices.series_groups, table.series_groups, len(table.ids), "series"),
        sample_names=table.sample_names,
        annotations=table.annotations,
    )


def sample_groups(table: Table, choices: Choices) -> list[str] | None:
    return _declared(choices.groups, table.sample_groups, len(table.sample_names), "samples")


def _declared(
    given: list[str] | None, found: list[str] | None, count: int, what: str
) -> list[str] | None:
    if given is None:
        return found
    given = given[0].split(",") if len(given) == 1 < count else given
    if given == ["none"] or not any(given):
        return None
    if len(given) != count:
        raise InputError(f"There are {count} {what} but {len(given)} groups. Give one for each.")
    return same_spelling([group.strip() or "no group" for group in given])


def _times(table: Table, choices: Choices, groups: list[str] | None) -> Array:
    count, unit = len(table.sample_names), HOURS_PER[choices.time_unit or "h"]
    if choices.times is not None:
        if len(choices.times) != count:
            raise InputError(
                f"There are {count} samples but {len(choices.times)} times. Give one time per "
                "sample, repeating it for replicates."
            )
        return np.array(choices.times) * unit
    if choices.step is not None:
        return ((choices.start or 0) + choices.step * _points(table, choices, groups)) * unit
    if choices.start is not None or choices.replicates is not None:
        raise InputError("A start or a number of replicates needs a step between time points too.")
    if table.times is None:
        raise table.question or InputError("Declare the sampling times.")
    return table.times


def _points(table: Table, choices: Choices, groups: list[str] | None) -> Array:
    """Which time point each sample is, counting from 0 within its group."""
    replicates = choices.replicates or 1
    if table.order is not None and replicates == 1:
        return table.order
    membership = np.array(groups or [""] * len(table.sample_names))
    points = np.empty(len(membership))
    for group in set(membership):
        size = int((membership == group).sum())
        if size % replicates:
            raise InputError(
                f"{size} samples cannot be split into time points of {replicates} replicates. "
                "Check the number, or give a list of times."
            )
        position = np.arange(size)
        in_blocks = choices.replicate_order == "blocks"
        points[membership == group] = (
            position % (size // replicates) if in_blocks else position // replicates
        )
    return points
