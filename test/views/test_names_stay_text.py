import json
import subprocess
from xml.etree import ElementTree

import pytest
from support import CASES, SURVEY, expected, single
from support.browser import HOSTILE, open_page

from pm_reliability.views.text import printable


@pytest.fixture
def hostile(write):
    data = single(
        {HOSTILE: {"rate": 0.1}, "b": {"rate": 0.1}},
        {HOSTILE: {"and": [HOSTILE, f"g{HOSTILE}"]}},
        [(HOSTILE, 1)],
        {f"g{HOSTILE}": "b"},
    )
    data["mission"]["alternatives"] = [{"name": f"\x1b[2J</svg>{HOSTILE}", "plans": data["mission"]["plans"]}]
    data["platforms"]["</text><script>alert(1)</script>"] = {"vehicle": "v"}
    return write("m.json", json.dumps(data))


def test_in_the_report(run, hostile, write):
    said, report = write("o.json", json.dumps([{"at": 0.5, "failed": f"p.{HOSTILE}"}])), write("r.html", "")
    assert run("report", hostile, "--at", 0.5, "--observations", said, "-o", report)[0] == 0
    with open_page(report.as_uri()) as page:
        assert page.locator("img, script").count() == 0
        assert f"p.{HOSTILE} failed" in page.inner_text("#reason")
        assert f"✖ {HOSTILE}" in page.locator(".tree .failed text").all_text_contents()
        assert HOSTILE in page.locator("svg:not(.tree) text").all_text_contents()


@pytest.mark.parametrize("form", ["dot", "bdd-dot"])
def test_in_graphviz(run, hostile, form):
    drawn = subprocess.run(
        ["dot", "-Tsvg"],
        input=run("export", hostile, f"v.{HOSTILE}", "--to", form)[1],
        capture_output=True,
        text=True,
        check=True,
    )
    texts = {text.text for text in ElementTree.fromstring(drawn.stdout).iterfind(".//{*}text")}
    assert texts == {f"v.{HOSTILE}", HOSTILE, "b", *({"0", "1"} if form == "bdd-dot" else {"AND", "OR", f"g{HOSTILE}"})}


def test_in_the_terminal(run, hostile):
    assert all("\x1b" not in run(command, hostile)[1] for command in ("analyze", "what-if", "modes", "importance"))
    assert "\\x1b[2J" in run("analyze", hostile)[1] and printable("é\n\u202e") == "é\\n\\u202e"


def test_the_report_has_all_its_parts_works_offline_and_prints(run, write, tmp_path):
    said = write("o.yaml", "[{at: 899, working: uav1.gps}, {at: 900, failed: uav1.gps}]")
    run("report", SURVEY, "--at", 900, "--observations", said, "-o", tmp_path / "r.html")
    with open_page((tmp_path / "r.html").as_uri()) as page:
        assert page.inner_text("h1") == "➜ RECONFIGURE: land_now"
        assert page.inner_text("#unreliability") == f"{expected('survey.yaml', 'redundancy lost')['unreliability']:.3e}"
        assert page.locator("h2").all_inner_texts() == [
            "Timeline", "Failure per segment", "Remaining risk over time", "Alternatives", "Importance",
            "Likeliest failure modes", "If this fails next", "Fault trees", "Assumptions",
        ]  # fmt: skip
        assert page.locator("svg").count() == 4 + 3 and page.locator(".tree .failed").count() == 2
        assert json.loads(run("check", SURVEY, "--json")[1])["hash"] in page.inner_text("body")
        assert page.evaluate("document.documentElement.scrollWidth") == 1280
        assert 2 <= page.pdf().count(b"/Type /Page\n") <= 5


@pytest.mark.parametrize(
    ("model", "at", "said", "words"),
    [
        (SURVEY, 900, "[{at: 900, failed: uav1.battery}]", "cannot be flown"),
        (SURVEY, 9999, "[]", "No required phase is left"),
        (CASES / "storm.yaml", 0, "[]", "icing"),
    ],
)
def test_reports_of_lost_finished_and_stormy_missions(run, write, model, at, said, words):
    report = write("r.html", "")
    assert run("report", model, "--at", at, "--observations", write("o.yaml", said), "-o", report)[0] == 0
    assert words in report.read_text()
