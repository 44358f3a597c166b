import numpy as np
import pytest
from scipy import stats

from rhythm_core.simulation import lessons, power
from rhythm_core.simulation.generate import Experiment


def test_the_lessons_show_what_they_say():
    found = {name: lesson.outcome() for name, lesson in lessons.LESSONS.items()}
    saw, wild = found["sawtooth"].loc["Sawtooth"], found["outlier"].loc["One outlier"]
    assert min(saw["RAIN"], saw["eJTK"]) > max(saw["JTK_CYCLE"], saw["Fisher's g-test"]) + 0.1
    assert wild["Robust regression"] > wild["Fisher's g-test"] + 0.3
    assert found["uneven"]["eJTK"].diff().iloc[1] < -0.4
    assert found["false"].iloc[0].max() < 0.08 < 0.15 < found["false"].iloc[1:].min(axis=None)


def test_planning_curves():
    plan = Experiment(noise=1)
    curve = power.power_curves(plan, ["cosinor"], np.array([1.0]), 2000)["Cosinor"][1.0]
    assert curve == pytest.approx(stats.ncf.sf(stats.f.isf(0.05, 2, 21), 2, 21, 12), abs=0.03)
    roc = power.roc_curves(plan, ["cosinor"], 2000)["Cosinor"]
    assert roc.iloc[5] == pytest.approx(curve, abs=0.05)
    split = power.best_split(plan, 24, ["cosinor"])
    assert (split["time points"] * split["replicates"]).tolist() == [24] * 4
