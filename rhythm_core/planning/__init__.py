"""The one plan behind "Analyse now", the Method page, `rhythmlab analyze` and `recommend`."""

from .draft import ALL_STEPS, Answer, Doubt
from .plan import Plan, recommend

__all__ = ["ALL_STEPS", "Answer", "Doubt", "Plan", "recommend"]
