"""Array-only kernels. Rows are series, columns are samples, and NaN is a missing value."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

# The smallest p-value reported, so that none is 0.
TINY = 1e-300
