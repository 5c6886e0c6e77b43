"""The choice of a set, in nodes. In the patrol a, b and c search for 20, 19 and 17 min."""

import random
from itertools import groupby

import pytest
from support import CASES
from support.fleets import flying

from pm_reliability import load_model

PATROL = load_model(CASES / "patrol.yaml")
CORRIDOR = load_model(CASES / "corridor.yaml")
HOUR = 3600


def after_a_fault(*silent):
    fleet = flying(PATROL)
    fleet.wait(297, step=99)
    fleet.wait(2)
    fleet.cut = set(silent)
    fleet.wait(8)
    fleet.tell("a", "failed", "camera")
    fleet.wait(2)
    return fleet


def recommended_with(fleet, rates):
    for name, rate in rates.items():
        fleet.tell(name, "rate", "camera", rate / HOUR)
    fleet.wait(2)
    return fleet.advisory().recommended


def test_the_helper_changes_only_for_one_that_is_clearly_better():
    fleet = after_a_fault()
    near = [recommended_with(fleet, {"b": b, "c": c}) for b, c in [(1e-3, 1.1e-3), (1.1e-3, 1e-3)] * 2]
    assert len(set(near)) == 1
    assert recommended_with(fleet, {"b": 3e-3, "c": 1e-3}) == "cover(a,c)"
    assert recommended_with(fleet, {"b": 1e-3, "c": 3e-3}) == "cover(a,b)"


def test_a_preferred_set_comes_back_only_with_a_margin():
    fleet = after_a_fault()
    # With both cameras at r, the better cover has 1.0e-3 per 1.5e-3 /h of it, so the threshold is near 4e-3 /h.
    rates = [3.5e-3, 4.2e-3, 3.9e-3, 4.2e-3, 3.9e-3, 3e-3]
    advice = [recommended_with(fleet, {"b": rate, "c": rate})[:4] for rate in rates]
    assert advice == ["cove", "home", "home", "home", "home", "cove"]


@pytest.mark.parametrize(("silent", "helper"), [("b", "c"), ("c", "b")])
def test_work_goes_to_an_equal_that_is_not_silent(silent, helper):
    advisory = after_a_fault(silent).advisory()
    assert advisory.recommended == f"cover(a,{helper})" and "in doubt" not in advisory.reason


def test_work_that_goes_to_a_silent_platform_says_so():
    advisory = after_a_fault("b", "c").advisory()
    helper = advisory.recommended[-2]
    assert f"{helper} (in doubt, yet handed work): finish" in advisory.reason
    assert f"Caution: {helper} is silent" in advisory.reason


def test_the_set_in_force_is_listed_and_a_second_fault_gets_fresh_advice():
    fleet = after_a_fault()
    fleet.tell(None, "switch", "cover(a,c)")
    fleet.wait(3)
    advisory = fleet.advisory()
    listed = {one.name: one.unreliability for one in advisory.alternatives}
    assert advisory.advice == "continue" and listed["cover(a,c)"] == advisory.unreliability
    fleet.tell("c", "failed", "camera")
    fleet.wait(2)
    assert fleet.advisory().recommended == "cover(c,b)"
    assert not next(one for one in fleet.advisory().alternatives if one.name == "cover(a,c)").acceptable


def test_a_vehicle_offers_only_its_own_instances():
    advisory = after_a_fault().advisory("a")
    assert advisory.recommended == "home(a)" and [one.name for one in advisory.alternatives] == ["home(a)"]


def test_what_if_gives_sets():
    fleet = after_a_fault()
    situation = fleet.nodes[None].situation(fleet.now(None))
    rows, _ = fleet._advisors[None].what_if(situation, ["b"])
    assert {row.component: row.recommended for row in rows}["b.camera"] == "cover(b,c) + home(a)"


def test_as_a_noisy_charge_runs_out_the_advice_only_gets_graver():
    fleet, chance, advice = flying(CORRIDOR), random.Random(0), []
    fleet.wait(450, step=150)
    for seconds in range(800, 0, -5):
        fleet.tell("uav1", "remaining", "uav1.charge", max(seconds + chance.uniform(-30, 30), 0.0))
        fleet.wait(1)
        advice.append((fleet.advisory("uav1").advice, fleet.advisory("uav1").recommended))
    ways = [("reconfigure", name) for name in ("return_home", "divert", "land_now")]
    assert [advisory for advisory, _ in groupby(advice)] == [*ways, ("no_safe_option", "land_now")]
