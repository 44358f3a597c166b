"""Declare or confirm the sampling times."""

import streamlit as st

from rhythm_app.state import session
from rhythm_app.widgets import charts, flow, sampling, text
from rhythm_core import InputError
from rhythm_core.errors import Question
from rhythm_core.plots.quality import design_chart
from rhythm_core.reading.summary import design_phrase

actions = flow.heading("Sampling times")
project = session.project()
flow.need_table()
table = project.reading().table
sampling.declare(sampling.mode(table))

data = None
try:
    data = project.data()
    st.success(text.plain(f"{design_phrase(data)}."))
    with actions:
        flow.go("Skip to method", "method", primary=False)
        flow.go("Next: check the data", "check")
except Question as question:
    st.info(text.plain(question.text))
except InputError as error:
    text.problem(error)

left, right = st.columns([2, 3])
with left:
    sampling.sample_table(table, data)
if data:
    with right:
        charts.show(design_chart(data), "design", 330)
    sampling.series_table(data)
