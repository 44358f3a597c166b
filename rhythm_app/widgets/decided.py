"""What the plan did and why, with a way to undo each decision."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from rhythm_core.project import decisions

from ..state import session
from . import flow, text


def _change(edit: Callable[[], None], rerun: bool) -> None:
    """Plan again around the change, and keep any methods that the user chose."""
    project = session.project()
    own_methods = project.settings.methods.keys() - decisions.in_force(project).keys()
    edit()
    decisions.adopt(project, methods=not own_methods)
    if rerun:
        flow.run()


def _line(words: str, label: str, key: str, edit: Callable[[], None], rerun: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.markdown(f":small[{text.plain(words)}]", width="stretch")
        st.button(
            f":small[:blue[{label}]]",
            key=key,
            type="tertiary",
            on_click=_change,
            args=(edit, rerun),
        )


def show(rerun: bool = False) -> None:
    """Nothing, for data that the plan left alone. With `rerun`, a change runs the methods again."""
    project = session.project()
    done, undone = decisions.undoable(project), decisions.undone(project)
    if not (done or undone):
        return
    with st.container(border=True, gap=None, key="decided"):
        for name, reason in done.items():
            _line(
                reason, "Undo", f"undo_{name}", partial(decisions.leave_out, project, name), rerun
            )
        for name, title in undone.items():
            redo = partial(project.settings.without.remove, name)
            _line(f"Left out at your wish: {title}.", "Redo", f"redo_{name}", redo, rerun)
