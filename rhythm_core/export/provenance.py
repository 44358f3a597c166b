"""What was done, as a table of settings, a Methods paragraph and a script."""

import platform
import re
from dataclasses import asdict
from importlib import metadata

import pandas as pd

from ..design import describe_period
from ..methods import lookup
from ..options import describe
from ..preparation.steps import describe_step
from ..project import Project
from ..reading.choices import parse_choices
from ..reading.summary import design_phrase
from ..result import Result
from ..version import __version__


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "pandas", "numba")}
    return {"RhythmLab": __version__, "Python": platform.python_version(), **libraries}


def _choices(project: Project) -> dict[str, object]:
    chosen = asdict(parse_choices(project.settings.choices))
    sheet = {"samples": project.sample_sheet.name} if project.sample_sheet else {}
    return sheet | {name: value for name, value in chosen.items() if value is not None}


def settings_table(project: Project) -> pd.DataFrame:
    settings, data = project.settings, project.prepared()
    lines = [("file", project.source.name if project.source else "")]
    lines += [(f"reading: {name}", str(value)) for name, value in _choices(project).items()]
    lines += [("design", design_phrase(data))]
    lines += [(f"preparation {i + 1}", describe_step(step)) for i, step in enumerate(data.steps)]
    lines += [("period", describe_period(project.period)), ("seed", str(settings.seed))]
    lines += [("false discovery rate", f"{settings.fdr:g}")]
    lines += [
        (f"method: {name}", describe(result.options) or "no options")
        for name, result in project.current().items()
    ]
    lines += [(f"version: {name}", number) for name, number in versions().items()]
    return pd.DataFrame(lines, columns=["setting", "value"])


def _method_text(result: Result, fdr: float) -> str:
    method, table = lookup(result.method), result.table
    cited = re.findall(r"(?:^|\. |by )([^.()]+(?:et al\.)?) \((\d{4})\)", method.citation)
    authors = "; ".join(f"{names.rpartition('by ')[2]} {year}" for names, year in cited)
    options = f"; {describe(result.options)}" if describe(result.options) else ""
    text = (
        f"{method.title} ({authors}{options}) was run for {describe_period(result.period)}. "
        f"{method.procedure}"
    )
    analysed = int(table["period"].notna().sum())
    skipped = f" ({len(table) - analysed:,} could not be analysed)" if analysed < len(table) else ""
    if not method.is_test:
        return f"{text} Periods were estimated for {analysed:,} series{skipped}."
    return (
        f"{text} The p-values of {table['p'].count():,} "
        f"test{'' if table['p'].count() == 1 else 's'}{skipped} were adjusted within each "
        f"group by the Benjamini-Hochberg procedure, and {(table['q'] <= fdr).sum():,} had q ≤ "
        f"{fdr:g}."
    )


def methods_paragraph(project: Project) -> str:
    raw, data, settings = project.data(), project.prepared(), project.settings
    parts = [f"The data were {len(raw.ids):,} series with {design_phrase(raw)}."]
    if data.steps:
        steps = "; ".join(map(describe_step, data.steps))
        parts.append(
            f"They were prepared as follows: {steps}. This left {len(data.ids):,} series of "
            f"{len(data.times):,} samples."
        )
    else:
        parts.append("No filter or transformation was applied.")
    parts += [_method_text(result, settings.fdr) for result in project.current().values()]
    if comparison := project.comparison():
        parts.append(
            f"Groups were compared by a Wald test of the cosine and sine coefficients at "
            f"{comparison.period:g} h, with a separate variance for each group, and "
            f"{comparison.table['p'].count():,} p-values were adjusted by Benjamini-Hochberg."
        )
    if tests := project.period_comparison():
        parts.append(
            f"Mean periods were compared by the two-sided test {tests.test.upper()} of "
            "Costa et al. "
            "(2013), with Holm's correction over pairs of groups."
        )
    software = ", ".join(f"{name} {number}" for name, number in versions().items())
    return " ".join([*parts, f"The analysis used {software}, with random seed {settings.seed}."])


def citations(project: Project) -> list[str]:
    names = [*project.current(), *(["sr"] if project.period_comparison() else [])]
    found = [lookup(name).citation for name in names]
    if project.comparison() or any(lookup(name).is_test for name in names):
        found.append(
            "Benjamini Y, Hochberg Y (1995) Controlling the false discovery rate. "
            "J R Stat Soc B 57:289-300."
        )
    return list(dict.fromkeys(found))


def script(project: Project) -> str:
    """Python that repeats the analysis. Users' text enters it only as literals."""

    def call(function: str, *arguments: str, **keywords: object) -> str:
        given = [f"{name}={value!r}" for name, value in keywords.items() if value is not None]
        return f"rc.{function}({', '.join([*arguments, *given])})"

    assert project.source is not None
    lines = [
        f'"""Repeats an analysis made with RhythmLab {__version__}. Run it beside the data '
        'file."""',
        "",
        "import rhythm_core as rc",
        "",
        f"data = {call('read', repr(project.source.name), **_choices(project))}",
    ]
    for step in project.prepared().steps:
        options = {name: value for name, value in step.items() if name != "step"}
        lines.append(f"data = {call('prepare', 'data', repr(step['step']), **options)}")
    for name, result in project.current().items():
        settings = f"period={result.period!r}", f"seed={result.seed}"
        lines += [
            "",
            f"{name} = {call('analyze', 'data', repr(name), *settings, **result.options)}",
        ]
        lines.append(f'{name}.table.to_csv("{name}_results.csv", index=False)')
    if comparison := project.comparison():
        asked = {key: (project.settings.comparison or {})[key] for key in ("a", "b", "period")}
        lines += ["", f"comparison = {call('compare', 'data', **asked, fdr=comparison.fdr)}"]
        lines.append('comparison.table.to_csv("comparison.csv", index=False)')
    if project.period_comparison():
        test = project.settings.period_test or {}
        asked = {key: test.get(key) for key in ("a", "b", "test")}
        lines += [
            "",
            "tests = "
            f"{call('compare_periods', test['method'], **asked, seed=project.settings.seed)}",
        ]
        lines.append('tests.table.to_csv("period_tests.csv", index=False)')
    return "\n".join(lines) + "\n"
