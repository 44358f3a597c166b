"""Did the rhythm change between groups?"""

from rhythm_app import shell
from rhythm_app.state import session
from rhythm_app.widgets import (
    compare_factors,
    compare_groups,
    compare_samples,
    compare_traces,
    controls,
    decided,
    flow,
    text,
)
from rhythm_core.comparison import factor_columns, with_sample_groups

shell.guard()
actions = flow.heading("Compare groups")
data, project = flow.need_data(), session.project()
groups, views = len(set(with_sample_groups(data).sample_groups or [])), {}
if groups > 1:
    views["Two groups"] = compare_samples.show
if groups > 2:
    views["All groups"] = compare_groups.show
if len(factor_columns.offered(data)) > (groups > 1):
    views["Factors"] = compare_factors.show
traces = groups < 2 and len(set(data.series_groups or [])) > 1

with actions:
    shown = next(iter(views), None)
    if len(views) > 1:
        shown = controls.choose("Compare", "compare_view", list(views))
    flow.go("Next: export", "export")
if traces:
    compare_traces.show(data)
elif shown:
    data = flow.take_advice_if_due()
    text.warnings(warning for warning in project.warnings() if warning.invalidates_results)
    decided.show()
    views[shown](data)
else:
    flow.stop(
        "These data have no groups to compare. Name each sample's or each trace's group on the "
        "Times page.",
        "Name the groups",
        "times",
    )
