"""The Results page's list of series, and the figures of the selected ones."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from rhythm_core import Result, selection
from rhythm_core.columns import MEANINGS
from rhythm_core.errors import listing
from rhythm_core.export import figures
from rhythm_core.export.tables import annotated, to_csv
from rhythm_core.methods import lookup
from rhythm_core.plots import series as plots
from rhythm_core.result import Series, examine, rows_of_series
from rhythm_core.stats import Array

from ..state import session
from . import charts, controls, tables, text

_FIRST = ["id", "q", "p", "acrophase", "amplitude", "period", "phase", "asymmetry"]
_FILTERS = (
    "search",
    "gene_list",
    "only_rhythmic",
    "least_amplitude",
    "peak_from",
    "peak_to",
    "picked",
)


def pick(result: Result, rows: Array) -> None:
    """Show the series behind a clicked mark."""
    _clear()
    count = len(result.data.ids)
    session.view().update(
        results_tab="Series", selected=selection.ranked(result, rows)[:1].tolist()
    )
    if len(rows) > 1:
        session.view()["picked"] = (rows % count).tolist()


def _clear() -> None:
    for name in _FILTERS:
        session.view().pop(name, None)


def _search(wanted: str) -> None:
    session.view().update(search=wanted, selected=[])


def filtered(result: Result, rows: Array, fdr: float) -> Array:
    view, is_test = session.view(), lookup(result.method).is_test
    with st.container(horizontal=True, vertical_alignment="center"):
        search = controls.bound(
            st.text_input,
            "Search",
            "search",
            view.get("search", ""),
            _search,
            placeholder="Search by name, then Enter",
            icon=":material/search:",
            label_visibility="collapsed",
        )
        with st.popover(
            "Filter",
            icon=":material/filter_list:",
            help="By gene list, q, amplitude and peak time.",
        ):
            names = controls.kept(
                st.text_area,
                "Gene list",
                "gene_list",
                "",
                help="Names separated by commas or new lines.",
            )
            only = is_test and controls.kept(
                st.checkbox,
                f"Only q ≤ {fdr:g}",
                "only_rhythmic",
                False,
                help="Only series called rhythmic at the slider's level.",
            )
            least, start, stop = (
                controls.kept(
                    st.number_input, label, name, None, help=meaning, step=1.0, format="%g"
                )
                for label, name, meaning in (
                    ("Amplitude at least", "least_amplitude", "In the units analysed."),
                    (
                        "Peak from (h)",
                        "peak_from",
                        "By acrophase. From 22 to 2 runs through midnight.",
                    ),
                    ("Peak to (h)", "peak_to", "The latest acrophase."),
                )
            )
        if any(view.get(name) not in (None, "", False) for name in _FILTERS):
            st.button("Show all", on_click=_clear, help="Clears the search and every filter.")
    if picked := view.get("picked"):
        rows = rows[np.isin(rows % len(result.data.ids), picked)]
        st.caption("Showing the series you clicked in the overview.")
    if names and (absent := tables.name_index().named(selection.split_names(names))[1]):
        st.caption(text.plain(f"Not in the data: {listing(absent, 10)}."))
    chosen = selection.Filter(search, names, fdr if only else None, least, start, stop)
    return chosen.apply(result.table, rows, tables.name_index())


def _with_test(result: Result, tests: list[Result]) -> pd.DataFrame:
    """A period estimator's table, with the q-values of a test that was run beside it."""
    if lookup(result.method).is_test or not tests:
        return result.table
    return result.table.assign(q=beside(tests).table["q"])


def beside(tests: list[Result]) -> Result:
    return next((test for test in tests if test.options.get("noise") == "ar1"), tests[0])


def _listed(result: Result, rows: Array, tests: list[Result]) -> pd.DataFrame:
    table = _with_test(result, tests).iloc[rows[: tables.MOST_ROWS]].reset_index(drop=True)
    table = table.drop(columns=["method"] + ["group"] * (table["group"].nunique() < 2))
    table = table.dropna(axis=1, how="all")
    first = (
        _FIRST
        if lookup(result.method).is_test
        else ["id", "period", "q", "period_low", "period_high"]
    )
    table = table[[name for name in dict.fromkeys([*first, *table]) if name in table]]
    # Single precision halves what the browser is sent; p-values can be too small for it.
    small = [n for n in table.select_dtypes("float") if n not in ("p", "q", "p_classic")]
    table = table.astype(dict.fromkeys(small, "float32"))
    notes = result.data.annotations.select_dtypes(exclude="number")
    notes = notes.loc[:, [name for name in notes if name not in MEANINGS][:3]]
    notes = notes.iloc[rows[: len(table)] % len(result.data.ids)].reset_index(drop=True)
    return (
        table.join(notes.apply(lambda column: column.str.slice(0, 24))) if notes.shape[1] else table
    )


