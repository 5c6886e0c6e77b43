import json
import sys

from support import SURVEY
from support.rig import CONTINUE, ERROR, RECONFIGURE, eventually, status

# The real node, which also says when an advisory has to build a diagram, and when it has no more to compile ahead.
TELLING_NODE = """
import sys, traceback
from pm_reliability.diagram import store
from pm_reliability.runtime.precompiler import Precompiler
from pm_reliability.ros.vehicle import main

build, compile_spare = store.build, Precompiler.compile_spare

def telling_build(*arguments):
    if any(frame.f_code.co_name == "advise" for frame, _ in traceback.walk_stack(sys._getframe())):
        print("built", flush=True)
    return build(*arguments)

store.build = telling_build
Precompiler.compile_spare = lambda self: compile_spare(self) or print("ready", flush=True)
sys.exit(main())
"""


def test_a_fault_on_a_gate_that_a_rule_names_builds_no_diagram(rig):
    program, rules = rig.folder / "telling_node", rig.folder / "rules.json"
    program.write_text(f"#!{sys.executable}{TELLING_NODE}")
    program.chmod(0o755)
    rules.write_text(
        json.dumps({"format": 1, "platforms": {"uav1": {"rules": [{"status": "fix", "subject": "navigation"}]}}})
    )
    rig.statuses = [status("fix")]
    node = rig.start(str(program), model=SURVEY, health=rules, start="now", period=0.2)
    rig.advisory(CONTINUE)
    eventually(lambda: "ready" in node.log.read_text())
    rig.advisory(CONTINUE)

    built = node.log.read_text().count("built")
    rig.statuses = [status("fix", ERROR)]
    rig.advisory(RECONFIGURE, where=lambda one: one.faults)
    assert node.log.read_text().count("built") == built
