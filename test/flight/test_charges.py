"""The charge left, in a node. The corridor's plan takes 22 min, and its pack lasts 30 min."""

import random

from support import CASES
from support.fleets import flying

from pm_reliability import load_model

CORRIDOR = load_model(CASES / "corridor.yaml")


def charge(fleet, seconds, node="uav1", source=""):
    fleet.tell(node, "remaining", "uav1.charge", seconds, source=source)


def test_the_source_with_the_least_charge_counts_until_it_says_otherwise():
    fleet = flying(CORRIDOR)
    charge(fleet, 900, source="coulombs")
    charge(fleet, 1800, source="voltage")
    fleet.wait(2)
    assert [fleet.advisory(node).recommended for node in fleet.nodes] == ["return_home"] * 2
    assert not fleet.advisory().faults
    charge(fleet, 2200, source="coulombs")
    charge(fleet, 2200, source="voltage")
    fleet.wait(2)
    assert [fleet.advisory(node).advice for node in fleet.nodes] == ["continue"] * 2


def test_advice_to_return_does_not_flip_back_on_noise():
    fleet, chance, advice = flying(CORRIDOR), random.Random(1), []
    for second in range(150):
        charge(fleet, 1780 - 2 * second + chance.uniform(-40, 40))
        fleet.wait(1)
        advice.append(fleet.advisory("uav1").advice)
    turned = advice.index("reconfigure")
    assert turned > 10 and set(advice[turned:]) == {"reconfigure"}


def test_one_told_to_the_ground_station_is_believed_at_once_and_cannot_be_withdrawn():
    fleet = flying(CORRIDOR)
    fleet.cut = {"uav1"}
    charge(fleet, 900, node=None)
    fleet.wait(1)
    assert (fleet.advisory().advice, fleet.advisory("uav1").advice) == ("reconfigure", "continue")
    fleet.cut = set()
    fleet.wait(3)
    assert fleet.advisory("uav1").advice == "reconfigure"
    fleet.tell(None, "withdraw", "uav1.charge")
    fleet.wait(3)
    assert [fleet.advisory(node).advice for node in fleet.nodes] == ["reconfigure"] * 2
    charge(fleet, 2200, node=None)
    fleet.wait(3)
    assert [fleet.advisory(node).advice for node in fleet.nodes] == ["continue"] * 2


def test_a_report_of_charge_does_not_explain_a_failure_or_a_suspicion_away():
    for kind, value in (("failed", 0.0), ("frozen", 0.5)):
        fleet = flying(CORRIDOR)
        fleet.tell("uav1", kind, "charge", value)
        fleet.wait(2)
        charge(fleet, 1800)
        fleet.wait(2)
        assert fleet.advisory("uav1").advice == "no_safe_option" and not fleet.advisory("uav1").warnings


def test_a_report_outlasts_its_flight_until_another_shows_a_swap():
    fleet = flying(CORRIDOR)
    charge(fleet, 900)
    fleet.wait(60)
    fleet.tell("uav1", "finished")
    fleet.wait(600)
    assert [fleet.advisory(node).inhibits for node in fleet.nodes] == [["next_flight"]] * 2
    charge(fleet, 1800, source="crew")
    fleet.wait(2)
    assert [fleet.advisory(node).advice for node in fleet.nodes] == ["continue"] * 2
