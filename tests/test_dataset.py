import numpy as np
import pytest

import rhythm_core as rc


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[1, 2]], [0]), "2 samples"),
        (([[1], [1, 2]], [0]), "equal length"),
        (([1, 2], [0, np.nan]), "Sample 2"),
        (([1, 2], [0, 1], ["a", "b"]), "1 ids"),
        (([], []), "not empty"),
    ],
)
def test_bad_datasets_say_why(arguments, cause):
    with pytest.raises(rc.InputError, match=cause):
        rc.Dataset(*arguments)
