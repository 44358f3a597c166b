"""Sequencing depths are recovered although a few series change a thousandfold."""

import numpy as np
import pytest

from rhythm_core.stats import size_factors

DEPTHS = np.array([0.5, 1, 2, 1])


@pytest.mark.parametrize("estimate", [size_factors.median_ratio, size_factors.pairwise_ratio])
def test_a_few_changed_series_do_not_sway_the_factors(estimate):
    values = np.outer(np.arange(1.0, 21), DEPTHS)
    values[:3, 1] *= 1000
    values[10, 2] = 0
    np.testing.assert_allclose(estimate(values), DEPTHS)
