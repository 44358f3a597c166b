"""Declare or confirm the sampling times."""

import streamlit as st

from rhythm_app.state import session
from rhythm_app.widgets import charts, flow, sampling, text
from rhythm_core import InputError
from rhythm_core.errors import Question
from rhythm_core.plots.quality import design_chart
from rhythm_core.reading.summary import design_phrase, time_zero

actions = flow.heading("Sampling times")
project = session.project()
try:
    table = project.reading().table
except InputError as error:
    if not project.settings.choices.get("time_zero"):
        flow.need_table()
    sampling.declare(sampling.FILE)
    text.problem(error)
    st.stop()
sampling.declare(sampling.mode(table))

data = None
try:
    data = project.data()
    st.success(text.plain(" ".join([f"{design_phrase(data)}.", *time_zero(project.reading())])))
    with actions:
        flow.go("Skip to method", "method", primary=False)
        flow.go("Next: check the data", "check")
except Question as question:
    st.info(text.plain(question.text))
except InputError as error:
    text.problem(error)

left, right = st.columns([2, 3])
with left:
    sampling.sample_table(table, data and project.unpooled())
if data:
    with right:
        charts.show(design_chart(data), "design", 330)
    sampling.series_table(project.unpooled())
