import numpy as np
import pytest

from rhythm_core.stats import smoothing


def test_the_moving_mean_matches_a_loop_over_windows():
    rng = np.random.default_rng(0)
    times, y = np.sort(rng.integers(0, 60, 50)).astype(float), rng.normal(size=50)
    y[[3, 20]] = np.nan
    known, expected = ~np.isnan(y), []
    for centre in times.clip(times[0] + 6, times[-1] - 6):
        weights = np.heaviside(6 - np.abs(times[known] - centre), 0.5)
        expected.append(np.average(y[known], weights=weights))
    assert smoothing.moving_mean(y[None], times, 12)[0] == pytest.approx(expected)


def test_extrapolating_recovers_a_line_under_a_rhythm_up_to_the_ends():
    times = np.arange(0, 72, 2.0)
    y = times / 5 + np.cos(2 * np.pi * times / 24)
    found = smoothing.moving_mean(y[None], times, 24, extrapolate=True)
    assert found[0] == pytest.approx(times / 5, abs=0.02)


def test_a_window_longer_than_the_recording_gives_the_mean():
    assert smoothing.moving_mean(np.array([[1, 2, 6.0]]), np.arange(3), 24).tolist() == [[3] * 3]


def test_savitzky_golay_fits_a_cubic_to_the_time_point_means_in_each_window():
    replicates = np.random.default_rng(0).normal(size=(15, 2))
    points = 2.0 * np.arange(15)
    times, smooth = smoothing.savitzky_golay(np.repeat(points, 2), replicates.ravel(), 13)
    assert times == pytest.approx(points)
    for time, found in zip(times, smooth, strict=True):
        near = np.abs(points - np.clip(time, 6, 22)) <= 6
        cubic = np.polyfit(points[near], replicates[near].mean(axis=1), 3)
        assert found == pytest.approx(np.polyval(cubic, time))
