"""Entries under `measures`: what is refused, and what a node says of those that give nothing."""

import pytest
from support import CONFIG
from support.px4_flights import north

from pm_reliability import load_model
from pm_reliability.formats.rules_file import load_rules
from pm_reliability.health.messages import Message
from pm_reliability.health.platform import PlatformHealth
from pm_reliability.model.observation import Kind

MODEL = CONFIG / "px4_model.yaml"
HEAD = "format: 1\nplatforms:\n  uav1:\n    rules: []\n    measures:\n"


def health(write, *entries, more=""):
    model = load_model(MODEL)
    text = HEAD + "".join(f"      - {entry}\n" for entry in entries) + more
    return PlatformHealth(model, "uav1", load_rules(write("rules.yaml", text), model).platforms["uav1"])


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{log: A}", "expected one of the keys position, home, share_left, time_left"),
        ("{log: A, postion: [a, b]}", "did you mean 'position'"),
        ("{log: A, position: lat}", "the latitude and the longitude"),
        ("{log: A, home: [a, b], subject: battery}", "subject does not go with home"),
        ("{log: A, share_left: a}", "share_left needs a subject"),
        ("{log: A, share_left: a, subject: batery}", "did you mean"),
        ("{log: A, time_left: a, subject: flight}", "is not a component of uav1"),
        ("{log: A, share_left: a, subject: battery, scale: 0}", "scale"),
        ("{log: A, position: [a, b], only_while: fix}", "unknown rule 'fix'"),
        ("{topic: /fix, position: [a, b]}", "a type such as"),
        ("{status: GPS, position: [a, b], valid_if: {c: 1}}", "use only_while"),
    ],
)
def test_a_mistake_is_refused_with_its_line(run, write, entry, words):
    status, _, errors = run("check", MODEL, "--health", write("rules.yaml", f"{HEAD}      - {entry}\n"))
    assert status == 2 and "rules.yaml:6: " in errors and words in errors


def test_a_missing_scale_is_named(write):
    vehicle = health(write, "{log: A, position: [lat, lon]}", "{log: A, share_left: percent, subject: battery}")
    for second in range(6):
        vehicle.take(Message("A", {"lat": 470000000, "lon": 80000000, "percent": 80}), second, flying=False)
    warnings = " ".join(vehicle.warnings(6))
    assert not vehicle.measured()
    assert "the position cannot be 4.7e+08" in warnings and "the charge of uav1.battery cannot be 80" in warnings


@pytest.mark.parametrize(("landed", "metres", "replaced"), [(1, 50e3, True), (1, 2e3, False), (0, 50e3, False)])
def test_an_old_home_gives_way_only_to_a_vehicle_that_is_parked_at_another_site(write, landed, metres, replaced):
    flight = "    flight: [{log: S, field: landed, ground_if: 1}]\n"
    vehicle = health(write, "{log: P, position: [lat, lon]}", "{log: H, home: [lat, lon]}", more=flight)
    vehicle.take(Message("H", north(0), stamp=100.0), 1000, flying=False)
    for second in range(1000, 1005):
        vehicle.take(Message("S", {"landed": landed}), second, flying=False)
        vehicle.autopilot_says(second)
        vehicle.take(Message("P", north(metres)), second, flying=False)
    homes = [said.point[0] for said in vehicle.measured() if said.kind is Kind.HOME]
    assert homes == ([47, north(metres)["lat"]] if replaced else [47])
