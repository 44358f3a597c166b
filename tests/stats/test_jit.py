import numpy as np

from rhythm_core.stats.jit import compiled


def test_compiled_arithmetic_keeps_nan_and_infinity():
    # Without a source file, no machine code is stored and the present settings always apply.
    function = compiled(eval("lambda x, y: (x != x, 1 / y)"))
    assert function(np.nan, 0.0) == (True, np.inf)
