import json
import math

import pytest
from support import BENCH, CASES, CONFIG, SURVEY, expected

import pm_reliability
from pm_reliability import Analyzer, InputError, load_model
from pm_reliability.reference import paths


def test_tables_are_readable(run):
    status, output, _ = run("analyze", SURVEY, "--at", "15 min")
    assert status == 0 and output.startswith("CONTINUE at 900 s: mission unreliability ")
    assert "uav1.search " in output and "return_home " in output


def test_summary_has_no_breakdown(run):
    data = json.loads(run("analyze", SURVEY, "--summary", "--json")[1])
    assert "segments" not in data and data["platforms"]["uav1"].keys() == {"unreliability", "phase"}


def test_a_contradiction_names_its_lines(run, write):
    said = "- {at: 1, working: uav1.camera}\n- {at: 5, failed: uav1.navigation}\n- {at: 9, working: uav1.vio}\n"
    for command in ("analyze", "simulate"):
        status, output, errors = run(command, SURVEY, "--at", 10, "--observations", write("o.yaml", said))
        assert (status, output) == (2, "")
        assert errors.endswith(
            "o.yaml:3: these cannot all be true: uav1.navigation failed at 5 (line 2); uav1.vio working at 9 (line 3)\n"
        )


def test_a_gate_that_nothing_can_explain(run, write):
    status, _, errors = run("analyze", SURVEY, "--observations", write("o.yaml", "- {at: 0, failed: uav1.navigation}"))
    assert status == 2 and "nothing in the model can explain this: uav1.navigation failed at 0" in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "missing.yaml"], "missing.yaml: cannot be read: No such file"),
        (["analyze", SURVEY, "--at", "1:30"], "could be hours and minutes or minutes and seconds"),
        (["analyze", SURVEY, "--at", "nan"], "--at: 'nan' is not a time"),
        (["what-if", SURVEY, "--platform", "uav"], "did you mean 'uav1'"),
        (["report", SURVEY, "-o", "/no/such/folder/r.html"], "cannot be written"),
        (["export", SURVEY, "scout.serch", "--to", "dot"], "did you mean 'scout.search'"),
    ],
)
def test_bad_input_exits_2(run, arguments, message):
    status, _, errors = run(*arguments)
    assert status == 2 and message in errors


def test_observations_after_the_time_asked_about_are_ignored_with_a_warning(run, write):
    _, output, errors = run("analyze", SURVEY, "--observations", write("o.yaml", "- {at: 5, failed: uav1.battery}"))
    assert output.startswith("CONTINUE") and "1 of 1 observations are later than --at 0" in errors


def test_an_infinite_worth_is_strict_json(run, write):
    output = run("importance", CASES / "two_modes.yaml", "--json")[1]
    assert json.loads(output, parse_constant=pytest.fail)["components"]["p.A"]["reduction_worth"] == math.inf
    assert "infinite" in run("importance", CASES / "two_modes.yaml")[1]


def test_verify_passes_and_can_fail(run, monkeypatch):
    status, output, _ = run("verify", CASES / "rendezvous.yaml", "--samples", 20000, "--json")
    checks = json.loads(output)["checks"]
    assert status == 0 and [one["agrees"] for one in checks] == [True] * 8
    assert "for the initial figure only" in run("verify", CASES / "rendezvous.yaml", "--at", 1, "--samples", 20000)[1]
    monkeypatch.setattr(paths, "mission_unreliability", lambda world: 0.0327)
    status, output, _ = run("verify", CASES / "rendezvous.yaml", "--samples", 20000)
    assert status == 1 and "DISAGREES" in output


def test_simulate_says_when_it_saw_too_few_failures(run):
    assert "too few failures" in run("simulate", SURVEY, "--samples", 1000)[1]
    low, high = json.loads(run("simulate", SURVEY, "--samples", "1e5", "--seed", 2, "--json")[1])["interval"]
    assert low < expected("survey.yaml", "initial")["unreliability"] < high


def test_orders_compares_every_scheme(run):
    rows = {row["scheme"]: row for row in json.loads(run("orders", BENCH / "sar.yaml", "--json")[1])["orders"]}
    assert list(rows) == ["BOI", *"12345678", "search"]
    assert all(sorted(row["order"]) == sorted(rows["BOI"]["order"]) for row in rows.values())
    assert rows["search"]["rows"] < rows["BOI"]["rows"] / 2


@pytest.mark.parametrize("name", ["search_and_rescue", "ardupilot_model", "mavros_model", "px4_model"])
def test_the_shipped_models_and_rules_are_clean(run, name):
    health = CONFIG / f"{name.removesuffix('_model')}_health.yaml"
    status, output, errors = run("check", CONFIG / f"{name}.yaml", "--health", health)
    assert (status, errors) == (0, "") and output.startswith("Valid")
    assert Analyzer(load_model(CONFIG / f"{name}.yaml")).analyze(summary=True).advice == "continue"


def test_the_public_surface_is_what_the_manual_promises():
    assert pm_reliability.__all__ == ["Analyzer", "InputError", "load_model"]
    assert [name for name in vars(Analyzer) if name[0] != "_"] == ["compile", "analyze", "importance", "what_if"]
    analyzer = Analyzer(load_model(SURVEY))
    for at, observations in [
        (-1.0, []),
        (math.nan, []),
        (0, [{"at": 0, "failed": "gps"}]),
        (0, {"at": 0}),
        (0, [None]),
    ]:
        with pytest.raises(InputError):
            analyzer.analyze(at, observations)
