"""What an instrument's file is recognised as."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..choices import Choices
from ..tables.table import Table

# An instrument announces itself within this many rows.
PREAMBLE = 5000


class Instrument(NamedTuple):
    """Known facts about a format, as the choices that a user would otherwise have to make."""

    name: str
    choices: dict[str, Any]
    finish: Callable[[Table, Choices], None] = lambda table, choices: None
    note: str = ""
