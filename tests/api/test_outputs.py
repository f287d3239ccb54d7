"""Reports, plots, workbooks, diagrams and notebook views, without a browser."""

import json
import math
import re
import subprocess
import sys
from xml.etree import ElementTree

import openpyxl
import pytest
from typer.testing import CliRunner

import optft
from optft.cli import app
from optft.report.export import files, workbook
from tests.support.shorthand import ROOT, example, near, problem

WEB = ROOT / "problems" / "web-service.yaml"
PART = {"a": {"reliability": 0.9, "cost": 1}}


def copies(n, **top):
    return problem({"scheme": "parallel", "n": n, "of": "a"}, PART, **top)


def data_of(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text("utf-8"))[1])


def test_the_front_around_an_optimum_goes_beyond_the_limits(tmp_path):
    optft.solve(copies("1..9", require={"reliability": 0.999}), report=tmp_path / "r.html")
    front = data_of(tmp_path / "r.html")["front"]
    assert [point["losses"] for point in front["points"]] == [[n, near(0.1**n)] for n in range(1, 7)]
    assert (front["optimum"], front["axes"][0]["searched"]["loss"]) == (2, 6)


def test_a_limit_on_neither_axis_stays_and_is_named(tmp_path):
    parts = {"a": PART["a"] | {"weight": 2}}
    system = {"scheme": "parallel", "n": "1..9", "of": "a"}
    given = problem(system, parts, resources=["weight"], budget={"cost": 3, "weight": 8})
    optft.solve(given, report=tmp_path / "r.html")
    front = data_of(tmp_path / "r.html")["front"]
    assert (front["total"], front["otherLimits"]) == (4, ["weight at most 8"])


def test_a_budget_that_closes_a_range_stays(tmp_path):
    optft.solve(copies("1..", budget={"cost": 4}), report=tmp_path / "r.html")
    assert data_of(tmp_path / "r.html")["front"]["axes"][0]["searched"]["loss"] == 4


def test_an_infeasible_problem_shows_how_far_off_it_is(tmp_path):
    given = copies("1..5", budget={"cost": 2}, require={"reliability": 0.9999})
    optft.solve(given, report=tmp_path / "r.html", diagram=tmp_path / "d.mmd")
    front = data_of(tmp_path / "r.html")["front"]
    assert (front["optimum"], front["chosen"], front["total"]) == (None, 1, 5)
    assert [path.name for path in tmp_path.iterdir()] == ["r.html"]


def test_an_unproved_answer_is_not_called_optimal(tmp_path):
    optft.solve(copies("1..5", budget={"cost": 2}), solver="nsga2", report=tmp_path / "r.html")
    assert "Not proved" in (tmp_path / "r.html").read_text("utf-8")
    assert data_of(tmp_path / "r.html")["front"]["optimumLabel"] == "best found"


def test_a_part_that_never_fails_has_a_place_on_a_log_axis(tmp_path):
    parts = PART | {"b": {"reliability": 1, "cost": 5}}
    optft.pareto(problem({"choose": [*parts]}, parts), report=tmp_path / "r.html", plot=tmp_path / "p.svg")
    assert data_of(tmp_path / "r.html")["front"]["axes"][1]["drawable"][0] == near(0.01)


def test_a_front_of_50_000_points_can_be_mailed(tmp_path):
    """Each stage's dearer part buys the same for its price, so all 2**16 designs are on the front."""
    parts = {"cheap": {"reliability": 0.5}}
    parts |= {f"p{i}": {"reliability": 0.5 * math.exp(1e-5 * 2**i), "cost": 2**i} for i in range(16)}
    system = {"series": [{"choose": ["cheap", f"p{i}"]} for i in range(16)]}
    optft.pareto(problem(system, parts), report=tmp_path / "r.html")
    front = data_of(tmp_path / "r.html")["front"]
    assert len(front["points"]) < front["total"] == 2**16
    assert [front["points"][end]["losses"][0] for end in (0, -1)] == [0, 2**16 - 1]
    assert (tmp_path / "r.html").stat().st_size < 15e6


@pytest.mark.parametrize("command", ["evaluate", "solve", "pareto", "explain", "simulate", "check"])
def test_every_command_writes_a_report_that_names_its_run(tmp_path, command):
    source = tmp_path / "p.json"
    source.write_text(json.dumps({"measure": "reliability", "components": PART, "system": "a"}))
    run = CliRunner().invoke(app, [command, str(source), "--report", str(tmp_path / "r.html"), "--json"])
    page = (tmp_path / "r.html").read_text("utf-8")
    assert (run.exit_code, type(json.loads(run.stdout))) == (0, dict)
    assert f"optft {command} problem.yaml" in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize("option", ["report", "plot", "diagram", "out"])
