import io
import json
import re
import runpy
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

import rhythm_core as rc
from rhythm_core import selection
from rhythm_core.export import figures, project_file, provenance, tables
from rhythm_core.export.replay import replay
from rhythm_core.export.report import report
from rhythm_core.plots import overview
from rhythm_core.plots.screen import to_plotly
from rhythm_core.project import Project, Settings
from rhythm_core.reading.formats.source import Source

from .conftest import FIXTURES, cosines

ODD_IDS = ["=1+1", "<b>x</b>", "[a](b)", "$\\frac$", "@SUM(A1)", "<r>x</r>", "007"]


def odd_source():
    """Simulated: 30 series in two groups, the first with names that look like markup."""
    times = np.tile(np.arange(0, 48, 4), 2)
    values = cosines(times, np.arange(30), noise=np.linspace(0.1, 6, 30)[:, None]).values + 20
    table = pd.DataFrame(
        values.round(3), columns=[f"{'WT' if i < 12 else 'KO'}_ZT{t}" for i, t in enumerate(times)]
    )
    table.insert(0, "p", "-note")
    table.insert(0, "gene", ODD_IDS + [f"g{i}" for i in range(23)])
    return Source("simulated <i>'odd'.csv", table.to_csv(index=False).encode())


@pytest.fixture(scope="module")
def project():
    methods = {"ejtk": {}, "robust": {"permutations": 200}, "sr": {}}
    settings = Settings(
        steps=[{"step": "log"}],
        methods=methods,
        seed=3,
        comparison={"a": "WT", "b": "KO", "period": 24.0},
    )
    project = Project(odd_source(), settings)
    for name in methods:
        project.run(name)
    return project


