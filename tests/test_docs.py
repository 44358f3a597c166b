"""The manual's examples run, and it describes what exists."""

import ast
import re
import shlex

import pytest
from click.testing import CliRunner

import rhythm_core as rc
from rhythm_app.launch import main
from rhythm_core.columns import MEANINGS
from rhythm_core.methods import METHODS
from rhythm_core.preparation.steps import STEPS
from rhythm_core.reading.choices import FIELDS
from rhythm_core.simulation.examples import EXAMPLES, example
from tests.conftest import ROOT

PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCKS = {path: re.findall(r"```(python|sh)\n(.*?)```", text, re.S) for path, text in PAGES.items()}


@pytest.mark.parametrize(
    "page", [path for path in PAGES if BLOCKS[path]], ids=lambda path: path.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in EXAMPLES:
        (tmp_path / f"{name}.csv").write_bytes(example(name).content)
    names = {}
    for language, code in BLOCKS[page]:
        if language == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            done = CliRunner().invoke(main, shlex.split(line)[1:], catch_exceptions=False)
            assert done.exit_code == 0, done.output


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("reference", [*rc.__all__, *(f"rhythmlab {name}" for name in main.commands)]),
        ("files", FIELDS),
        ("results", MEANINGS),
        (
            "methods",
            [*METHODS, *(f"{n}` | `{o.name}" for n, m in METHODS.items() for o in m.options)],
        ),
        ("preparation", [f"{n}` | `{o.name}" for n, s in STEPS.items() for o in s.options]),
    ],
)
def test_everything_public_is_described(page, names):
    text = PAGES[ROOT / "docs" / f"{page}.md"]
    assert [name for name in names if not re.search(f"`{re.escape(name)}[`( ]", text)] == []


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", text):
            file = (path.parent / target).resolve()
            assert file.exists(), f"{path.name}: {target}"
            assert not anchor or f"# {anchor}\n".replace("-", " ") in PAGES[file].lower()


def test_imports_follow_the_layers_in_the_architecture_page():
    lines = re.findall(r"^\| (`.*?) \|", PAGES[ROOT / "docs" / "architecture.md"], re.M)
    layer = {name: k for k, line in enumerate(lines) for name in re.findall(r"`(\w+)", line)}
    against = []
    for path in (ROOT / "rhythm_core").rglob("*.py"):
        parts = path.relative_to(ROOT / "rhythm_core").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.level == len(parts)
                and parts != ("__init__",)
            ):
                targets = [node.module] if node.module else [alias.name for alias in node.names]
                against += [(parts, t) for t in targets if layer[t.split(".")[0]] > layer[parts[0]]]
    assert against == []
