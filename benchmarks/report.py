"""Markdown tables and shared inputs for the benchmarks."""

from collections.abc import Iterable, Sequence
from pathlib import Path

SHARED = Path(__file__).parents[2] / "shared"
ZHANG = SHARED / "data" / "zhang2014_liver_converted.csv.gz"


def table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for line in lines:
        print(f"| {' | '.join(map(str, line))} |", flush=True)
