"""Three vehicles and their ground station, as real nodes. In the patrol a, b and c search for 20, 19 and 17 min."""

import json
import math
import subprocess

import pytest
from support import CASES
from support.rig import CONTINUE, ERROR, OK, RECONFIGURE, UNKNOWN, status

PATROL = CASES / "patrol.yaml"
START = 100.0
SET = "cover(b,c) + home(a)"


def cameras(failed=""):
    return [status("camera", ERROR if name in failed else OK, name) for name in "abc"]


def chance(hazard):
    """Of a failure, from rates an hour times seconds."""
    return pytest.approx(-math.expm1(-hazard / 3600))


def test_two_faults_a_commit_and_a_write_off(rig, tmp_path):
    journal = tmp_path / "ground.jsonl"
    rig.clock, rig.statuses = START, cameras()
    nodes = {
        name: rig.start("vehicle_node", model=PATROL, platform=name, period=0.2, use_sim_time=True) for name in "abc"
    }
    ground = rig.ground(PATROL, use_sim_time=True, journal=journal)
    rig.advisory(CONTINUE, platform="")
    assert rig.call("start", "").success
    for name in nodes:
        rig.advisory(where=lambda one: one.started, platform=name)

    for name in nodes:
        rig.at(START + 310, name)
    rig.observe("RATE", "camera", 2e-3 / 3600, "c")
    rig.observe("RATE", "motors", 2e-3 / 3600, "b")
    rig.advisory(CONTINUE, lambda one: one.mission_time == 310 and len(one.faults) == 2, "")
    rig.statuses = cameras(failed="ab")
    advisory = rig.advisory(RECONFIGURE, lambda one: len(one.faults) == 4, "")
    assert (advisory.recommended, advisory.switches) == (SET, ["cover(b,c)", "home(a)"])
    searching = (17 * 60 - 310) + (19 * 60 - 310)  # the rest of c's lanes, and of b's
    of_a = 4e-4 * (310 + 180)  # with its search lost, nothing shows that its motors have lasted
    of_b = 4e-4 * 310 + 2e-3 * 180
    of_c = 2.4e-3 * searching + 4e-4 * 180
    risk = next(one.unreliability for one in advisory.alternatives if one.name == SET)
    assert risk == chance(of_a + of_b + of_c)
    own = rig.advisory(RECONFIGURE, platform="a")
    assert [one.name for one in own.alternatives] == [own.recommended] == ["home(a)"]

    assert rig.call("commit", "", alternative=SET).success
    advisory = rig.advisory(CONTINUE, lambda one: sorted(one.acknowledged) == ["a", "b", "c"], "")
    assert (advisory.committed, advisory.unacknowledged) == (SET, [])
    assert [one.alternative for one in advisory.platforms] == ["home(a)", "cover(b,c)", "cover(b,c)"]
    assert advisory.unreliability <= risk * (1 + 1e-12)  # the same masses, summed in another order
    assert rig.advisory(CONTINUE, platform="c").unreliability == chance(of_c)

    nodes["b"].kill()
    nodes["b"].wait()
    rig.clock += 10
    rig.advisory(UNKNOWN, lambda one: "continue: b is silent." in one.reason, "")
    assert not rig.call("write_off", "", platform="d").success
    assert rig.call("write_off", "", platform="b").success
    advisory = rig.advisory(CONTINUE, platform="")
    assert [one.written_off for one in advisory.platforms] == [False, True, False]
    assert advisory.unreliability == chance(4e-4 * 170 + of_c - 2.4e-3 * 10)
    assert [one.name for one in advisory.alternatives if "b" in one.name.partition("(")[2]] == []

    rig.statuses = cameras(failed="abc")
    rig.advisory(RECONFIGURE, lambda one: one.recommended == "home(c)", "")
    ground.terminate()
    ground.wait()
    replayed = subprocess.run(["pm-reliability", "replay", PATROL, journal, "--json"], capture_output=True, check=True)
    recommended = [json.loads(line)["recommended"] for line in replayed.stdout.splitlines()]
    assert recommended.index(SET) < recommended.index("home(c)")
