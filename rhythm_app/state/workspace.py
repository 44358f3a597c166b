"""One visitor's project, the analysis running for it, and its copy on disk."""

import contextlib
import logging
import os
import shutil
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from rhythm_core import InputError
from rhythm_core.analysis import lookup
from rhythm_core.export import project_file
from rhythm_core.project import Project, settings_from_json, settings_to_json, write_atomically


class _Cancelled(Exception):
    pass


class Run:
    """Methods running in their own thread, so that leaving or reloading a page stops nothing."""

    def __init__(self, workspace: "Workspace", methods: Sequence[str]) -> None:
        self.share, self.title, self.cancelled = 0.0, "", False
        self.problems: list[str] = []
        self._workspace, self._project = workspace, workspace.project
        self._analyses = {name: self._project.analysis(name) for name in methods}
        self.thread = threading.Thread(target=self._work, daemon=True)
        self.thread.start()

    def _work(self) -> None:
        for done, (name, analysis) in enumerate(self._analyses.items()):
            self.title = lookup(name).title

            def progress(share: float, done: int = done) -> None:
                if self.cancelled:
                    raise _Cancelled
                self.share = min((done + share) / len(self._analyses), 1.0)

            try:
                progress(0)
                self._project.results[name] = analysis(progress)
            except _Cancelled:
                break
            except InputError as error:
                self.problems.append(str(error))
            except Exception:
                logging.getLogger("rhythmlab").exception("The method %s failed", name)
                self.problems.append(f"{self.title} failed unexpectedly; see the server's log.")
        self._workspace.autosave()


class Workspace:
    """The large, rarely changing part is saved as a project file; the settings, beside it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.project = folder, Project()
        self.previous: Project | None = None
        self.run: Run | None = None
        self.last_seen, self.unsaved = time.monotonic(), False
        self._lock = threading.Lock()
        with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
            self.project = project_file.load((folder / "project.zip").read_bytes())
        with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
            self.project.settings = settings_from_json((folder / "settings.json").read_bytes())
            os.utime(folder)
        self._mark_saved()

    @property
    def running(self) -> bool:
        return self.run is not None and self.run.thread.is_alive()

    def start(self, methods: Sequence[str]) -> None:
        self.cancel()
        self.run = Run(self, methods)

    def cancel(self) -> None:
        if self.run and self.running:
            self.run.cancelled = True

    def replace(self, project: Project) -> None:
        """Open other data. The project before stays at hand, in case that was a mistake."""
        self.cancel()
        self.previous = self.project if self.project.source else None
        self.project, self.run = project, None

    def forget(self) -> None:
        self.replace(Project())
        with self._lock:
            self.previous = None
            shutil.rmtree(self.folder, ignore_errors=True)
            self._mark_saved()

    def _mark_saved(self) -> None:
        self._saved_files = self.project.files
        self._saved_results = set(self.project.current().values())
        self._saved_settings = self._settings()

    def _settings(self) -> bytes:
        return settings_to_json(self.project.settings)

    def autosave(self) -> None:
        with self._lock:
            project, settings = self.project, self._settings()
            files, results = project.files, set(project.current().values())
            try:
                # Results that went out of date stay on disk, in case the change is taken back.
                if files != self._saved_files or not results <= self._saved_results:
                    write_atomically(self.folder / "project.zip", project_file.save(project, False))
                    self._saved_files, self._saved_results = files, results
                if settings != self._saved_settings:
                    write_atomically(self.folder / "settings.json", settings)
                    self._saved_settings = settings
                self.unsaved = False
            except OSError:
                self.unsaved = True

    def footprint(self) -> int:
        return self.project.footprint() + (self.previous.footprint() if self.previous else 0)
