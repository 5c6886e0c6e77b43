"""Routes, deadlines, sets and write-offs in the report."""

import json
import re

import pytest
from support import CASES, model_of
from support.browser import open_page
from support.fleets import flying
from support.pages import searchers

from pm_reliability.formats.logs.journal import Header
from pm_reliability.formats.logs.journal_keeper import Journal
from pm_reliability.formats.logs.restart import Anchor
from pm_reliability.model.geography import Point


def seconds_of(text):
    minutes, seconds = text.split(":")
    return 60 * int(minutes) + int(seconds)


def test_the_time_to_turn_back(run, write):
    cases = json.loads((CASES / "expected_routes.json").read_text())
    case = next(case for case in cases if case["title"] == "enough charge to get home, not to finish")
    until = case["expect"]["alternatives"]["return_home"]["until"]
    said, report = write("o.json", json.dumps(case["observations"])), write("r.html", "")
    assert run("report", CASES / "corridor.yaml", "--at", 200, "--observations", said, "-o", report)[0] == 0
    with open_page(report.as_uri()) as page:
        words = re.fullmatch(r"return_home: possible for another (\S+), until (\S+)", page.inner_text("#deadline"))
        assert [*map(seconds_of, words.groups())] == pytest.approx([until - 200, until], abs=2)
        for name, other in case["expect"]["alternatives"].items():
            shown = page.inner_text(f"#alternatives tr:has-text('{name}')").split()[-1]
            assert seconds_of(shown) == pytest.approx(other["until"], abs=2)
        assert "15:00; the plan needs 18:47" in page.inner_text("#platforms")
        assert "1.000e-03 (1 in 1,000)" in page.inner_text("header")
        assert {"home", "bend", "far", "field", "uav1"} <= set(page.locator(".map text").all_text_contents())
        assert page.locator(".map > .way-out").is_visible()
        page.set_viewport_size({"width": 360, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_instances_sets_and_write_offs_among_the_observations(run, write):
    said = [
        {"at": 100, "failed": "a.camera"},
        {"at": 110, "switch": "cover(a,c) + home(b)"},
        {"at": 120, "platform": "b", "written_off": True},
        {"at": 300, "failed": "c.camera"},
    ]
    observations, report = write("o.json", json.dumps(said)), write("r.html", "")
    assert run("report", CASES / "patrol.yaml", "--at", 310, "--observations", observations, "-o", report)[0] == 0
    text = report.read_text(encoding="utf-8")
    assert "<title>RECONFIGURE" in text and "<td>b</td><td>✖ written off" in text and "<h2>Map" not in text
    assert ">switch to cover(a,c) + home(b)</text>" in text and "c.camera failed at 5:00" in text
    assert ">a's search</text>" in text


def test_a_journal_gives_the_way_flown_and_who_had_acknowledged(run, write, tmp_path):
    data = searchers(["a", "b", "c"], lanes=2)
    fleet, path = flying(model_of(data)), tmp_path / "ground.jsonl"
    ground = fleet.nodes[None]

    def anchor():
        return Anchor(fleet.now(None), 1, fleet.now(None), 1.7e9 + fleet.now(None))

    journal = Journal(path, Header(fleet.model.digest, "", "", 0.1, False), ground, anchor())

    def fly(steps):
        for _ in range(steps):
            fleet.tell("a", "position", "a", point=Point(47.4 + fleet.time * 3e-5, 8.54 - fleet.time * 1e-4))
            fleet.wait(2, step=2)
            now = fleet.now(None)
            journal.note(anchor(), ground.concerns(now))
            journal.advised(ground.situation(now), fleet.advisory(), frozenset(), now)

    fly(15)
    fleet.cut = {"c"}
    fleet.tell(None, "switch", "home(b) + home(c)")
    fly(5)
    fleet.tell("a", "failed", "a.motors")
    fly(15)
    journal.close()

    report = write("r.html", "")
    assert run("replay", write("m.json", json.dumps(data)), path, "--report", report)[0] == 0
    text = report.read_text(encoding="utf-8")
    assert "b has acknowledged; c has not acknowledged." in text and ">c: silent</text>" in text
    assert len(re.search(r'class="flown hue0" points="([^"]*)"', text)[1].split()) >= 5
    assert ">flown later</text>" in text
