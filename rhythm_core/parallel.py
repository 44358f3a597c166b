"""Run work in row chunks on all cores, with the same numbers on any number of them."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

_lock = threading.Lock()
_holders: list[Any] = []


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Keep linear algebra to one thread per chunk, since its rounding depends on the split.

    The limit is process-wide, so overlapping analyses undo it in reverse order of setting it,
    whichever of them finishes first.
    """
    with _lock:
        _holders.append(_blas().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            _holders.pop().restore_original_limits()


def thread_count() -> int:
    """All cores, unless RHYTHMLAB_THREADS says otherwise."""
    setting = os.environ.get("RHYTHMLAB_THREADS", "")
    return int(setting) if setting.isdecimal() and int(setting) > 0 else joblib.cpu_count()


def imap(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Yield `work(item)` in order. Abandoning the iterator drops the items not yet started."""
    threads = min(thread_count(), len(items))
    if threads <= 1:
        yield from map(work, items)
        return
    with joblib.Parallel(threads, backend="threading") as pool:
        for start in range(0, len(items), 4 * threads):
            yield from pool(joblib.delayed(work)(i) for i in items[start : start + 4 * threads])
