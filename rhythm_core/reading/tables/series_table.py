"""Names, annotations and groups from a second table that has a row per series."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import identifiers, plates
from ...dataset import Dataset, joined_labels
from ...errors import InputError, listing
from ...stats import Array
from .. import vocabulary
from ..formats.grid import Grid, collect, column_letters
from ..times.labels import same_spelling
from . import extract
from .table import Table

_MOST_COLUMNS = 60
_SYMBOLS = (
    r"(?i)(?:(?:external|mgi|hgnc|approved|official)[ _.]?)?"
    r"(?:(?:gene[ _.]?)?(?:symbols?|names?)|genes?)"
)


def join_series(table: Table, sheet: Grid) -> tuple[Table, str, int]:
    """The table with the sheet's columns, the one that names the series, and how many matched."""
    filled = np.flatnonzero(sheet.kinds.any(axis=1))
    columns = np.flatnonzero(sheet.kinds.any(axis=0))[:_MOST_COLUMNS].tolist()
    if (plate := _plate_map(sheet, filled)) is not None:
        return join_series(table, plate)
    key_column, place = _match(table, sheet, filled, columns)
    found, others = place >= 0, [column for column in columns if column != key_column]
    if not others:
        raise InputError("The table of series has only their ids. Add a column of names or groups.")
    header = _header(sheet, filled, place[found].min())
    titles = {c: header[c] or f"column {column_letters(c)}" for c in others}
    added = extract.described(sheet, filled[place[found]], titles)
    added = added.set_axis(np.flatnonzero(found)).reindex(range(len(place)))
    texts = list(added.select_dtypes(exclude="number"))
    added[texts] = added[texts].fillna("").replace(["NA", "N/A", "#N/A"], "").astype(object)
    conditions = [name for name in texts if _names_condition(name)]
    roles = _roles(added) if plates.positions(table.ids) is not None else [""] * len(added)
    if conditions or any(roles):
        labels = joined_labels(added[conditions]) if conditions else table.series_groups
        labels = labels or [""] * len(added)
        groups = [role or label or "no group" for role, label in zip(roles, labels, strict=True)]
        table = replace(table, series_groups=same_spelling(groups))
    label = "" if any(roles) else _likely_label(added.drop(columns=conditions))
    added = added.drop(columns=[name for name in conditions if name.lower() == "group"])
    if table.annotations is not None:
        added = added.join(table.annotations.drop(columns=list(added), errors="ignore"))
    return replace(table, annotations=added), label, int(found.sum())


def _plate_map(sheet: Grid, filled: Array) -> Grid | None:
    """A map drawn as the plate, with columns 1, 2, 3 and rows A, B, C, as a list of wells."""
    lines = [sheet.row(row) for row in filled[:40]] if sheet.width < 40 else []
    for k, line in enumerate(lines):
        if "1" not in line[1:] or line[(first := line.index("1", 1)) :][:3] != ["1", "2", "3"]:
            continue
        wells = [
            [f"{row[first - 1]}{number}", cell]
            for row in lines[k + 1 : k + 17]
            if re.fullmatch("[A-Pa-p]", row[first - 1])
            for number, cell in zip(line[first:], row[first:], strict=True)
        ]
        if wells:
            return Grid(collect([["well", "group"], *wells]), decimal=".")
    return None


def _roles(added: pd.DataFrame) -> list[str]:
    """Background or excluded, by a word in any column, or a tick in a column of that name."""
    roles = [""] * len(added)
    for name, column in added.items():
        for k, text in enumerate(joined_labels(column.to_frame())):
            ticked = text.lower() in ("1", "x", "y", "yes", "true")
            roles[k] = (plates.role(str(name)) if ticked else plates.role(text)) or roles[k]
    return roles


def chosen_label(data: Dataset, asked: str | None, likely: str) -> str:
    if asked is None:
        return likely
    known = {"id": ""} | {str(name).casefold(): name for name in data.annotations}
    if asked.casefold() not in known:
        columns = listing(["id", *data.annotations], 12)
        raise InputError(f"There is no annotation '{asked}' to label series by. Use {columns}.")
    return known[asked.casefold()]


def _names_condition(name: str) -> bool:
    """'Genotype' does, and 'ortholog group' does not."""
    return set(vocabulary.words(name) or [""]) <= vocabulary.GROUP | {"name", "cell"} and (
        vocabulary.names(name, vocabulary.GROUP)
    )


def _match(table: Table, sheet: Grid, rows: Array, columns: list[int]) -> tuple[int, Array]:
    """The column that names most series, and each series' first place in `rows`; -1 for none."""
    ours = [identifiers.keys(table.ids)]
    if table.annotations is not None:
        texts = table.annotations.select_dtypes(exclude="number").iloc[:, :5]
        distinct = [name for name in texts if texts[name].nunique() > len(texts) / 2]
        ours += [identifiers.keys(texts[name]) for name in distinct]
    most, best = 0, None
    for column in columns:
        theirs = identifiers.keys(sheet.texts(rows, column))
        theirs = theirs[theirs != ""].drop_duplicates()
        for keys in ours:
            if (count := int(keys.isin(theirs).sum())) > most:
                places = pd.Series(theirs.index, theirs).reindex(keys, fill_value=-1)
                most, best = count, (column, places.to_numpy())
    if best is None:
        shown = sheet.texts(rows[1:4], columns[0]) if columns else []
        raise InputError(
            f"The table of series has none of the data's ids, which look like "
            f"{listing(table.ids[:3])}. Its first column has {listing(shown) or 'nothing'}."
        )
    return best


def _header(sheet: Grid, rows: Array, first_match: int) -> list[str]:
    """The first full row, unless that is already a series."""
    above = [sheet.row(row) for row in rows[: min(first_match, 20)]]
    return max(above, key=lambda cells: sum(map(bool, cells)), default=[""] * sheet.width)


def _likely_label(columns: pd.DataFrame) -> str:
    """The column of gene symbols or names; else the only one of text that tells series apart."""
    texts = columns.select_dtypes(exclude="number")
    names = pd.Series(texts.columns, dtype=object)
    named = sorted(names[names.str.fullmatch(_SYMBOLS)], key=lambda n: "symbol" not in n.lower())
    distinct = [n for n in texts if texts[n].nunique() > (texts[n] != "").sum() / 2]
    return named[0] if named else distinct[0] if len(distinct) == 1 else ""
