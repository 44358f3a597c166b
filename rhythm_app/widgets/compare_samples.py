"""Compare groups of samples, series by series."""

import numpy as np
import streamlit as st

from rhythm_core import Dataset
from rhythm_core.analysis import Array, selection
from rhythm_core.comparison import rhythms
from rhythm_core.export import annotated, lights, to_csv
from rhythm_core.plots import groups

from ..state import session
from . import charts, controls, decided, tables, text

_SHOWN = ["id", "verdict", "q", "amplitude_a", "amplitude_b", "phase_difference"]
_ALL = "all"


_DIFFERENCES = {
    "quantity": "Phase is in hours; the others are in the units analysed.",
    "a": "In the reference group.",
    "b": "In the other group.",
    "difference": "b minus a. A phase change is given only when both groups show a rhythm.",
    "low": "The lower 95% limit of the difference.",
    "high": "The upper 95% limit of the difference.",
    "p": "For this quantity alone, not corrected for the number of series.",
}


def _pick(rows: Array) -> None:
    session.view().update(
        compare_tab="Series", compared=[int(rows[0])], compare_search="", verdict=_ALL
    )


def show(data: Dataset) -> None:
    project = session.project()
    text.warnings(warning for warning in project.warnings() if warning.invalidates_results)
    decided.show()
    bar = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    with bar:
        a, b = controls.pair(list(dict.fromkeys(data.sample_groups or [])), "samples")
        usual = float(np.mean(project.period or 24))
        period = controls.kept(
            st.number_input,
            "Period (h)",
            "compare_period",
            usual,
            min_value=0.001,
            format="%g",
            width=110,
            help="A cosine of this period is fitted in each group.",
        )
        asked = {"a": a, "b": b, "period": period}
        if project.settings.subject:
            test = rhythms.SUBJECTS
            asked["subjects"] = controls.kept(
                st.selectbox,
                test.label,
                "compare_subjects",
                test.default,
                options=test.choices,
                width=140,
                help=test.help,
            )
        with st.container(width=220):
            controls.fdr_slider()
        st.space("stretch")
        tab = controls.choose("Show", "compare_tab", ["Series", "Overview"])
    project.settings.analyses["comparison"] = asked
    comparison = project.outcome("comparison")
    assert comparison is not None
    table = comparison.table
    counts = table["verdict"].value_counts()
    labels = {_ALL: "all series"} | {v: f"{v}: {counts.get(v, 0):,}" for v in rhythms.VERDICTS}
    verdict = controls.choose(
        "Verdict", "verdict", list(labels), rhythms.MEANINGS["verdict"], format_func=labels.get
    )
    if counts.get("same", 0) and not counts.reindex(rhythms.VERDICTS[:3]).any():
        st.caption(
            "No change is significant. Hit lists on the Results page can still differ widely: "
            "a series just inside the cut-off in one group and just outside in the other has "
            "not changed."
        )
    if tab == "Overview":
        figures = groups.comparison_charts(
            comparison, np.arange(len(table)), None if verdict == _ALL else verdict
        )
        st.caption(
            "Click a point or a cell to see its series."
            if figures
            else "No series is rhythmic in either group."
        )
        charts.gallery(figures, "compare", 400, _pick)
        return
    rows = np.argsort(table["p"].to_numpy(), kind="stable")
    rows = rows if verdict == _ALL else rows[table["verdict"].to_numpy()[rows] == verdict]
    left, right = st.columns([9, 11], gap="medium")
    with left:
        search = controls.kept(
            st.text_input,
            "Search",
            "compare_search",
            "",
            placeholder="Search by name, then Enter",
            icon=":material/search:",
            label_visibility="collapsed",
        )
        rows = selection.Filter(search).apply(comparison, rows, tables.name_index(comparison.data))
        if not len(rows):
            st.info("No series matches.")
            return
        listed = table.iloc[rows[: tables.MOST_ROWS]][
            [*_SHOWN, "p", "baseline_difference", "status"]
        ]
        tables.ranking(
            listed.reset_index(drop=True), rows, rhythms.MEANINGS, "compared", 350, overlay=False
        )
        st.download_button(
            "Whole comparison (CSV)",
            lambda: to_csv(annotated(comparison)),
            "comparison.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help="Every series, with all differences and intervals.",
        )
    with right:
        row = tables.selected("compared", rows)[0]
        with st.container(horizontal=True, vertical_alignment="center"):
            tables.stepper("compared", rows, row)
        charts.show(groups.both_fits(comparison, row, lights(project)), "both", 290)
        tables.show(rhythms.differences(comparison, row), _DIFFERENCES)
