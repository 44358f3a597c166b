"""Which groups to set against each other."""

import itertools
import re
from collections.abc import Sequence

from ..errors import InputError, listing


def pairs(names: Sequence[str], a: str | None, b: str | None) -> list[tuple[str, str]]:
    """The one pair asked for, one group against each other one, or every pair."""
    if len(names) < 2:
        raise InputError(
            "A comparison needs at least two groups. Name them on the Times page, or with "
            "groups= or series_groups= when reading."
        )
    a, b = (name if name is None else str(name) for name in (a, b))
    if a is None:
        return [(x, b) for x in names if x != b] if b else list(itertools.combinations(names, 2))
    if a == b:
        raise InputError(f"Choose two different groups; both are '{a}'.")
    return [(a, b)] if b is not None else [(a, x) for x in names if x != a]


def unknown(name: str, names: Sequence[str]) -> InputError:
    return InputError(f"There is no group '{name}'. The groups are {listing(names, 12)}.")


def likely_reference(names: Sequence[str]) -> str:
    """The group that is named like a control, or else the first."""
    control = r"(?i)(?<![a-z])(wt|wild|control|ctrl|ctl|nc|chow|ld|vehicle|dmso|mock|pbs)(?![a-z])"
    return next((name for name in names if re.search(control, name)), names[0])


def likely_partner(reference: str, others: Sequence[str]) -> str:
    """A group that ends as the reference does: the same reporter, or the same unit."""
    return max(others, key=lambda name: name.split(" ")[-1] == reference.split(" ")[-1])
