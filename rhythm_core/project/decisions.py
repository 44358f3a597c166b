"""Put the plan into a project's settings, and keep track of which settings are its decisions."""

import json
from typing import Any

from ..planning.plan import Plan, recommend
from ..preparation.steps import STEPS, prepare_all
from .project import Project
from .settings import Settings

_TITLES = {name: step.title for name, step in STEPS.items()}


def _value(settings: Settings, name: str) -> Any:
    """The setting that the decision of this name is about, as JSON would hold it."""
    if name in STEPS:
        value: Any = next((step for step in settings.steps if step["step"] == name), None)
    elif name in ("period", "subject", "covariates"):
        value = getattr(settings, name)
    else:
        value = settings.methods.get(name)
    return json.loads(json.dumps(value))


def in_force(project: Project) -> dict[str, str]:
    """The reason for each of the plan's decisions that the user has not changed since."""
    settings = project.settings
    return {
        name: entry["reason"]
        for name, entry in settings.planned.items()
        if _value(settings, name) == entry.get("value")
    }


def undoable(project: Project) -> dict[str, str]:
    """Those about the data and the model. Methods and the period are simply chosen anew."""
    return {name: why for name, why in in_force(project).items() if name in _TITLES}


def undone(project: Project) -> dict[str, str]:
    """The title of each decision that was left out and has not been taken by hand since."""
    settings = project.settings
    return {n: _TITLES[n] for n in settings.without if n in _TITLES and not _value(settings, n)}


def _kept_steps(project: Project) -> list[dict[str, Any]]:
    """The steps up to the user's last own. The plan carries on from there."""
    steps, planned = list(project.settings.steps), in_force(project)
    while steps and steps[-1]["step"] in planned:
        steps.pop()
    return steps


def plan(project: Project) -> Plan:
    """The plan for the project's data, around what the user has chosen."""
    data, kept, period = project.data(), _kept_steps(project), project.period
    without = list(project.settings.without)
    return project.remember(
        "plan",
        (data, json.dumps(kept), period, without),
        lambda: recommend(prepare_all(data, kept), period, without=without),
    )


def adopt(project: Project, methods: bool = True) -> None:
    """Follow the plan; with `methods` false, only in how the data are prepared and modelled."""
    settings, found, kept = project.settings, plan(project), _kept_steps(project)
    names = [step["step"] for step in kept]
    reasons = {name: why for name, why in in_force(project).items() if name in names}
    settings.steps = json.loads(json.dumps(kept + found.steps))
    if methods:
        settings.methods, settings.period = json.loads(json.dumps([found.methods, found.period]))
    for name, why in found.reasons.items():
        if methods or name not in ("period", *found.methods):
            reasons[name] = why
    settings.planned = {
        name: {"value": _value(settings, name), "reason": why} for name, why in reasons.items()
    }


def is_adopted(project: Project) -> bool:
    """True when the settings hold all of the plan. They may hold more methods."""
    settings, found = project.settings, plan(project)
    chosen = all(settings.methods.get(name) == options for name, options in found.methods.items())
    return chosen and settings.steps == _kept_steps(project) + found.steps


def leave_out(project: Project, name: str) -> None:
    """Undo one decision, and keep the plan from making it again."""
    settings = project.settings
    settings.steps = [step for step in settings.steps if step["step"] != name]
    if name not in settings.without:
        settings.without.append(name)


def declare(project: Project, name: str, value: Any) -> None:
    """Set the subject or the covariates by hand. The plan then leaves them as they are."""
    setattr(project.settings, name, value)
    project.settings.planned.pop(name, None)
