"""Declare times and groups."""

from typing import Any

import pandas as pd
import streamlit as st

from rhythm_core import Dataset
from rhythm_core.reading.choices import FIELDS, HOURS_PER
from rhythm_core.reading.formats.source import Source
from rhythm_core.reading.tables.table import Table

from ..state import session
from . import controls, text
from .corrections import choices, in_words

FILE, STEP, LIST, SHEET = "From the file", "Start and step", "A list of times", "A sample sheet"
_MOST_EDITED = 5000


def mode(table: Table) -> str:
    """Where the times come from. Changing it drops what was declared the other way."""
    given = {
        STEP: choices().get("step"),
        LIST: choices().get("times"),
        SHEET: session.project().sample_sheet,
    }
    current = next((name for name, value in given.items() if value is not None), None)
    current = current or session.view().get("times_mode") or (STEP if table.times is None else FILE)

    def change(new: str) -> None:
        session.view()["times_mode"] = new
        session.project().sample_sheet = None
        for name in ("times", "start", "step", "replicates", "replicate_order"):
            choices().pop(name, None)

    return controls.bound(
        st.segmented_control,
        "Take the times from",
        "times_mode",
        current,
        change,
        options=[FILE, STEP, LIST, SHEET],
        required=True,
        help="Where each sample's time comes from.",
    )


def _unit() -> None:
    controls.stored(
        st.selectbox,
        "Unit, where none is stated",
        choices,
        "time_unit",
        "h",
        "time_unit",
        options=list(HOURS_PER),
        format_func=in_words,
        help=FIELDS["time_unit"]["help"],
    )


def _take_sheet(key: str) -> None:
    if file := st.session_state[key]:
        session.project().sample_sheet = Source(file.name, file.getvalue())
        session.renew("sheet")


def declare(how: str) -> None:
    columns = st.columns(5)
    if how == STEP:
        numbers: dict[str, tuple[str, Any, dict[str, Any]]] = {
            "start": ("First time", 0.0, {"format": "%g", "step": 1.0}),
            "step": (
                "Step",
                None,
                {"format": "%g", "step": 1.0, "min_value": 0.0, "placeholder": "e.g. 4"},
            ),
            "replicates": ("Replicates", 1, {"min_value": 1}),
        }
        for column, (name, (label, default, settings)) in zip(
            columns, numbers.items(), strict=False
        ):
            with column:
                controls.stored(
                    st.number_input,
                    label,
                    choices,
                    name,
                    default,
                    name,
                    help=FIELDS[name]["help"],
                    **settings,
                )
        with columns[3]:
            _unit()
        with columns[4]:
            orders = {"adjacent": "0, 0, 4, 4, …", "blocks": "0, 4, …, 0, 4, …"}
            controls.stored(
                st.selectbox,
                "Order of replicates",
                choices,
                "replicate_order",
                "adjacent",
                "replicate_order",
                options=list(orders),
                format_func=orders.get,
                help=FIELDS["replicate_order"]["help"],
            )
    elif how == SHEET:
        key = session.fresh_key("sheet")
        st.file_uploader(
            "Sample sheet",
            key=key,
            on_change=_take_sheet,
            args=(key,),
            help="A row per sample: its name as in your data, its time, and perhaps its group.",
        )
        if sheet := session.project().sample_sheet:
            st.caption(f"Using {text.plain(sheet.name)}.")
    else:
        with columns[0]:
            _unit()
        if how == LIST:
            controls.text_entry(
                st.text_area,
                "One time per sample, in the file's order",
                choices,
                "times",
                "times",
                placeholder="0, 0, 4, 4, 8, 8, …",
                help="Separate them by commas, spaces or new lines.",
            )
        else:
            with columns[1]:
                controls.text_entry(
                    st.text_input,
                    "Time zero",
                    choices,
                    "time_zero",
                    "time_zero",
                    placeholder="as in the file",
                    help=FIELDS["time_zero"]["help"],
                )


def sample_table(table: Table, data: Dataset | None) -> None:
    key, count = session.fresh_key("samples"), len(table.sample_names)
    times: list[Any] = data.times.tolist() if data else [None] * count
    groups = list((data.sample_groups if data else table.sample_groups) or [""] * count)
    if data is None:
        times = session.view().get("draft_times") or times
        times = times if len(times) == count else [None] * count

    def commit() -> None:
        for place, change in st.session_state[key]["edited_rows"].items():
            if "time (h)" in change:
                times[int(place)] = change["time (h)"]
                session.view()["draft_times"] = times
                if None not in times:
                    unit = HOURS_PER[choices().get("time_unit") or "h"]
                    choices().update(
                        times=[time / unit for time in times],
                        step=None,
                        start=None,
                        replicates=None,
                    )
            if "group" in change:
                groups[int(place)] = change["group"] or ""
                choices()["groups"] = groups
        session.renew("samples")

    frame = pd.DataFrame(
        {"sample": table.sample_names, "time (h)": pd.Series(times, dtype=float), "group": groups}
    )
    st.data_editor(
        frame.head(_MOST_EDITED),
        height=330,
        hide_index=True,
        disabled=["sample"],
        key=key,
        on_change=commit,
        placeholder="",
        column_config={
            "sample": st.column_config.TextColumn(help="As named in your file."),
            "time (h)": st.column_config.NumberColumn(
                required=True, help="Replicates share a time."
            ),
            "group": st.column_config.TextColumn(help="Each group is analysed on its own."),
        },
    )
    st.caption("Edit any time or group, or paste a column from a spreadsheet.")
    if any(groups):
        st.button(
            "Treat all samples as one group", on_click=choices().update, kwargs={"groups": ["none"]}
        )
    elif choices().get("groups") and table.sample_groups:
        st.button("Use the file's groups", on_click=choices().update, kwargs={"groups": None})


def series_table(data: Dataset) -> None:
    if len(data.ids) > _MOST_EDITED or len(data.ids) < 2:
        return
    key, groups = session.fresh_key("series"), list(data.series_groups or [""] * len(data.ids))

    def commit() -> None:
        for place, change in st.session_state[key]["edited_rows"].items():
            groups[int(place)] = change["group"] or ""
        choices()["series_groups"] = groups
        session.renew("series")

    with st.expander("Groups of series, for replicate traces"):
        group = st.column_config.TextColumn(help="Traces with the same group are replicates.")
        st.data_editor(
            pd.DataFrame({"series": data.ids, "group": groups}),
            hide_index=True,
            disabled=["series"],
            key=key,
            on_change=commit,
            column_config={"group": group},
        )
