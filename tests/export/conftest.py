import pytest

from rhythm_core.project.project import Project, Settings
from tests.made_up import odd_source


@pytest.fixture(scope="module")
def project():
    methods = {"ejtk": {}, "robust": {"permutations": 200}, "sr": {}}
    settings = Settings(
        steps=[{"step": "log"}],
        methods=methods,
        seed=3,
        analyses={"comparison": {"a": "WT", "b": "KO", "period": 24.0}},
    )
    project = Project(odd_source(), settings)
    for name in methods:
        project.run(name)
    return project
