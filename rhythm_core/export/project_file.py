"""The project file: a zip of JSON, NumPy and Parquet. docs/project-format.md describes it."""

import contextlib
import io
import json
import zipfile
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..columns import STANDARD
from ..dataset import Dataset, group_columns, replace
from ..errors import InputError
from ..methods import lookup
from ..options import SEED, resolve
from ..project import Project, Settings
from ..reading import limits
from ..reading.formats.source import DAMAGED_ARCHIVE, Source
from ..result import Result
from .provenance import versions
from .tables import to_zip

FORMAT, VERSION, SUFFIX = "rhythmlab-project", 1, ".rhythmlab"
_LABELS = ("ids", "sample_groups", "series_groups", "sample_names")
_MOST_BYTES = 2_000_000_000


def is_project(content: bytes) -> bool:
    """Its first member is the manifest, so even a file that is cut short is recognised."""
    with contextlib.suppress(*DAMAGED_ARCHIVE):
        if content[:2] == b"PK":
            return (
                content[30:42] == b"project.json"
                or "project.json" in zipfile.ZipFile(io.BytesIO(content)).namelist()
            )
    return False


def save(project: Project, compress: bool = True) -> bytes:
    """Results that are out of date are left out."""
    return to_zip(_members(project), compress)


def _members(project: Project) -> Iterator[tuple[str, bytes]]:
    files = {"source": project.source, "sample_sheet": project.sample_sheet}
    results = project.current()
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "software": versions(),
        "files": {role: file.name for role, file in files.items() if file},
        "settings": asdict(project.settings),
        "results": {name: result.options for name, result in results.items()},
    }
    yield "project.json", json.dumps(manifest, indent=1).encode()
    yield from ((f"input/{role}", file.content) for role, file in files.items() if file)
    try:
        data = project.data()
    except InputError:
        return
    yield from _dataset_members("data", data)
    if results and project.settings.steps:
        yield from _dataset_members("prepared", project.prepared())
    for name, result in results.items():
        yield f"results/{name}.parquet", result.table.to_parquet(index=False)


def _dataset_members(folder: str, data: Dataset) -> Iterator[tuple[str, bytes]]:
    values = io.BytesIO()
    np.save(values, data.values, allow_pickle=False)
    labels = {"times": data.times.tolist(), "steps": data.steps} | {
        n: getattr(data, n) for n in _LABELS
    }
    yield f"{folder}/values.npy", values.getvalue()
    yield f"{folder}/labels.json", json.dumps(labels).encode()
    if data.annotations.shape[1]:
        yield f"{folder}/annotations.parquet", data.annotations.to_parquet(index=False)


def load(content: bytes) -> Project:
    """Restore a project without reading its input or running anything again."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        size = sum(member.file_size for member in archive.infolist())
        limits.check(size / 1e6, _MOST_BYTES // 10**6, "the project unpacks to more than {} MB")
        manifest = json.loads(archive.read("project.json"))
        if manifest["format"] != FORMAT or manifest["version"] < 1:
            raise ValueError("it is not marked as one")
        if manifest["version"] > VERSION:
            raise InputError(
                f"This project was saved by a newer RhythmLab (format {manifest['version']}; this "
                f"one reads up to {VERSION}). Update RhythmLab to open it."
            )
        return _project(archive, manifest)
    except InputError:
        raise
    except (
        *DAMAGED_ARCHIVE,
        LookupError,
        TypeError,
        AttributeError,
        MemoryError,
        pa.ArrowException,
    ) as error:
        raise InputError(
            f"This is not a RhythmLab project, or it is damaged ({error}). Get a fresh copy, or "
            "start again from the data file."
        ) from None


def parse_settings(saved: dict[str, Any]) -> Settings:
    """Raises ValueError or TypeError where the structure is not that of Settings."""
    settings = Settings(**saved)
    tables = [settings.choices, settings.methods, settings.view, *settings.steps]
    tables += [*settings.methods.values(), settings.comparison or {}, settings.period_test or {}]
    if not all(isinstance(table, dict) for table in tables) or not 0 <= settings.fdr <= 1:
        raise ValueError("its settings are malformed")
    if not all(isinstance(step.get("step"), str) for step in settings.steps):
        raise ValueError("a preparation step has no name")
    settings.seed = SEED.parse(settings.seed)
    for name in settings.methods:
        lookup(name)
    return settings


def _project(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Project:
    files = {
        role: Source(str(name), archive.read(f"input/{role}"))
        for role, name in manifest["files"].items()
    }
    project = Project(files.get("source"), parse_settings(manifest["settings"]))
    project.sample_sheet = files.get("sample_sheet")
    if manifest["results"] or "data/values.npy" in archive.namelist():
        project.data(saved=_dataset(archive, "data"))
    if manifest["results"] and project.settings.steps:
        project.prepared(saved=_dataset(archive, "prepared"))
    for name, options in manifest["results"].items():
        data, method = project.prepared(), lookup(name)
        if name not in project.settings.methods:
            raise ValueError(f"{name} has results but no settings")
        table = _parquet(archive, f"results/{name}.parquet")
        if len(table) != len(data.ids) * len(group_columns(data)) or set(STANDARD) - set(table):
            raise ValueError(f"the results of {name} do not fit the data")
        options = resolve(method.options, options, method.title)
        project.results[name] = Result(
            table, data, name, project.period, project.settings.seed, options
        )
    return project


def _dataset(archive: zipfile.ZipFile, folder: str) -> Dataset:
    labels = json.loads(archive.read(f"{folder}/labels.json"))
    values = np.load(io.BytesIO(archive.read(f"{folder}/values.npy")), allow_pickle=False)
    notes = f"{folder}/annotations.parquet"
    annotations = _parquet(archive, notes) if notes in archive.namelist() else None
    data = Dataset(
        values, labels["times"], annotations=annotations, **{n: labels[n] for n in _LABELS}
    )
    return replace(data, steps=labels["steps"])


def _parquet(archive: zipfile.ZipFile, name: str) -> pd.DataFrame:
    file = pq.ParquetFile(io.BytesIO(archive.read(name)))
    limits.check(
        file.metadata.num_rows * file.metadata.num_columns,
        4 * limits.MOST_CELLS,
        "a table has over {} cells",
    )
    return file.read().to_pandas(ignore_metadata=True)
