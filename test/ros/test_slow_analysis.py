import os
import sys

from support import SURVEY
from support.rig import CONTINUE, UNKNOWN, eventually, status

# The real node, whose analysis does not return while a file exists.
HELD_NODE = """
import pathlib, sys, time
from pm_reliability.decision.advisor import Advisor
from pm_reliability.ros.vehicle import main

advise, hold = Advisor.advise, pathlib.Path(__file__).with_name("hold")

def held(self, situation):
    while hold.exists():
        time.sleep(0.01)
    return advise(self, situation)

Advisor.advise = held
sys.exit(main())
"""


def test_a_slow_analysis_never_ends_in_a_continue_that_has_expired(rig):
    program, hold = rig.folder / "held_node", rig.folder / "hold"
    program.write_text(f"#!{sys.executable}{HELD_NODE}")
    program.chmod(0o755)
    rig.environment["PATH"] += f"{os.pathsep}{rig.folder}"
    rig.clock, rig.statuses = 100.0, [status("gps")]
    rig.start(program.name, model=SURVEY, start="now", use_sim_time=True, period=0.2)
    rig.advisory(CONTINUE)

    hold.touch()
    rig.advisory(UNKNOWN, where=lambda one: "still working" in one.reason)
    assert rig.at(200.0).advice == UNKNOWN
    seen = rig.advisories()
    first = len(seen)
    hold.unlink()
    resumed = eventually(lambda: next((one for one in seen[first:] if one.advice == CONTINUE), None))
    assert resumed.mission_time == 100
    assert any("out of date" in one.reason for one in seen[first:])
