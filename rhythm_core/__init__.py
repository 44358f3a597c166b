"""Find and describe rhythms in biological time series.

The names in `__all__` are the whole public interface. Submodules may change in any release.
"""

from .analysis.result import Result
from .analysis.run import analyze
from .comparison.enrichment import enrich
from .comparison.factorial import compare_factors
from .comparison.periods import compare_periods
from .comparison.rhythms import compare
from .dataset import Dataset
from .errors import InputError
from .export.saved import open_project
from .planning.plan import Plan, recommend
from .preparation.steps import prepare
from .preparation.warnings import check
from .reading.reader import read
from .simulation.examples import example
from .version import __version__

__all__ = [
    "Dataset",
    "InputError",
    "Plan",
    "Result",
    "__version__",
    "analyze",
    "check",
    "compare",
    "compare_factors",
    "compare_periods",
    "enrich",
    "example",
    "open_project",
    "prepare",
    "read",
    "recommend",
]
