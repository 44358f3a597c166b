"""The order of the pages, the way to the next, and what an empty page says."""

import time
from pathlib import Path
from typing import Any, NoReturn

import streamlit as st

from rhythm_core import Dataset, InputError, Result, advice
from rhythm_core.errors import Question
from rhythm_core.methods import lookup

from ..state import session
from . import text

PAGES = {
    "data": ("Data", "upload_file"),
    "times": ("Times", "schedule"),
    "check": ("Check", "fact_check"),
    "method": ("Method", "tune"),
    "results": ("Results", "monitoring"),
    "compare": ("Compare", "compare_arrows"),
    "export": ("Export", "download"),
    "plan": ("Plan and learn", "school"),
}


def page(name: str) -> Any:
    title, icon = PAGES[name]
    script = Path(__file__).parents[1] / "pages" / f"{name}.py"
    first = name == "data"
    return st.Page(
        script,
        title=title,
        icon=f":material/{icon}:",
        default=first,
        url_path="start" if first else name,
    )


def go(label: str, name: str, primary: bool = True) -> None:
    kind: Any = "primary" if primary else "secondary"
    if st.button(
        label, type=kind, icon=":material/arrow_forward:", icon_position="right", key=f"to_{name}"
    ):
        st.switch_page(page(name))


def heading(title: str) -> Any:
    """The page's title. Returns the place at its right for the page's main buttons."""
    bar = st.container(horizontal=True, vertical_alignment="center")
    bar.title(title, anchor=False)
    return bar.container(horizontal=True, horizontal_alignment="right", width="content")


def stop(message: str, label: str, name: str) -> NoReturn:
    st.info(text.plain(message), icon=":material/info:")
    if st.button(label, type="primary", key="instead"):
        st.switch_page(page(name))
    st.stop()


def need_table() -> None:
    project = session.project()
    if project.source is None:
        stop("No data are loaded yet. Upload a file, or try an example.", "Go to Data", "data")
    try:
        project.reading()
    except InputError:
        stop(
            "The file is not fully read yet. The Data page says what is open.", "Go to Data", "data"
        )


def need_data(prepared: bool = True) -> Dataset:
    project = session.project()
    try:
        data = project.data()
    except InputError as error:
        need_table()
        if isinstance(error, Question) and error.option != "times":
            stop("The file leaves a question open.", "Go to Data", "data")
        stop("The sampling times are not settled yet.", "Declare the times", "times")
    try:
        return project.prepared() if prepared else data
    except InputError as error:
        stop(f"A preparation step cannot be applied. {error}", "Go to Check", "check")


def runnable() -> list[str]:
    """The chosen methods that suit the data and have no current result."""
    project, names = session.project(), []
    for name, options in project.settings.methods.items():
        try:
            if not advice.reason(project.prepared(), lookup(name), project.period, options):
                names.append(name)
        except InputError:
            continue
    return [name for name in names if name not in project.current()]


def take_advice() -> None:
    project = session.project()
    advised = advice.recommend(project.prepared(), project.period)
    project.settings.methods, project.settings.period = advised.methods, advised.period


def run_and_show() -> None:
    session.view().pop("picked", None)  # row numbers of the results before
    session.workspace().start(runnable())
    st.switch_page(page("results"))


def wait_for_run() -> None:
    workspace = session.workspace()
    if (run := workspace.run) is None:
        return
    if workspace.running:
        place = st.empty()
        with place.container():
            bar = st.progress(run.share)
            st.button("Cancel", on_click=workspace.cancel, help="Finished methods are kept.")
        while workspace.running:
            bar.progress(run.share, "Stopping…" if run.cancelled else f"Running {run.title}…")
            time.sleep(0.1)
        place.empty()
    if run.cancelled:
        st.info("The run was cancelled.")
    for problem in run.problems:
        st.error(text.plain(problem))
    workspace.run = None


def need_results() -> dict[str, Result]:
    """The current results. Those that the settings have outdated are named, and never shown."""
    need_data()
    wait_for_run()
    project = session.project()
    current = project.current()
    outdated = [
        name for name in project.settings.methods if name in project.results and name not in current
    ]
    if outdated:
        titles = ", ".join(lookup(name).title for name in outdated)
        st.warning(
            f"The results of {text.plain(titles)} are out of date: the data or the settings "
            "have changed."
        )
    if runnable() and (outdated or not current):
        if not outdated:
            st.info("The chosen methods have not run yet.")
        if st.button("Run again" if outdated else "Run now", type="primary"):
            run_and_show()
        if not current:
            st.stop()
    if not current:
        stop("There are no results yet. Choose a method and run it.", "Choose a method", "method")
    return current
