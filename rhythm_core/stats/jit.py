"""Compilation of the few loops that NumPy cannot batch."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile on first use, and keep the machine code on disk if any folder is writable."""
    # Sums may be regrouped for vector instructions; NaN keeps its meaning.
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc"}}
    try:
        return cast(F, numba.njit(function, cache=True, **settings))
    except RuntimeError:
        return cast(F, numba.njit(function, **settings))
