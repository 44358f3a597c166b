"""Where the commands' tables, files and messages go."""

import os
from pathlib import Path

import click
import pandas as pd

from ..errors import InputError
from ..export import tables


def say(text: str) -> None:
    click.echo(text, err=True)


def check_targets(inputs: list[str | None], *targets: str | None) -> None:
    """Fail before the work, and never write over an input."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for target in filter(None, targets):
        if os.path.realpath(target) in taken:
            raise InputError(f"'{target}' is already an input or an output. Choose another name.")
        if not Path(target).parent.is_dir() or Path(target).is_dir():
            raise InputError(f"Cannot write '{target}': name a file in a folder that exists.")
        taken.add(os.path.realpath(target))


def write(path: str, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write '{path}': {error.strerror}.") from None


def emit(table: pd.DataFrame, out: str | None, sheets: dict[str, pd.DataFrame]) -> None:
    if out is None:
        click.echo(tables.to_csv(table), nl=False)
    else:
        write(
            out, tables.to_excel(sheets) if out.lower().endswith(".xlsx") else tables.to_csv(table)
        )
