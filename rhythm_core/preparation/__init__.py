"""Optional steps between reading and analysis, and checks of data quality."""

from ..dataset import (
    SAMPLE_COLUMNS,
    distinct_labels,
    factors,
    fingerprint,
    joined_labels,
    origin_of,
)
from ..notices import Notice
from .samples import informative_positions, outlying_samples
from .steps import STEPS

__all__ = [
    "SAMPLE_COLUMNS",
    "STEPS",
    "Notice",
    "distinct_labels",
    "factors",
    "fingerprint",
    "informative_positions",
    "joined_labels",
    "origin_of",
    "outlying_samples",
]
