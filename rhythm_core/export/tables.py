"""Results as CSV, as an Excel workbook, and as lists of ids."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import xlsxwriter

from ..analysis import details, selection
from ..analysis.result import Result, annotated, rows_of_group
from ..comparison.accounts import Sheet
from ..dataset import group_columns
from ..errors import InputError
from ..identifiers import without_version
from ..methods import column_meanings, lookup
from ..project.project import Project
from .provenance import settings_table

_EXCEL_ROWS = 1_048_575
_FORMULA = r"[=@\t\r]|[-+](?!\d*\.?\d+$)."


def results_table(results: Iterable[Result]) -> pd.DataFrame:
    table, known = pd.concat(map(annotated, results), ignore_index=True), column_meanings()
    return table[sorted(table, key=lambda name: name not in known)]


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8. Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def defused(texts: pd.Series) -> pd.Series:
        texts = texts.astype("string[python]")
        return texts.mask(texts.str.match(_FORMULA, na=False), "'" + texts)

    table = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = defused(table[name])
    header = list(defused(pd.Series(table.columns)))
    return table.to_csv(index=False, header=header, lineterminator="\n").encode()


def sheets(project: Project) -> dict[str, Sheet]:
    """The tables of the comparisons, by the names that a workbook gives them."""
    return {
        name if part == "table" else f"{name}, {part}": sheet
        for name, account in project.accounts().items()
        for part, sheet in account.sheets.items()
    }


def dictionary(project: Project) -> pd.DataFrame:
    results = project.current().values()
    used = {name for result in results for name in result.table}
    meanings = column_meanings(*(lookup(result.method) for result in results))
    lines = [("results", name, meaning) for name, meaning in meanings.items() if name in used]
    lines += [(f"results: {r.method}", "statistic", lookup(r.method).statistic) for r in results]
    lines += [(name, *item) for name, s in sheets(project).items() for item in s.meanings.items()]
    return pd.DataFrame(lines, columns=["table", "column", "meaning"])


def all_tables(project: Project) -> dict[str, pd.DataFrame]:
    tables = {name: annotated(result) for name, result in project.current().items()}
    tables |= {name: sheet.table for name, sheet in sheets(project).items()}
    return tables | {"columns": dictionary(project), "settings": settings_table(project)}


def to_excel(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet per table. Text is written as text, whatever it looks like."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            if len(table) > _EXCEL_ROWS:
                raise InputError(f"Excel holds {_EXCEL_ROWS:,} rows at most. Export as CSV.")
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.set_column(0, len(table.columns) - 1, 28 if len(table.columns) < 4 else 13)
            for column, title in enumerate(table):
                sheet.write_string(0, column, str(title), bold)
            for row, cells in enumerate(table.itertuples(index=False, name=None), 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, _unformatted(cell))
                    elif not pd.isna(cell) and np.isfinite(cell):
                        sheet.write_number(row, column, cell)
    return file.getvalue()


def _unformatted(text: str) -> str:
    """XlsxWriter takes text between <r> and </r> for ready-made XML."""
    return text + " " if text.startswith("<r>") and text.endswith("</r>") else text


def file_name(*parts: str) -> str:
    return re.sub(r"[^\w-]+", "_", "_".join(filter(None, parts))).strip("_")[:100] or "unnamed"


def to_zip(files: Iterable[tuple[str, bytes]], compress: bool = True) -> bytes:
    buffer, kind = io.BytesIO(), zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(buffer, "w", kind, compresslevel=1) as archive:
        for name, content in files:
            while name in archive.NameToInfo:
                name = f"_{name}"
            archive.writestr(name, content)
    return buffer.getvalue()


def notes_zip(project: Project) -> bytes:
    """What a CSV of results has no room for."""
    notes = {"columns.csv": dictionary(project), "settings.csv": settings_table(project)}
    return to_zip((name, to_csv(table)) for name, table in notes.items())


def id_lists(results: Sequence[Result], fdr: float, bins: int = 6) -> bytes:
    """For each test and group: the rhythmic ids, those of each phase bin, and all tested."""
    files = []
    for result in (result for result in results if lookup(result.method).is_test):
        table = result.table
        names = without_version(table["id"])
        sector = np.floor(table["acrophase"] / table["period"] * bins).to_numpy()
        cycle = result.period if isinstance(result.period, float) else 24
        unit = "h" if isinstance(result.period, float) else "_circadian_h"
        for group in group_columns(result.data):
            rows = rows_of_group(result, group)
            called = selection.rhythmic(result, selection.ranked(result, rows), fdr)
            lists = {"background": rows[table["p"].notna().to_numpy()[rows]], "rhythmic": called}
            for k in range(bins if "acrophase" in lookup(result.method).columns else 0):
                name = f"peak_{k * cycle / bins:.3g}_to_{(k + 1) * cycle / bins:.3g}{unit}"
                lists[name] = called[sector[called] == k]
            for name, members in lists.items():
                ids = to_csv(names.iloc[members].drop_duplicates().to_frame()).partition(b"\n")[2]
                files.append((f"{file_name(result.method, group)}/{name}.txt", ids))
    return to_zip(files)


def details_zip(results: Iterable[Result]) -> bytes:
    """Each method's curves, spectra and ridges, a CSV file each."""
    files = []
    for result in results:
        found = details.tables(result)
        if "ridge" in found:
            found["synchrony"] = details.synchrony(result)
        files += [(f"{result.method}_{view}.csv", to_csv(table)) for view, table in found.items()]
    return to_zip(files)
