import numpy as np
import pytest
from scipy import stats

from rhythm_core.stats import circular


def test_a_difference_takes_the_short_way_round():
    later, earlier = np.array([1, 23, 9, 15.0]), np.array([23, 1, 2, 2.0])
    assert circular.difference(later, earlier, 24).tolist() == [2, -2, 7, -11]
    assert circular.difference(later, earlier, 10).tolist() == [-2, 2, -3, 3]


def test_mean_and_resultant_length_match_scipy():
    cycles = np.random.default_rng(0).normal([[0], [0.3], [0.8]], 0.15, (3, 9)) % 1
    mean, length = circular.mean(cycles)
    assert mean == pytest.approx(stats.circmean(cycles, high=1, axis=1))
    assert length == pytest.approx(1 - stats.circvar(cycles, high=1, axis=1))


def test_the_median_crosses_the_seam():
    assert circular.median(np.array([11.0, -11.5, -10]), 24) == pytest.approx(-11.5)
