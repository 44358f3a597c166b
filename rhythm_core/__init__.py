"""Find and describe rhythms in biological time series.

The names in `__all__` are the whole public interface. Submodules may change in any release.
"""

from .analysis import analyze
from .comparison.periods import compare_periods
from .comparison.rhythms import compare
from .dataset import Dataset
from .errors import InputError
from .preparation.steps import prepare
from .preparation.warnings import check
from .reading.reader import read
from .result import Result
from .version import __version__

__all__ = [
    "Dataset",
    "InputError",
    "Result",
    "__version__",
    "analyze",
    "check",
    "compare",
    "compare_periods",
    "prepare",
    "read",
]
