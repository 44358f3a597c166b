"""What all methods share: their demands on a design, and the joining of chunks."""

import numpy as np
import pytest

import rhythm_core as rc
from tests.conftest import cosines


@pytest.mark.parametrize(
    ("method", "enough", "too_little", "cause"),
    [
        ("cosinor", [0, 5, 10, 15, 20], [0, 5, 10, 15], "at least 5 samples"),
        ("cosinor", np.arange(12), np.arange(11), "under half a cycle"),
        ("cosinor", np.arange(8) * 11, np.arange(8) * 13, "more than two per cycle"),
        ("cosinor", [0, 5, 24, 29, 82], [0, 5, 24, 29, 77], "more than two per cycle"),
        ("fft_nlls", np.arange(48), np.arange(47), "two cycles"),
        ("fft_nlls", np.arange(10) * 6, np.arange(9) * 6, "10 different times"),
        ("autocorrelation", np.arange(9) * 4, np.arange(8) * 4, "one and a half cycles"),
        ("robust", np.arange(8) * 3, np.arange(7) * 3, "8 samples"),
        ("mesa", np.r_[0:30, 30.5:60], np.cumsum([1, 1, 1, 1.5] * 15), "evenly spaced"),
    ],
)
def test_the_smallest_design_that_a_method_takes(method, enough, too_little, cause):
    table = rc.analyze(cosines(enough, [6], noise=0.01), method).table
    assert table["acrophase"][0] == pytest.approx(6, abs=0.3)
    with pytest.raises(rc.InputError, match=cause):
        rc.analyze(cosines(too_little, [6]), method)


def test_rows_keep_their_places_when_a_whole_chunk_cannot_be_estimated():
    times = np.arange(0, 72, 2.0)
    good = cosines(times, [6], noise=0.01).values[0]
    values = [np.where(times < 12, good, np.nan)] * 70 + [good]
    table = rc.analyze(rc.Dataset(values, times), "mesa").table
    assert table["amplitude"][:70].isna().all()
    assert table["amplitude"][70] == pytest.approx(2, abs=0.02)


def test_a_method_may_be_named_in_capitals():
    assert rc.analyze(cosines(np.arange(0, 48, 4), [6]), "Cosinor").method == "cosinor"


def test_each_group_takes_an_equal_part_of_the_progress():
    data = cosines(np.tile(np.arange(0, 48, 4), 3), [6], sample_groups=np.repeat(list("abc"), 12))
    shares = []
    rc.analyze(data, "cosinor", progress=shares.append)
    assert sorted(set(shares) - {0}) == pytest.approx([1 / 3, 2 / 3, 1])
