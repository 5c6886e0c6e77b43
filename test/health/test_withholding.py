"""Settings that autopilots need: withholding whatever the risk, missing keys, and several hardware ids."""

from types import SimpleNamespace

import pytest
from support.flights import ERROR, MODEL, OK, WARN, Flown, diagnostics, rules_of

from pm_reliability import InputError
from pm_reliability.health.messages import Message
from pm_reliability.health.platform import PlatformHealth
from pm_reliability.health.rules import PlatformRules


def with_keys(**values):
    pairs = [SimpleNamespace(key=key, value=value) for key, value in values.items()]
    status = SimpleNamespace(name="s", hardware_id="x", level=OK, message="", values=pairs)
    return Message("/diagnostics", SimpleNamespace(status=[status]))


def test_a_fault_that_lasts_withholds_continue_however_small_its_risk():
    flown = Flown("{status: s, subject: gps, degraded_if: WARN, rate: 1e-9 /h, withhold_after: 2}")
    inhibits = [flown.send(now, s=level)[1] for now, level in enumerate([WARN, OK, WARN, WARN, WARN, OK])]
    assert inhibits == [[], [], [], [], ["s reports a fault"], []]


def test_it_withholds_though_its_failure_is_known_already():
    assert Flown("{status: s, subject: gps, withhold_after: 0}").send(1, s=ERROR) == (
        [(1, "failed")],
        ["s reports a fault"],
    )


@pytest.mark.parametrize(("last", "inhibits"), [("Fail", []), ("Ok", ["s [k] is stale"])])
def test_a_key_that_goes_missing_has_recovered_only_if_it_was_at_fault(last, inhibits):
    flown = Flown("{status: s, key: k, subject: gps, failed_if: Fail, latch: false, absent_clears: true}")
    flown.vehicle.hear(with_keys(k=last), 1)
    for now in range(2, 10):
        flown.vehicle.hear(with_keys(), now)
    assert flown.known(9)[1] == inhibits
    assert not flown.advisory(9).faults


def test_a_key_that_was_never_there_has_not_recovered():
    flown = Flown("{status: s, key: k, subject: gps, failed_if: Fail, absent_clears: true}")
    flown.vehicle.hear(with_keys(), 1)
    assert flown.known(1) == ([], ["s [k] has never been heard"])


def test_only_a_key_can_be_absent():
    with pytest.raises(InputError, match="absent_clears needs a status and a key"):
        rules_of("{status: s, subject: gps, absent_clears: true}")


@pytest.mark.parametrize(
    ("hardware_id", "is_heard"), [("a.1", True), ("/dev/tty0", True), ("a.12", False), ("ab1", False)]
)
def test_hardware_ids(hardware_id, is_heard):
    rules = PlatformRules(("a.1", "/dev/*"), rules_of("{status: s, subject: gps}").rules)
    findings = PlatformHealth(MODEL, "uav1", rules).take(diagnostics({"s": OK}, hardware_id), 1, flying=True)
    assert bool(findings) == is_heard


def test_a_node_names_the_parts_that_only_a_log_would_tell_of():
    rules = rules_of("{log: ERR, field: ECode, subject: gps, failed_if: 1, event: true}").live()
    assert PlatformHealth(MODEL, "uav1", rules).warnings(1) == ["not measured: uav1.gps"]
