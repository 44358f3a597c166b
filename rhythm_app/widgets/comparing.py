"""The two kinds of comparison: of sample groups series by series, and of groups of traces."""

from collections import Counter
from typing import Any

import numpy as np
import streamlit as st

from rhythm_core import Dataset, InputError, Result, advice, selection
from rhythm_core.comparison import periods, rhythms
from rhythm_core.comparison.groups import likely_partner, likely_reference
from rhythm_core.export.figures import lights
from rhythm_core.export.tables import annotated, to_csv
from rhythm_core.methods import METHODS
from rhythm_core.plots import groups, overview
from rhythm_core.reading.pooling import may_be_replicates
from rhythm_core.stats import Array

from ..state import session
from . import browsing, charts, controls, flow, tables, text

_SHOWN = ["id", "verdict", "q", "amplitude_a", "amplitude_b", "phase_difference"]
_ALL = "all"


def _pair(names: list[str], prefix: str) -> tuple[str, str]:
    a = controls.kept(
        st.selectbox,
        "Reference (a)",
        f"{prefix}_a",
        likely_reference(names),
        options=names,
        width=180,
        help="Usually the wild type or the control.",
    )
    others = [name for name in names if name != a]
    return a, controls.kept(
        st.selectbox,
        "Compared with (b)",
        f"{prefix}_b",
        likely_partner(a, others),
        options=others,
        width=180,
        help="Changes are this group minus the reference.",
    )


def _pick(rows: Array) -> None:
    session.view().update(
        compare_tab="Series", compared=[int(rows[0])], compare_search="", verdict=_ALL
    )


def sample_groups(data: Dataset) -> None:
    project = session.project()
    bar = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    with bar:
        a, b = _pair(list(dict.fromkeys(data.sample_groups or [])), "samples")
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
        with st.container(width=220):
            controls.fdr_slider()
        st.space("stretch")
        tab = controls.choose("Show", "compare_tab", ["Series", "Overview"])
    project.settings.comparison = {"a": a, "b": b, "period": period}
    comparison = project.comparison()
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
        rows = selection.Filter(search).apply(table, rows, tables.name_index())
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
            lambda: to_csv(annotated(table, data)),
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


_DIFFERENCES = {
    "quantity": "Phase is in hours; the others are in the units analysed.",
    "a": "In the reference group.",
    "b": "In the other group.",
    "difference": "b minus a. A phase change is given only when both groups show a rhythm.",
    "low": "The lower 95% limit of the difference.",
    "high": "The upper 95% limit of the difference.",
    "p": "For this quantity alone, not corrected for the number of series.",
}


def _estimate_periods() -> None:
    session.project().settings.methods.setdefault("sr", {"detrend": "cubic"})
    session.workspace().start(flow.runnable())


def _show_trace(result: Result, rows: Array) -> None:
    browsing.pick(result, rows)
    session.view()["shown_method"] = result.method
    st.switch_page(flow.page("results"))


def series_groups(data: Dataset) -> None:
    project = session.project()
    flow.wait_for_run()
    results = {
        name: result for name, result in project.current().items() if not METHODS[name].is_test
    }
    if not results and may_be_replicates(data):
        flow.stop(
            "To compare these groups, tell the Data page that the columns are replicates of "
            "one series.",
            "Go to Data",
            "data",
        )
    if not results:
        st.info(
            "Groups of traces are compared by their periods, which have not been estimated yet."
        )
        if obstacle := advice.obstacle(data, METHODS["sr"], project.period, {}):
            flow.stop(obstacle, "Choose a method", "method")
        st.button("Estimate periods with SR", type="primary", on_click=_estimate_periods)
        return
    sizes = Counter(data.series_groups)
    names = [name for name, size in sizes.items() if size > 1]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        method = controls.kept(
            st.selectbox,
            "Periods from",
            "period_method",
            next(iter(results)),
            options=list(results),
            format_func=lambda n: METHODS[n].title,
            width=230,
            help="The estimator whose periods are compared.",
        )
        test = controls.kept(
            st.selectbox,
            "Test",
            "period_test",
            "t0",
            options=periods.TEST.choices,
            format_func=_TESTS.get,
            width=200,
            help=periods.TEST.help,
        )
        asked: dict[str, Any] = {"method": method, "test": test}
        if (
            len(names) > 2
            and len(names) == len(sizes)
            and controls.kept(
                st.toggle,
                "All pairs",
                "all_pairs",
                False,
                help="Every pair of groups, corrected for their number.",
            )
        ):
            asked |= {"a": None, "b": None}
        elif len(names) > 1:
            asked["a"], asked["b"] = _pair(names + periods.pooled_names(list(sizes)), "series")
    result = results[method]
    if "a" in asked:
        _period_tests(asked)
    else:
        st.info(
            "A test needs two groups of at least two traces. Groups are named on the Times page."
        )
    rows = selection.rhythmic(result, selection.block(result, None), 1)
    if len(rows):
        figures = {"periods": overview.period_chart(result, rows)}
        figures |= (
            {"errors": overview.error_chart(result, rows)}
            if "relative_error" in result.table
            else {}
        )
        charts.gallery(figures, "traces", 340, lambda picked: _show_trace(result, picked))
    pair = [name for name in sizes if name in (asked.get("a"), asked.get("b"))]
    charts.show(
        groups.mean_traces(data, pair if len(pair) == 2 else list(sizes)[:8], lights(project)),
        "means",
        340,
    )


_TESTS = {"t0": "T0 (Welch)", "t1": "T1 (bootstrap)", "t2": "T2 (weighted bootstrap)"}


def _period_tests(asked: dict[str, Any]) -> None:
    project = session.project()
    project.settings.period_test = asked
    try:
        found = project.period_comparison()
    except InputError as error:
        project.settings.period_test = None
        text.problem(error)
        return
    assert found is not None
    if len(found.table) == 1:
        row = found.table.iloc[0]
        st.markdown(
            text.plain(
                f"The period is {row['period_a']:.2f} h in {row['group_a']} and "
                f"{row['period_b']:.2f} h in "
                f"{row['group_b']} (p = {row['p']:.2g}). The peak moves by "
                f"{row['phase_difference']:+.1f} "
                f"circadian hours (p = {row['phase_p']:.2g})."
            )
        )
    tables.show(found.table, periods.MEANINGS)
