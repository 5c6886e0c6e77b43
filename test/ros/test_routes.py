"""A real vehicle node on the corridor, told where it is and how much charge it has left."""

import math

import pytest
from support import CASES, expected
from support.rig import CONTINUE, RECONFIGURE, status

from pm_reliability import msg

CORRIDOR = CASES / "corridor.yaml"
START = 100.0


def test_positions_and_charge_reach_the_advice_of_both_nodes(rig):
    rig.clock, rig.statuses = START, [status("motors")]
    rig.start("ground_station_node", model=CORRIDOR, period=0.2, use_sim_time=True)
    rig.vehicle(CORRIDOR, start="now", use_sim_time=True)
    rig.at(START)
    rig.at(START + 600)
    rig.observe("POSITION", "", latitude=math.nan)
    assert rig.advisory(CONTINUE, lambda one: one.warnings)

    rig.observe("REMAINING", "charge", 420.0, sd=30.0)
    want = expected("corridor.yaml", "too far out to get home")
    rig.advisory(RECONFIGURE, lambda one: one.recommended == want["recommended"] == "divert")

    rig.observe("POSITION", "", latitude=47.405, longitude=8.545)
    want = expected("corridor.yaml", "the same charge, nearer home")
    for node in ("uav1", ""):
        advisory = rig.advisory(RECONFIGURE, lambda one: one.recommended == want["recommended"], node)
        risks = {name: figures["unreliability"] for name, figures in want["alternatives"].items()}
        assert {one.name: one.unreliability for one in advisory.alternatives} == pytest.approx(risks, rel=2e-3)

    for home in (msg.Waypoint(place="home"), msg.Waypoint(latitude=47.4, longitude=8.54)):
        phases = [msg.Phase(task="cruise", route=[home]), msg.Phase(task="hover", duration=60.0)]
        answer = rig.call("evaluate_plan", plans=[msg.Plan(phases=phases)])
        assert answer.acceptable and answer.unreliability == pytest.approx(risks["return_home"], rel=2e-3)
    answer = rig.call(
        "evaluate_plan", plans=[msg.Plan(phases=[msg.Phase(task="cruise", route=[msg.Waypoint(place="hom")])])]
    )
    assert not answer.success and "did you mean 'home'" in answer.message