def test_a_bad_path_is_refused_before_the_search(tmp_path, option):
    suffix = {"report": "html", "plot": "pdf", "diagram": "mmd", "out": "xlsx"}[option]
    for name, cause in [(f"missing/f.{suffix}", "folder does not exist"), ("f.txt", "must end in")]:
        with pytest.raises(optft.InputError, match=cause):
            optft.pareto(
                copies("1..3"), progress=lambda *_: pytest.fail("it began"), **{option: tmp_path / name}
            )


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def write():
        with files.replacing(tmp_path / "r.html") as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "r.html").write_text("old")
    with pytest.raises(optft.InputError, match="no space left"):
        write()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_plots_have_their_formats_and_set_no_name_as_a_formula(tmp_path):
    name = r"from $\frac to $5 <b>"
    optft.solve(copies("1..4", name=name, budget={"cost": 2}), plot=tmp_path / "p.svg")
    optft.evaluate(problem({"series": [name]}, {name: {"mttf": 9}}, horizon=1), plot=tmp_path / "p.PDF")
    optft.simulate(copies(2), runs=100, plot=tmp_path / "p.png")
    assert ElementTree.parse(tmp_path / "p.svg").getroot().tag.endswith("svg")
    assert "<!-- cost at most 2 -->" in (tmp_path / "p.svg").read_text("utf-8")
    assert (tmp_path / "p.PDF").read_bytes()[:4] == b"%PDF"
    assert (tmp_path / "p.png").read_bytes()[1:4] == b"PNG"


def test_a_workbook_has_numbers_and_no_formula(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 3)
    system = {"scheme": "parallel", "n": "1..3", "of": "=1+1"}
    given = problem(system, {"=1+1": PART["a"]}, name="=2+2", resources=["#N/A"])
    optft.pareto(given, out=tmp_path / "f.xlsx", designs=True)
    book = openpyxl.load_workbook(tmp_path / "f.xlsx")
    header, *rows = [*book["Front"].values, *list(book["Front 2"].values)[1:]]
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert (columns["cost"], columns["unreliability"]) == ((1, 2, 3), pytest.approx((0.1, 0.01, 0.001)))
    assert (columns["summary"][0], dict(book["About"].values)["name"]) == ("=1+1", "=2+2")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"n", "s"}


def routes(chart):
    """The labels along each way from in to out."""
    labels = dict(re.findall(r'(?m)^ *(n\d+)\W+?"(.*)"', chart))
    links = re.findall(r"(n\d+) --[>-] (n\d+)", chart)

    def onward(node):
        rests = [rest for source, target in links if source == node for rest in onward(target)] or [""]
        return [f"{labels[node]} {rest}".strip() for rest in rests]

    return sorted(" ".join(route.split()) for route in onward("n1"))


def test_a_diagram_has_the_paths_of_its_design():
    parts = dict.fromkeys("abcde", PART["a"])
    pairs = [{"scheme": "parallel", "members": [*names]} for names in ("ab", "cd")]
    assert routes(optft.evaluate(problem({"series": [*pairs, "e"]}, parts)).to_mermaid()) == [
        f"in {first} {second} e out" for first in "ab" for second in "cd"
    ]
    edges = [["in", "a"], ["in", "b"], ["a", "c"], ["b", "d"], ["a", "d"], ["c", "out"], ["d", "out"]]
    network = {"scheme": "network", "members": {name: name for name in "abcd"}, "edges": edges}
    assert routes(optft.solve(problem(network, parts)).to_mermaid()) == [
        f"in {pair} out" for pair in ("a c", "a d", "b d")
    ]


def test_a_diagram_keeps_names_as_text(tmp_path):
    name = '"] --> <b>`x` #1; fa:fa-car'
    front = optft.pareto(problem(name, {name: PART["a"]}), diagram=tmp_path / "d.mmd")
    [route] = routes(front[0].to_mermaid())
    assert not set(route) & set('"<>`]:')
    assert re.sub(r"#(\d+);", lambda code: chr(int(code[1])), route) == f"in {name} out"
    assert (tmp_path / "d.mmd").read_text("utf-8") == front[0].to_mermaid()


@pytest.mark.parametrize("ask", ["evaluate", "solve", "pareto", "explain", "simulate", "check"])
def test_results_show_themselves_in_a_notebook(ask):
    shown = getattr(optft, ask)(problem("<i>", {"<i>": PART["a"]}, name="<script>"))._repr_html_()
    assert not re.search("<i>|<script", shown)
    assert {"check": "one design", "simulate": "95% interval"}.get(ask, "<td>90%</td>") in shown


def test_a_result_without_a_design_shows_why_and_has_no_diagram():
    for ask in (optft.pareto, optft.solve):
        result = ask(example("web-service", budget__cost=1))
        assert "260.87" in result._repr_html_()
    with pytest.raises(ValueError, match="infeasible"):
        result.to_mermaid()


def test_a_plain_run_loads_nothing_for_reports():
    script = f"""
import sys, optft, optft.report.terminal.printing
optft.solve(optft.load({str(WEB)!r}))
assert not {{"jinja2", "matplotlib", "openpyxl", "plotly", "optft.questions.nearby_front"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_plain_run_loads_no_model_or_search_that_it_does_without():
    unused = [
        *("moocore", "numpy.polynomial", "scipy", "optft.analysis.changes", "optft.models.mission"),
        *("optft.models.upkeep.renewal", "optft.reading.tables.columns", "optft.results.explanation"),
        *("optft.solvers.exact.diagrams.driver", "optft.solvers.exact.halves", "optft.solvers.exact.regions"),
    ]
    script = f"""
import importlib.util, sys, optft
optft.solve(optft.load({str(WEB)!r}))
assert not (loaded := set({unused}) & set(sys.modules)), loaded
assert all(map(importlib.util.find_spec, {unused}))
"""
    subprocess.run([sys.executable, "-c", script], check=True)
