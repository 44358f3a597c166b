"""Choose preparation steps, and see what they do."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from rhythm_core import Dataset
from rhythm_core.plots import series
from rhythm_core.preparation import (
    STEPS,
    Notice,
    distinct_labels,
    informative_positions,
    outlying_samples,
)
from rhythm_core.project import decisions

from ..state import session
from . import charts, controls, tables, text


def record(name: str) -> dict[str, Any]:
    """The step's settings in the project; empty if it is off."""
    return next((step for step in session.project().settings.steps if step["step"] == name), {})


def switch(name: str, on: bool, **options: Any) -> None:
    steps = session.project().settings.steps
    if not on and name in decisions.undoable(session.project()):
        decisions.leave_out(session.project(), name)
    elif not on:
        steps[:] = [step for step in steps if step["step"] != name]
    elif not record(name):
        later = list(STEPS)[list(STEPS).index(name) + 1 :]
        steps.insert(
            next((i for i, s in enumerate(steps) if s["step"] in later), len(steps)), {"step": name}
        )
    record(name).update(options)


def _exclude(samples: list[str]) -> None:
    switch("exclude", bool(samples), samples=samples)


def as_counts() -> None:
    project = session.project()
    project.settings.without.clear()
    decisions.adopt(project, methods=False)


def quick_fixes(raw: Dataset, warnings: list[Notice]) -> None:
    project, names = session.project(), distinct_labels(raw.sample_names)
    excluded = record("exclude").get("samples") or []
    odd = project.remember("outliers", raw, lambda: [names[i] for i in outlying_samples(raw)])
    with st.container(horizontal=True):
        if any(warning.kind == "raw counts" for warning in warnings):
            st.button(
                "Filter, normalise and log",
                type="primary",
                on_click=as_counts,
                help="The usual preparation of RNA-seq counts.",
            )
        for name in [name for name in odd if name not in excluded][:6]:
            st.button(
                f"Exclude {text.plain(name)}",
                on_click=_exclude,
                args=([*excluded, name],),
                help="It can be put back under 'Exclude samples'.",
            )


def steps(raw: Dataset) -> None:
    names, excluded = distinct_labels(raw.sample_names), record("exclude").get("samples") or []
    for name, step in STEPS.items():
        if name == "exclude":
            options = list(dict.fromkeys([*names[:5000], *excluded]))
            controls.bound(
                st.multiselect,
                step.title,
                "exclude",
                excluded,
                _exclude,
                options=options,
                help=step.help,
                placeholder="none",
                select_all=False,
            )
        elif controls.bound(
            st.checkbox,
            step.title,
            f"step_{name}",
            bool(record(name)),
            partial(switch, name),
            help=step.help,
        ):
            with st.container(border=True):
                for declared in step.options:
                    controls.option(declared, partial(record, name), f"step_{name}")


def before_and_after(raw: Dataset, prepared: Dataset) -> None:
    wanted = controls.kept(
        st.text_input,
        "Series to preview",
        "preview",
        "",
        placeholder="type a name",
        help="Any series' name, or a part of it.",
    )
    index = tables.name_index()
    found = (
        np.r_[np.flatnonzero(index.named([wanted])[0]), np.flatnonzero(index.containing(wanted))]
        if wanted
        else informative_positions(prepared.values)
    )
    if not len(found):
        st.info("No series that is left has that name.")
        return
    after = int(found[0])
    name = prepared.ids[after]
    same_name = [i for i, other in enumerate(raw.ids) if other == name]
    before = same_name[prepared.ids[:after].count(name)]
    charts.show(series.raw_chart(raw, before, f"{name}: as read"), "before", 250)
    if prepared.steps:
        charts.show(series.raw_chart(prepared, after, f"{name}: prepared"), "after", 250)
