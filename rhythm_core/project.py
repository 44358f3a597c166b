"""One analysis from file to results. Each stage is worked out once, and again only on a change."""

import json
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from .analysis import analyze
from .comparison.periods import PeriodComparison, compare_periods
from .comparison.rhythms import Comparison, compare
from .dataset import Dataset, fingerprint
from .design import Period, parse_period
from .errors import InputError
from .methods import lookup
from .methods.shared.base import Progress, ignore_progress
from .options import resolve
from .preparation.steps import prepare_all
from .preparation.warnings import check
from .reading import reader, summary
from .reading.choices import DECLARED, parse_choices
from .reading.formats.grid import Grid
from .reading.formats.source import Source
from .result import Result

T = TypeVar("T")


@dataclass
class Settings:
    """Every choice, in the plain types that JSON holds."""

    choices: dict[str, Any] = field(default_factory=dict)  # the keywords of `read`
    steps: list[dict[str, Any]] = field(default_factory=list)
    period: Any = 24.0
    seed: int = 0
    methods: dict[str, dict[str, Any]] = field(default_factory=dict)
    fdr: float = 0.05
    comparison: dict[str, Any] | None = None  # a, b and period, once groups have been compared
    period_test: dict[str, Any] | None = None  # method and test, likewise
    view: dict[str, Any] = field(default_factory=dict)  # what the dashboard was showing


class Project:
    def __init__(self, source: Source | None = None, settings: Settings | None = None) -> None:
        self.source, self.settings = source, settings or Settings()
        self.sample_sheet: Source | None = None
        self.results: dict[str, Result] = {}
        self._memory: dict[str, tuple[Any, Any]] = {}
        self._lock = threading.RLock()

    def remember(self, name: str, key: Any, compute: Callable[[], T]) -> T:
        """The last value under `name` while `key` is unchanged. An InputError is remembered too."""
        with self._lock:
            if name not in self._memory or self._memory[name][0] != key:
                self._memory.pop(name, None)
                try:
                    self._memory[name] = key, compute()
                except InputError as error:
                    self._memory[name] = key, error
            value = self._memory[name][1]
        if isinstance(value, InputError):
            raise value.with_traceback(None)
        return value

    def _key(self, wanted: Callable[[str], bool] = lambda name: True) -> tuple[Any, ...]:
        choices = {k: v for k, v in self.settings.choices.items() if wanted(k) and v is not None}
        return self.source, json.dumps(choices, sort_keys=True)

    def grids(self) -> list[Grid]:
        if (source := self.source) is None:
            raise InputError("No data are loaded yet.")
        names = ("sheet", "encoding", "separator", "decimal")
        choices = {name: self.settings.choices.get(name) for name in names}
        return self.remember(
            "grids",
            self._key(names.__contains__),
            lambda: reader.open_grids(source, parse_choices(choices)),
        )

    def reading(self) -> reader.Reading:
        """The table as the file gives it, before any times or groups that the user declared."""

        def applies(name: str) -> bool:
            return name not in DECLARED

        def interpret() -> reader.Reading:
            grids = self.grids()
            assert self.source is not None
            choices = {k: v for k, v in self.settings.choices.items() if applies(k)}
            return reader.interpret(grids, self.source.name, parse_choices(choices))

        return self.remember("reading", self._key(applies), interpret)

    def data(self, saved: Dataset | None = None) -> Dataset:
        """The Dataset as read. A project file supplies it as `saved`, and nothing is read again."""
        return self.remember(
            "data",
            (self._key(), self.sample_sheet),
            lambda: (
                saved
                or self.reading().dataset(parse_choices(self.settings.choices), self.sample_sheet)
            ),
        )

    def unpooled(self) -> Dataset:
        """The Dataset in the file's own shape, to which edits of times and groups apply."""
        data, reading = self.data(), self.reading()
        if data.values.shape == reading.table.values.shape:
            return data
        return reading.dataset(
            parse_choices(self.settings.choices | {"pool": "no"}), self.sample_sheet
        )

    def prepared(self, saved: Dataset | None = None) -> Dataset:
        data, steps = self.data(), self.settings.steps
        return self.remember(
            "prepared", (data, json.dumps(steps)), lambda: saved or prepare_all(data, steps)
        )

    @property
    def period(self) -> Period:
        return parse_period(self.settings.period)

    def warnings(self) -> list[str]:
        data, period = self.prepared(), self.period
        return self.remember("warnings", (data, period), lambda: check(data, period))

    def doubts(self) -> list[str]:
        found = summary.doubts(self.reading(), self.data(), self.settings.choices.get("pool"))
        flipped = any(step["step"] == "flip" for step in self.settings.steps)
        return [text for text in found if not (flipped and text == summary.THRESHOLD_CYCLES)]

    def analysis(self, method: str) -> Callable[[Progress], Result]:
        """A run of one method that later changes of the settings cannot disturb."""
        data, period, seed = self.prepared(), self.period, self.settings.seed
        options = dict(self.settings.methods[method])
        return lambda progress: analyze(data, method, period, seed, progress=progress, **options)

    def run(self, method: str, progress: Progress = ignore_progress) -> Result:
        self.results[method] = self.analysis(method)(progress)
        return self.results[method]

    def current(self) -> dict[str, Result]:
        """The results that the present data and settings would give. Others are out of date."""
        return {
            name: result
            for name, options in self.settings.methods.items()
            if (result := self.results.get(name)) and self._matches(result, options)
        }

    def _matches(self, result: Result, options: Mapping[str, Any]) -> bool:
        method = lookup(result.method)
        try:
            now = self.period, self.settings.seed, resolve(method.options, options, method.title)
            data = self.prepared()
        except InputError:
            return False
        same_data = data is result.data or fingerprint(data) == fingerprint(result.data)
        return same_data and now == (result.period, result.seed, result.options)

    def comparison(self) -> Comparison | None:
        asked, data, fdr = self.settings.comparison, self.prepared(), self.settings.fdr
        if not asked or not {asked["a"], asked["b"]} <= set(data.sample_groups or []):
            return None
        key = data, json.dumps(asked), fdr
        return self.remember("comparison", key, lambda: compare(data, **asked, fdr=fdr))

    def period_comparison(self) -> PeriodComparison | None:
        asked, seed = self.settings.period_test, self.settings.seed
        if not asked or (result := self.current().get(asked["method"])) is None:
            return None
        a, b, test = asked.get("a"), asked.get("b"), asked["test"]
        key = result, json.dumps(asked), seed
        return self.remember("period_test", key, lambda: compare_periods(result, a, b, test, seed))

    def settle_comparisons(self) -> bool:
        """Forget the comparisons that the data no longer allow; True if any is left."""
        left = False
        for name, compute in (
            ("comparison", self.comparison),
            ("period_test", self.period_comparison),
        ):
            try:
                left |= compute() is not None
            except InputError:
                setattr(self.settings, name, None)
        return left

    def footprint(self) -> int:
        """Roughly how many bytes the project holds in memory."""
        held = [value for _, value in list(self._memory.values())]
        results: list[Any] = [
            *self.results.values(),
            *(v for v in held if isinstance(v, Comparison)),
        ]
        datasets = {v for v in held if isinstance(v, Dataset)} | {result.data for result in results}
        grids = self._memory.get("grids", (None, []))[1]
        return (
            len(self.source.content if self.source else b"")
            + (sum(36 * grid.kinds.size for grid in grids) if isinstance(grids, list) else 0)
            + sum(
                data.values.nbytes + 60 * (len(data.ids) + data.annotations.size)
                for data in datasets
            )
            + sum(10 * result.table.size for result in results)
        )
