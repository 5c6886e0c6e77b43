"""The uncertainty command, and its part of the report."""

import json
import math
import re

import pytest
from support import single
from support.openpsa import call, one_event

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.cli.report import risk_history, write_report
from pm_reliability.decision.advisory import advisory
from pm_reliability.decision.situation import Situation
from pm_reliability.model.observation import Kind, Observation

SHORTER = {"name": "short", "plans": {"p": {"phases": [{"task": "u", "duration": 1}]}}}


@pytest.fixture
def model(write):
    def model(**spread):
        components = {"a": {"rate": 1e-4, **spread}, "b": {"rate": 1e-5}}
        tasks, gates = {"t": "g", "u": "b"}, {"g": {"or": ["a", "b"]}}
        data = single(components, tasks, [("t", 1)], gates, threshold=3e-4, alternatives=[SHORTER])
        return write("m.json", json.dumps(data))

    return model


def test_the_seed_settles_the_result(run, model):
    arguments = "uncertainty", model(error_factor=3), "--samples", 500, "--json", "--seed"
    first, again, other = (run(*arguments, seed) for seed in (1, 1, 2))
    assert first == again != other and first[::2] == (0, "")
    result = json.loads(first[1])
    assert result["mean"] == pytest.approx(1.1e-4, rel=1e-3) and list(result["components"]) == ["v.a"]
    assert result["percentiles"] == pytest.approx({"5": 3.667e-5, "50": 9e-5, "95": 2.5e-4}, rel=0.03)
    assert result["alternatives"]["short"]["over_threshold"] == 0 < result["over_threshold"] < 0.05


def test_the_text_names_what_is_certain(run, model):
    status, text, _ = run("uncertainty", model(error_factor=3), "--samples", 1)
    assert status == 0 and re.search(r"\nv\.a +100\.0%\n", text) and "\nshort " in text
    assert "in part: v.b. Without the unsure laws the risk would be 1.000e-05 of the 1.100e-04." in text


def test_nothing_unsure(run, model):
    status, text, errors = run("uncertainty", model(), "--json")
    result = json.loads(text)
    assert status == 0 and "error_factor: 3" in errors and result["components"] == {}
    assert [result["mean"], *result["percentiles"].values()] == pytest.approx([-math.expm1(-1.1e-4)] * 4)


def test_a_lost_mission_and_a_contradiction(run, model, write):
    failed = [{"at": 0.5, "failed": "p.a"}]
    arguments = "uncertainty", model(error_factor=3), "--samples", 50, "--at", 0.5, "--json", "--observations"
    result = json.loads(run(*arguments, write("o.json", json.dumps(failed)))[1])
    assert [result["mean"], result["over_threshold"], *result["percentiles"].values()] == [1] * 5
    assert result["components"] == {"v.a": 0}
    assert result["alternatives"]["short"]["percentiles"]["95"] == pytest.approx(1.5e-5, rel=1e-4)  # b by 1.5 h
    status, _, errors = run(*arguments, write("o.json", json.dumps([*failed, {"at": 0.5, "working": "p.g"}])))
    assert status == 2 and "o.json" in errors and "p.g" in errors


def test_a_law_with_no_value(run, write):
    write("t.xml", one_event(call("sqrt", call("normal-deviate", 0.01, 0.01))))
    path = write("m.json", json.dumps(single({}, {"t": {"openpsa": "t.xml"}}, [("t", 1)])))
    status, _, errors = run("uncertainty", path)
    assert status == 2 and "v.e has no value for some draws" in errors


def test_the_report(run, model, write):
    pytest.importorskip("matplotlib")
    report = write("r.html", "")
    assert run("report", model(error_factor=3), "-o", report)[0] == 0
    text = report.read_text(encoding="utf-8")
    shown = re.search(r"With the unsure rates: (\S+) to (\S+),", text).groups()
    assert [*map(float, shown)] == pytest.approx([3.667e-5, 2.5e-4], rel=0.01)
    section = text[text.index("<h2>How sure") : text.index("<h2>Importance")]
    assert ">short</text>" in section and ">mission threshold</text>" in section and "<td>v.a</td>" in section


def test_a_flight_with_a_standing_suspicion_gets_no_band(model, tmp_path, capsys):
    """In flight a suspicion counts as a failure, while the draws would explain it away."""
    pytest.importorskip("matplotlib")
    path, said = model(error_factor=3), (Observation(0.0, Kind.PROBABILITY, "p.a", 0.3),)
    figures = assess(Engine(load_model(path)), 0.0, said)
    result, situation = advisory(figures), Situation(0.0, 0.0, observations=said)
    write_report(tmp_path / "r.html", path, result, figures, risk_history(figures), figures.flight, situation=situation)
    assert "With the unsure rates" not in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "a suspicion stands" in capsys.readouterr().err
