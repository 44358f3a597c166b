"""Which groups to set against each other."""

import itertools
from collections.abc import Sequence

from ..errors import InputError, listing


def pairs(names: Sequence[str], a: str | None, b: str | None) -> list[tuple[str, str]]:
    """The one pair asked for, one group against each other one, or every pair."""
    if len(names) < 2:
        raise InputError(
            "A comparison needs at least two groups. Name them on the Times page, or with "
            "groups= or series_groups= when reading."
        )
    if a is None:
        return [(x, b) for x in names if x != b] if b else list(itertools.combinations(names, 2))
    if a == b:
        raise InputError(f"Choose two different groups; both are '{a}'.")
    return [(str(a), str(b))] if b is not None else [(str(a), x) for x in names if x != a]


def unknown(name: str, names: Sequence[str]) -> InputError:
    return InputError(f"There is no group '{name}'. The groups are {listing(names, 12)}.")
