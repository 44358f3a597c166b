"""The code keeps the shape that docs/architecture.md describes."""

import ast
import re
from collections import Counter

from tests.conftest import ROOT

CORE = ROOT / "rhythm_core"


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, kind)]


def test_imports_follow_the_layers_in_the_architecture_page():
    lines = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
    layers = {n.strip("/"): k for k, line in enumerate(lines) for n in re.findall(r"`(.+?)`", line)}

    def layer(parts):
        return layers.get("/".join(parts[:2]), layers.get(parts[0]))

    against = []
    for path in set(CORE.rglob("*.py")) - {CORE / "__init__.py"}:
        parts = path.relative_to(CORE).with_suffix("").parts
        for node in nodes(path, ast.ImportFrom):
            package = [
                *parts[: len(parts) - node.level],
                *filter(None, (node.module or "").split(".")),
            ]
            if node.level and any(layer([*package, a.name]) > layer(parts) for a in node.names):
                against.append((parts, package))
    assert against == []


def test_the_dashboard_reaches_the_core_only_through_package_faces():
    paths = [*(ROOT / "rhythm_app").rglob("*.py"), *(ROOT / "pages").glob("*.py")]
    beyond = [
        (path.name, node.module, alias.name)
        for path in paths
        for node in nodes(path, ast.ImportFrom)
        if (node.module or "").startswith("rhythm_core")
        for alias in node.names
        if node.module.count(".") > 1
        or alias.name not in getattr(__import__(node.module, fromlist=["_"]), "__all__", ())
    ]
    assert beyond == []


def test_one_name_means_one_type():
    names = Counter(node.name for path in CORE.rglob("*.py") for node in nodes(path, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 or name == "Series"] == []


def test_every_page_starts_with_the_guard():
    for path in (ROOT / "pages").glob("*.py"):
        body = ast.parse(path.read_text("utf-8")).body[1:]
        first = next(node for node in body if not isinstance(node, ast.Import | ast.ImportFrom))
        assert ast.unparse(first) == "shell.guard()", path.name
