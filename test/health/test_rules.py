from types import SimpleNamespace

import pytest
from support import CASES, SURVEY

from pm_reliability import load_model
from pm_reliability.formats.document import Source
from pm_reliability.formats.rules_file import read_rules
from pm_reliability.formats.yaml_file import parse_yaml
from pm_reliability.health.peers import Knowledge, Peers
from pm_reliability.health.rules import Alarm, Reading
from pm_reliability.health.watch import Watch
from pm_reliability.model.observation import Kind, Observation

MODEL = load_model(SURVEY)
FAILED = Alarm(Kind.FAILED)


def rules_of(*rules, model=MODEL):
    text = f"{{format: 1, platforms: {{{next(iter(model.platforms))}: {{rules: [{', '.join(rules)}]}}}}}}"
    return read_rules(parse_yaml(text, Source("rules.yaml", warnings=[])), model)


def watching(*rules):
    watch = Watch(MODEL, ["uav1"], rules_of(*rules))
    watch.monitor.start = 0.0
    return watch


def send(watch, now, level, stamp=0.0, name="s"):
    """Plain data in the shape that a bag reader gives."""
    status = SimpleNamespace(name=name, hardware_id="x", level=level, message="", values=[])
    watch.take("/diagnostics", SimpleNamespace(status=[status]), stamp, now)
    return known(watch, now)


def known(watch, now):
    situation = watch.situation(now)
    return [(one.at, one.kind.value) for one in situation.observations], [doubt.text for doubt in situation.doubts]


@pytest.mark.parametrize(
    ("condition", "value", "reading"),
    [
        ("failed_if: Fail", "FAIL", FAILED),
        ("failed_if: Fail", "Ok", Reading.WORKING),
        ("failed_if: Fail", "Unknown", Reading.UNREADABLE),
        ("failed_if: Fail, working_if: Ok", "Calibrating", Reading.ALIVE),
        ("failed_if: {above: 15}", "0x10", FAILED),
        ("failed_if: {above: 15}", "inf", FAILED),
        ("failed_if: {below: -5}", "inf", Reading.UNREADABLE),
        ("failed_if: {above: 15}", float("nan"), Reading.UNREADABLE),
        ("failed_if: {above: 15}", "many", Reading.UNREADABLE),
        ("failed_if: true", 1, FAILED),
        ("failed_if: [2, 3]", "3.0", FAILED),
        ("working_if: Ok", "Broken", FAILED),
        ("failed_if: {below: 1}, degraded_if: {below: 5}, rate: 3.6 /h", 4, Alarm(Kind.RATE, pytest.approx(1e-3))),
        ("suspect_if: odd, probability: 20%", "odd", Alarm(Kind.PROBABILITY, 0.2)),
    ],
)
def test_reading_values(condition, value, reading):
    assert (
        rules_of(f"{{status: s, key: k, subject: gps, {condition}}}").platforms["uav1"].rules[0].read(value) == reading
    )


def test_a_rule_can_say_that_a_module_is_on_its_spare():
    rules = rules_of(
        "{status: s, subject: power, state_if: WARN, state: spare}", model=load_model(CASES / "storm.yaml")
    )
    assert [rules.platforms["p"].rules[0].read(level) for level in ("WARN", "ERROR")] == [
        Alarm(Kind.STATE, 0, "spare"),
        FAILED,
    ]


def test_debounce_keeps_the_first_time_even_if_the_source_falls_silent():
    watch = watching("{status: s, subject: gps, debounce: 2}")
    for now, level in [(1, 0), (2, 2), (3, 0), (4, 2), (5, 2)]:
        send(watch, now, level)
    assert known(watch, 5.9) == ([(3, "working")], [])
    assert known(watch, 6) == ([(3, "working"), (4, "failed")], [])


def test_a_fault_that_does_not_latch_is_withdrawn_and_can_come_again():
    watch = watching("{status: s, subject: gps, latch: false}")
    assert [send(watch, now, level)[0] for now, level in [(1, 2), (2, 0), (3, 2)]] == [
        [(1, "failed")],
        [(2, "working")],
        [(2, "working"), (3, "failed")],
    ]


def test_late_messages():
    watch = watching("{status: s, subject: gps}")
    assert send(watch, 100, 0, stamp=50)[1] == ["s is stale"]  # old good news is not fresh
    assert send(watch, 100_000, 0, stamp=7)[1] == []  # so old that it is another clock's
    assert send(watch, 100_001, 2, stamp=99_990)[0] == [(50, "working"), (99_990, "failed")]


@pytest.mark.parametrize(
    ("silence", "want"),
    [
        ("unknown", ([(1, "working")], ["s is stale"])),
        ("ignore", ([(1, "working")], [])),
        ("failed", ([(1, "working"), (6, "failed")], [])),
    ],
)
def test_what_silence_means(silence, want):
    watch = watching(f"{{status: s, subject: gps, silence: {silence}}}")
    send(watch, 1, 0)
    assert known(watch, 6) == ([(1, "working")], []) and known(watch, 6.5) == want


def test_a_gated_source_is_not_believed_nor_failed_by_silence_while_its_gate_is_shut():
    watch = watching("{status: s, subject: gps, only_while: link, silence: failed}", "{name: link, status: l}")
    send(watch, 1, 0, name="l"), send(watch, 1, 0), send(watch, 2, 2, name="l")
    assert send(watch, 3, 2) == send(watch, 20, 2, name="l") == ([(1, "working")], ["link reports a fault"])


def test_a_node_left_over_from_an_earlier_flight_is_not_believed():
    watch = Watch(MODEL, ["uav1"])
    peers = Peers(watch, "uav1")
    old = (Observation(500.0, Kind.FAILED, "uav1.gps"), Observation(501.0, Kind.SWITCH, "land_now"))
    peers.hear("", Knowledge(1000.0, MODEL.digest, "", 100.0, old), 1000.0)
    assert (
        watch.monitor.start is None
        and not watch.situation(1000.0).observations
        and "another flight" in peers.warnings()[0]
    )
    peers.hear("", Knowledge(520.0, MODEL.digest, "", 100.0, old), 520.0)
    assert watch.monitor.start == 100 and len(watch.situation(520.0).observations) == 2 and not peers.warnings()


def test_the_ground_station_allows_for_a_vehicle_that_started_late():
    watch = Watch(load_model(CASES / "rendezvous.yaml"), [])
    peers = Peers(watch, "")
    peers.hear("p2", Knowledge(1900.0, "", "", 1900.0, ()), 1900.0)
    peers.hear("p1", Knowledge(1900.0, "", "", 100.0, ()), 1900.0)
    situation = peers.completed(watch.situation(1900.0))
    assert (situation.at, situation.delays) == (0.5, {"p2": 0.5})


def test_direct_observations_are_a_sign_of_health_only_while_they_keep_coming():
    watch = Watch(MODEL, ["uav1"])
    watch.tell(Observation(0.0, Kind.WORKING, "gps"), 1.0, "uav1")
    assert [bool(watch.situation(now).doubts) for now in (1, 6, 7)] == [False, False, True]


def test_a_stream_of_times_remaining_keeps_when_each_phase_began():
    watch = watching()
    for second in range(1, 700):
        watch.tell(
            Observation(0.0, Kind.PHASE, "", 5000.0 - 2 * second, "outbound" if second < 350 else "search"),
            second,
            "uav1",
        )
    times = [one.at for one in watch.situation(700).observations]
    assert len(times) == 256 and {1, 350, 699} <= set(times)
