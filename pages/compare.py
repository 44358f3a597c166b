"""Did the rhythm change between groups?"""

from rhythm_app import shell
from rhythm_app.widgets import compare_samples, compare_traces, flow

shell.guard()
actions = flow.heading("Compare groups")
data = flow.need_data()
if len(set(data.sample_groups or [])) > 1:
    compare_samples.show(flow.take_advice_if_due())
elif len(set(data.series_groups or [])) > 1:
    compare_traces.show(data)
else:
    flow.stop(
        "These data have no groups to compare. Name each sample's or each trace's group on the "
        "Times page.",
        "Name the groups",
        "times",
    )
with actions:
    flow.go("Next: export", "export")