def ranking(result: Result, rows: Array, tests: list[Result]) -> None:
    tables.ranking(_listed(result, rows, tests), rows, MEANINGS, "selected", 400)
    curves = [int(row) for row in rows[: figures.MOST_CURVES]]
    chosen = tables.selected("selected", rows)
    curves = chosen if len(chosen) > 1 else curves
    shading = figures.lights(session.project())
    with st.container(horizontal=True):
        st.download_button(
            "This list (CSV)",
            lambda: to_csv(annotated(result.table, result.data).iloc[rows]),
            f"{result.method}_list.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
            help="The listed rows, with all columns.",
        )
        st.download_button(
            f"{len(curves)} fitted curve{'s' * (len(curves) > 1)} (PDF)",
            partial(figures.curves_pdf, result, curves, shading),
            f"{result.method}_curves.pdf",
            "application/pdf",
            on_click="ignore",
            icon=":material/download:",
            help=f"The ticked series, or else the first {figures.MOST_CURVES} listed.",
        )


def display_options(result: Result) -> tuple[bool, bool, bool]:
    with st.popover(
        "Display", icon=":material/palette:", help="Changes the figures, never the results."
    ):
        all_groups = bool(result.data.sample_groups) and controls.kept(
            st.checkbox,
            "Show all groups",
            "all_groups",
            True,
            help="Draws the series in every group.",
        )
        scaled = controls.kept(
            st.checkbox,
            "Scale overlaid series",
            "scaled",
            True,
            help="Shows several series as z-scores, so that their timing can be compared.",
        )
        smooth = controls.kept(
            st.checkbox,
            "Smoothed line",
            "smooth",
            False,
            help="A Savitzky-Golay curve, for the eye only.",
        )
        if controls.kept(
            st.checkbox, "Shade the night", "shade", False, help="Greys out the dark hours."
        ):
            controls.kept(
                st.number_input,
                "Lights on at (h)",
                "lights_on",
                0.0,
                format="%g",
                help="On the data's own time axis.",
            )
            controls.kept(
                st.number_input,
                "Lights off at (h)",
                "lights_off",
                12.0,
                format="%g",
                help="On the data's own time axis.",
            )
    return all_groups, scaled, smooth


def _facts(series: Series, q: float, fdr: float) -> str:
    row = series.row
    if series.detail is None:
        return text.plain(row["status"])
    verdict = "Rhythmic" if q <= fdr else "Not significant"
    parts = [f"{verdict}: q = {q:.2g}"] if q >= 0 else []
    limits = (
        ""
        if np.isnan(row["period_low"])
        else f" ({row['period_low']:.2f} to {row['period_high']:.2f})"
    )
    parts += [f"period {row['period']:.4g} h{limits}", f"acrophase {row['acrophase']:.1f} h"]
    parts += [f"this curve's peak (phase) {row['phase']:.1f} h"] * (
        abs(row["phase"] - row["acrophase"]) > 0.05
    )
    parts += [f"amplitude {row['amplitude']:.3g}"] + [row["status"]] * (row["status"] != "ok")
    name = " in ".join(filter(None, [row["id"], row["group"] * (row["group"] != row["id"])]))
    return f"**{text.plain(name)}** · {text.plain(' · '.join(parts))}"


def details(result: Result, rows: Array, fdr: float, tests: list[Result]) -> None:
    project, chosen = session.project(), tables.selected("selected", rows)
    with st.container(horizontal=True, vertical_alignment="center"):
        tables.stepper("selected", rows, chosen[0])
        st.space("stretch")
        all_groups, scaled, smooth = display_options(result)
    drawn = chosen
    if all_groups and len(chosen) == 1:
        drawn = list(rows_of_series(result, chosen[0] % len(result.data.ids)))
        drawn = drawn if len(drawn) <= tables.MOST_OVERLAID else chosen
    shown = project.remember(
        "shown", (result, drawn), lambda: [examine(result, row) for row in drawn]
    )
    first = shown[drawn.index(chosen[0])]
    q = _with_test(result, tests)["q"]
    facts = [_facts(series, q.iloc[row], fdr) for series, row in zip(shown, drawn, strict=True)]
    st.markdown("  \n".join(f":small[{line}]" for line in facts))
    label = plots.value_label(result.data)
    charts.show(
        plots.fit_chart(shown, label, figures.lights(project), scaled and len(chosen) > 1, smooth),
        "fit",
        320,
    )
    if first.detail is None:
        return
    more = {"spectrum": plots.spectrum_chart(shown), "scores": plots.score_chart(first)}
    present = {name: chart for name, chart in more.items() if chart}
    for column, (name, chart) in zip(st.columns(len(present)), present.items(), strict=True):
        with column:
            charts.show(chart, name, 290)
    if first.detail.components is not None:
        st.caption("The cosines of the fitted model")
        tables.show(first.detail.components, MEANINGS)
    if plots.suits_actogram(first):
        day = controls.kept(
            st.number_input,
            "Actogram day length (h)",
            "day",
            24.0,
            min_value=1.0,
            step=0.5,
            format="%g",
            width=200,
            help="At the true period, the bands run straight down.",
        )
        charts.show(plots.actogram(first, day), "actogram", 320)
