"""Compare groups of traces by their periods and phases."""

from collections import Counter
from typing import Any

import streamlit as st

from rhythm_core import Dataset, InputError, Result
from rhythm_core.analysis import METHODS, Array, advice, rows_of_group, selection
from rhythm_core.comparison import periods
from rhythm_core.export import lights
from rhythm_core.plots import groups, overview

from ..state import session
from . import browsing, charts, controls, flow, tables, text

_TESTS = {"t0": "T0 (Welch)", "t1": "T1 (bootstrap)", "t2": "T2 (weighted bootstrap)"}


def _estimate_periods() -> None:
    session.project().settings.methods.setdefault("sr", {"detrend": "cubic"})
    session.workspace().start(flow.runnable())


def _show_trace(result: Result, rows: Array) -> None:
    browsing.pick(result, rows)
    session.view()["shown_method"] = result.method
    st.switch_page(flow.page("results"))


def show(data: Dataset) -> None:
    project = session.project()
    flow.wait_for_run()
    results = {
        name: result for name, result in project.current().items() if METHODS[name].estimates_period
    }
    if not results:
        st.info(
            "Groups of traces are compared by their periods, which have not been estimated yet."
        )
        if obstacle := advice.obstacle(data, METHODS["sr"], project.period, {}):
            flow.stop(obstacle, "Choose a method", "method")
        st.button("Estimate periods with SR", type="primary", on_click=_estimate_periods)
        seconds = advice.seconds(data, METHODS["sr"], project.period, {})
        st.caption(f"This takes {advice.duration(seconds)}.")
        return
    sizes = Counter(data.series_groups)
    names = [name for name, size in sizes.items() if size > 1]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        method = controls.method_box(
            "Periods from",
            "period_method",
            list(results),
            "The estimator whose periods are compared.",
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
            asked["a"], asked["b"] = controls.pair(
                names + periods.pooled_names(list(sizes)), "series"
            )
    result = results[method]
    if "a" in asked:
        _period_tests(asked)
    else:
        st.info(
            "A test needs two groups of at least two traces. Groups are named on the Times page."
        )
    rows = selection.rhythmic(result, rows_of_group(result, None), 1)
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


def _period_tests(asked: dict[str, Any]) -> None:
    try:
        found = flow.outcome("period tests", asked)
    except InputError as error:
        text.problem(error)
        return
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
