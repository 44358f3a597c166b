"""Choose what to look for, and how."""

import streamlit as st

from rhythm_app import shell
from rhythm_app.state import session
from rhythm_app.widgets import choosing, decided, flow, text
from rhythm_core.analysis import METHODS
from rhythm_core.project import decisions

shell.guard()
actions = flow.heading("Method")
project, data = session.project(), flow.take_advice_if_due()

left, right = st.columns([1, 1], vertical_alignment="bottom")
with left:
    choosing.period()
period = project.period
advised = decisions.plan(project)
titles = " with ".join(METHODS[name].title for name in advised.methods)
why = " ".join(advised.reasons[name] for name in advised.methods)
right.info(f"**We recommend: {text.plain(titles)}.** {text.plain(why)}")
decided.show()

with actions:
    if not decisions.is_adopted(project):
        st.button(
            "Use the recommendation",
            on_click=flow.take_advice,
            help="Replaces your choice of methods.",
        )
    if not flow.runnable() and project.current():
        flow.go("See the results", "results")
    elif st.button(
        "Run analysis",
        type="primary",
        icon=":material/play_arrow:",
        disabled=not flow.runnable(),
        help="Runs every ticked method that suits the data.",
    ):
        flow.run_and_show()


def cards(main: bool) -> None:
    methods = [m for m in METHODS.values() if (m.main or m.name in advised.methods) == main]
    methods.sort(key=lambda method: method.main or method.name not in advised.methods)
    for start in range(0, len(methods), 3):
        for column, method in zip(st.columns(3), methods[start : start + 3], strict=False):
            with column:
                choosing.card(method, data, period, method.name in advised.methods)


cards(main=True)
with st.expander("More methods"):
    cards(main=False)
with st.expander("Advanced"):
    choosing.seed()
    choosing.drift()
