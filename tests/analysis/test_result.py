import numpy as np
import pytest

import rhythm_core as rc
from tests.conftest import cosines

TIMES = np.tile(np.arange(0, 48, 4), 2)


@pytest.fixture(scope="module")
def result():
    data = cosines(TIMES, [2, 14, 8], ids=["x", "x", "y"], sample_groups=["a"] * 12 + ["b"] * 12)
    return rc.analyze(data, "ejtk")


def test_rows_know_their_series_when_ids_repeat(result):
    assert result.series_of.tolist() == [0, 1, 2, 0, 1, 2]


def test_plot_draws_that_rows_points_and_curve(result):
    points, curve = result.plot(4).data
    np.testing.assert_array_equal(points.y, result.data.values[1, 12:])
    np.testing.assert_allclose(curve.y, result.curve(4, curve.x))
    assert result.plot(4, "scores").data[0].type == "heatmap"
    with pytest.raises(rc.InputError, match="only 'curve', 'spectrum', 'scores'"):
        result.plot(4, "actogram")