def members(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def test_csv_keeps_numbers_exactly_and_defuses_formulas(project):
    csv = tables.to_csv(tables.results_table(project.results.values()))
    table = pd.read_csv(
        io.BytesIO(csv), dtype={"id": str}, converters={"p": lambda p: float(p or "nan")}
    )
    assert table["id"][:7].tolist() == ["'=1+1", *ODD_IDS[1:4], "'@SUM(A1)", *ODD_IDS[5:]]
    assert table["p"][:60].tolist() == project.results["ejtk"].table["p"].tolist()
    assert set(table["p (input)"]) == {"'-note"}


def test_excel_holds_text_as_text_with_dictionary_and_settings(project):
    book = openpyxl.load_workbook(io.BytesIO(tables.to_excel(tables.all_tables(project))))
    assert book.sheetnames == ["ejtk", "robust", "sr", "comparison", "columns", "settings"]
    assert [(c.value.strip(), c.data_type) for c in book["ejtk"]["A"][1:8]] == [
        (i, "s") for i in ODD_IDS
    ]
    assert {cell.value for cell in book["sr"][1]} - {
        cell.value for cell in book["columns"]["B"]
    } == {"p (input)"}
    assert dict(book["settings"].values)["seed"] == "3"


def test_report_is_self_contained_and_escaped(project):
    page = report(project).decode()
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert not re.search(r"<(b|i|script|link)\b|src=\"(?!data:)|href=", page)
    for text in (
        "60 tests",
        "random seed 3",
        "Take log2",
        "Hutchison",
        rc.__version__,
        "Comparison of groups",
    ):
        assert text in page
    assert page.count("<img") > 20


def test_figures_come_as_svg_png_and_csv(project):
    files = members(figures.figures_zip(project))
    stems = {name.rsplit(".", 1)[0] for name in files}
    assert len(files) == 3 * len(stems)
    assert {
        "ejtk/WT_heatmap",
        "ejtk/KO_shapes",
        "sr/WT_errors",
        "data/pca_time",
        "comparison/phases",
    } <= stems
    assert Image.open(io.BytesIO(files["ejtk/WT_heatmap.png"])).size == (1800, 1200)
    assert "$\\frac$" in "".join(ElementTree.fromstring(files["ejtk/WT_heatmap.svg"]).itertext())
    counts = pd.read_csv(io.BytesIO(files["ejtk/WT_phases.csv"]))["y: Series"]
    assert counts.sum() == len(project.results["ejtk"].table.query("group == 'WT' and q <= 0.05"))


def test_pdf_has_six_curves_to_a_page(project):
    pdf = figures.curves_pdf(project.results["robust"], range(13))
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 3


def test_hover_labels_are_escaped(project):
    figure = to_plotly(overview.period_chart(project.results["sr"], np.arange(7)))
    assert figure.data[0].text[1:4:2] == ("&lt;b&gt;x&lt;/b&gt;", "&#36;\\frac&#36;")


def test_a_large_heatmap_is_aggregated_without_losing_series():
    result = rc.analyze(cosines(np.arange(0, 48, 2), np.arange(20_000) / 7), "cosinor")
    layer = overview.expression_heatmap(result, np.arange(20_000)).layers[0]
    assert layer.z.shape == (150, 24)
    assert len(np.unique(np.concatenate(layer.members))) == 20_000
    assert layer.x[layer.z[75, :12].argmax()] == 12


def test_id_lists(project):
    files = {
        name: content.decode().split()
        for name, content in members(tables.id_lists(list(project.results.values()), 0.05)).items()
    }
    assert len(files["ejtk_WT/background.txt"]) == 30
    binned = [i for name, ids in files.items() if name.startswith("ejtk_WT/peak") for i in ids]
    assert sorted(binned) == sorted(files["ejtk_WT/rhythmic.txt"])
    assert "<b>x</b>" in files["ejtk_WT/peak_0_to_4h.txt"]


def test_filters(project):
    table, index, rows = (
        project.results["ejtk"].table,
        selection.NameIndex(project.prepared()),
        np.arange(30),
    )
    assert selection.Filter(search="G1").apply(table, rows[::-1], index)[0] == 8
    assert selection.Filter(names="G0, =1+1\nnope").apply(table, rows, index).tolist() == [0, 7]
    assert selection.Filter(peak_from=22, peak_to=1.5).apply(table, rows[:6], index).tolist() == [
        0,
        1,
    ]
    assert selection.Filter(most_q=1e-30).apply(table, rows, index).tolist() == []


def test_the_script_repeats_the_analysis(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    renamed = Project(Source("it's.csv", project.source.content), project.settings)
    renamed.results = project.results
    (tmp_path / "it's.csv").write_bytes(project.source.content)
    (tmp_path / "repeat.py").write_text(provenance.script(renamed))
    names = runpy.run_path("repeat.py")
    assert all(names[name].table.equals(result.table) for name, result in project.results.items())
    assert names["comparison"].table.equals(project.comparison().table)


def test_results_go_out_of_date_and_come_back(project):
    opened = project_file.load(project_file.save(project))
    for name, changed in (("period", 12), ("seed", 4), ("steps", []), ("choices", {"step": 3})):
        before = getattr(opened.settings, name)
        setattr(opened.settings, name, changed)
        assert opened.current() == {}
        setattr(opened.settings, name, before)
        assert len(opened.current()) == 3
    opened.settings.methods["sr"]["peaks"] = 2
    assert list(opened.current()) == ["ejtk", "robust"]


def test_a_project_comes_back_whole(project):
    opened = project_file.load(project_file.save(project))
    assert (opened.source, opened.settings) == (project.source, project.settings)
    pd.testing.assert_frame_equal(
        tables.results_table(opened.current().values()),
        tables.results_table(project.results.values()),
        check_dtype=False,
    )
    assert dict(replay(opened)) == {"ejtk": [], "robust": [], "sr": []}
    opened.results["ejtk"].table.loc[3, "p"] *= 1.01
    assert dict(replay(opened))["ejtk"] == ["p in 1 of 60 rows"]


def test_a_version_1_project_opens():
    opened = project_file.load((FIXTURES / "simulated_v1.rhythmlab").read_bytes())
    assert opened.sample_sheet.name == "simulated_samples.csv"
    assert opened.prepared().steps == [{"step": "log", "offset": 1.0}]
    assert opened.data().annotations.columns.tolist() == ["p"]
    assert list(opened.current()) == ["rain", "robust", "sr"]
    assert opened.current()["rain"].table.loc[0, ["id", "group", "phase"]].tolist() == [
        "=1+1",
        "WT",
        0,
    ]
    assert (opened.settings.fdr, opened.comparison().period) == (0.1, 24)
    assert opened.current()["robust"].curve(0, [0])[0] == pytest.approx(np.log2(33), abs=0.05)


def test_damaged_and_newer_projects_say_so(project):
    content = project_file.save(project)
    files = members(content)
    manifest = json.loads(files["project.json"])

    def with_manifest(**changes):
        return tables.to_zip(
            (files | {"project.json": json.dumps(manifest | changes).encode()}).items()
        )

    with pytest.raises(rc.InputError, match="newer RhythmLab"):
        project_file.load(with_manifest(version=2))
    damaged = [
        b"",
        content[:-300],
        content[:5000] + bytes(50) + content[5050:],
        with_manifest(settings={"steps": 3}),
    ]
    damaged += [
        tables.to_zip((files | {name: b"junk"}).items())
        for name in files
        if "/" in name and "input" not in name
    ]
    for broken in damaged:
        with pytest.raises(rc.InputError, match="damaged"):
            project_file.load(broken)
