"""What one value means."""

import numpy as np
import pytest
from support import CASES
from support.flights import rules_of

from pm_reliability import InputError, load_model
from pm_reliability.health.rules import Alarm, Reading
from pm_reliability.model.observation import Kind

FAILED = Alarm(Kind.FAILED)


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
        ("failed_if: {bit: 2}", 0b0100, FAILED),
        ("failed_if: {bit: 2}", 0b1011, Reading.WORKING),
        ("failed_if: {bit: [0, 4]}", "0x10", FAILED),
        ("failed_if: {bit: 0}", np.uint64(2**63 + 1), FAILED),
        ("failed_if: {bit: 0}", "many", Reading.UNREADABLE),
        ("failed_if: {not: {bit: 1}}", 1, FAILED),
        ("failed_if: {not: {bit: 1}}", 2, Reading.WORKING),
        ("failed_if: {not: {bit: 1}}", float("nan"), Reading.UNREADABLE),
        ("failed_if: {contains: 22}", np.array([21, 22], dtype=np.uint8), FAILED),
        ("failed_if: {contains: [22, 24]}", bytes([24]), FAILED),
        ("failed_if: {contains: 22}", [], Reading.WORKING),
        ("failed_if: {contains: 22}", [221], Reading.WORKING),
        ("failed_if: {contains: gps}", "imu, gps", FAILED),
        ("failed_if: {below: 3}, unmeasured_if: -1", "-1.0", Reading.UNMEASURED),
        ("failed_if: 1, event: true", 2, Reading.ALIVE),
    ],
)
def test_reading_values(condition, value, reading):
    assert rules_of(f"{{status: s, key: k, subject: gps, {condition}}}").rules[0].read(value) == reading


def test_a_rule_can_say_that_a_module_is_on_its_spare():
    rules = rules_of(
        "{status: s, subject: power, state_if: WARN, state: spare}", model=load_model(CASES / "storm.yaml")
    )
    assert [rules.rules[0].read(level) for level in ("WARN", "ERROR")] == [Alarm(Kind.STATE, 0, "spare"), FAILED]


@pytest.mark.parametrize(
    ("rule", "flight", "message"),
    [
        ("{status: s, key: k, subject: gps, failed_if: {bit: 64}}", "", "a whole number from 0 to 63"),
        ("{status: s, key: k, subject: gps, failed_if: {bit: 1, above: 2}}", "", "cannot stand together"),
        ("{status: s, subject: gps, failed_if: {contains: 1}}", "", "need a key or field"),
        ("{log: ERR, subject: gps, failed_if: 1}", "", "needs a field"),
        ("{subject: gps, first_of: []}", "", "at least one entry"),
        ("{subject: gps, first_of: [{status: s, subject: vio}]}", "", "subject belongs to the rule"),
        ("", "{status: s, key: k}", "needs one of the keys flying_if"),
        ("", "{status: s, key: k, phases: {serach: 1}}", "did you mean 'search'"),
        ("", "{status: s, key: k, alternatives: {return_hom: 1}}", "did you mean 'return_home'"),
    ],
)
def test_mistakes_are_refused_with_their_line(rule, flight, message):
    with pytest.raises(InputError, match=f"rules.yaml:1: .*{message}"):
        rules_of(rule, flight=[flight])


@pytest.mark.parametrize(
    ("source", "message"),
    [("status: s", "give the key or field to read"), ("topic: /a, type: a/msg/B", "a rule needs a status, or else")],
)
def test_a_missing_key_is_not_blamed_on_the_condition(source, message):
    with pytest.raises(InputError, match=message) as refusal:
        rules_of(f"{{{source}, subject: gps, failed_if: true}}")
    assert "unknown level" not in str(refusal.value)
