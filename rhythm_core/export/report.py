"""One HTML file that holds the whole analysis and opens offline."""

import base64
from collections.abc import Iterable
from pathlib import Path

import jinja2
import pandas as pd

from .. import selection
from ..columns import MEANINGS
from ..methods import lookup
from ..plots.chart import Chart
from ..plots.printed import to_image
from ..project import Project
from ..reading.summary import design_phrase
from . import figures, provenance

_TOP = [
    "id",
    "group",
    "p",
    "q",
    "period",
    "period_low",
    "period_high",
    "phase",
    "acrophase",
    "amplitude",
]


def _images(charts: Iterable[Chart]) -> list[tuple[str, str]]:
    return [
        (chart.title, base64.b64encode(to_image(chart, "svg", 150)).decode()) for chart in charts
    ]


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _filled(table: pd.DataFrame) -> pd.DataFrame:
    return table.loc[:, (table.map(_cell) != "").any()]


def report(project: Project) -> bytes:
    data, fdr = project.prepared(), project.settings.fdr
    sections = []
    for result in project.current().values():
        top = figures.top_rows(result, 20)
        curves = [figures.curve_chart(result, row, figures.lights(project)) for row in top[:4]]
        sections.append(
            {
                "method": lookup(result.method),
                "counts": _filled(selection.counts(result, fdr)),
                "figures": _images(figures.result_charts(result, fdr).values()),
                "top": _filled(result.table.iloc[top][_TOP]),
                "curves": _images(curves),
            }
        )
    comparisons = []
    if comparison := project.comparison():
        table = comparison.table
        comparisons.append(
            table[table["verdict"] != ""]
            .value_counts(["group_a", "group_b", "verdict"])
            .reset_index()
        )
        shown = ["id", "verdict", "p", "q", "amplitude_a", "amplitude_b", "phase_a", "phase_b"]
        comparisons.append(table.nsmallest(20, "p")[shown])
    if tests := project.period_comparison():
        comparisons.append(tests.table.drop(columns=["statistic", "phase_p"]))
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["cell"] = _cell
    template = environment.from_string(Path(__file__).with_name("report.html").read_text("utf-8"))
    return template.render(
        name=project.source.name if project.source else "",
        design=f"{len(data.ids):,} series with {design_phrase(data)}.",
        missing=f"{pd.isna(data.values).mean():.1%}",
        warnings=project.warnings(),
        data_figures=_images(figures.data_charts(project).values()),
        sections=sections,
        comparisons=comparisons,
        comparison_figures=_images(figures.group_charts(project).values()),
        methods=provenance.methods_paragraph(project),
        citations=provenance.citations(project),
        settings=provenance.settings_table(project),
        meanings={name: MEANINGS[name] for name in _TOP[2:]},
    ).encode()
