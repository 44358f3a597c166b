"""A plan while it is being made. Each adviser looks at the data as the earlier ones left them."""

from dataclasses import dataclass, field
from typing import Any

from ..dataset import Dataset
from ..design import Period
from ..errors import InputError
from ..preparation.steps import prepare

# In `without`, this rules out every preparation step.
ALL_STEPS = "steps"


@dataclass
class Draft:
    data: Dataset
    period: Period
    without: frozenset[str]
    steps: list[dict[str, Any]] = field(default_factory=list)
    methods: dict[str, dict[str, Any]] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def has_step(self, *names: str) -> bool:
        return any(step["step"] in names for step in self.data.steps)

    def allows_step(self, name: str) -> bool:
        return not (self.without & {name, ALL_STEPS} or self.has_step(name))

    def add_step(self, name: str, reason: str, **options: Any) -> bool:
        """False when the step is ruled out, was taken before, or cannot be applied."""
        if not self.allows_step(name):
            return False
        try:
            self.data = prepare(self.data, name, **options)
        except InputError:
            return False
        self.steps.append(self.data.steps[-1])
        self.reasons[name] = reason
        return True
