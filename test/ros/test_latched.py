"""What a latched publisher has kept is heard, and what was dealt with before a restart is not done again."""

import time

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool
from support import SURVEY
from support.rig import CONTINUE, ERROR, OK, RECONFIGURE, status

from pm_reliability import msg

LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def test_a_latched_health_message_from_before_the_node_started(rig, write):
    rule = "{topic: /once, status: gps, subject: gps, silence: ignore}"
    rules = write("rules.yaml", f"{{format: 1, platforms: {{uav1: {{rules: [{rule}]}}}}}}")
    rig.publisher("/once", DiagnosticArray, LATCHED).publish(DiagnosticArray(status=[status("gps", ERROR)]))
    rig.vehicle(SURVEY, health=rules, start="now")
    assert "uav1.gps failed" in rig.advisory(RECONFIGURE).reason


def test_latched_observations_across_restarts(rig):
    parameters = {"journal": rig.folder / "journal.jsonl"}
    publisher = rig.publisher("/uav1/reliability/observations", msg.Observation, LATCHED)
    rig.statuses = [status("vio")]
    node = rig.vehicle(SURVEY, **parameters)
    rig.call("start"), rig.observe("FINISHED", "")
    rig.advisory(where=lambda advisory: "No phase is left" in advisory.reason)
    rig.call("start"), rig.observe("PHASE", "", label="search"), rig.observe("FAILED", "camera")
    rig.advisory(RECONFIGURE)
    rig.call("withdraw", subject="camera"), rig.call("report_phase", phase="inbound")
    rig.advisory(CONTINUE, lambda advisory: advisory.platforms[0].phase == "inbound")
    node.kill(), node.wait()
    time.sleep(0.3)

    publisher.publish(msg.Observation(kind=msg.Observation.FAILED, subject="gps"))
    first = len(rig.advisories())
    rig.vehicle(SURVEY, **parameters)
    after = rig.advisory(RECONFIGURE)
    assert [fault.split()[0] for fault in after.faults] == ["uav1.gps"]
    assert (after.platforms[0].phase, after.platforms[0].flying) == ("inbound", True)
    assert CONTINUE not in [advisory.advice for advisory in rig.advisories()[first:]]


def test_a_latched_topics_history_is_not_lived_through_again(rig, write):
    rules = """
    format: 1
    platforms:
      uav1:
        silence: ignore
        rules:
          - {topic: /once, status: gps, subject: gps}
          - {topic: /once, status: camera, subject: camera, swapped: true}
        flight: [{topic: /armed, type: std_msgs/msg/Bool, field: data, flying_if: true}]
    """
    parameters = {"health": write("rules.yaml", rules), "journal": rig.folder / "journal.jsonl"}
    armed, once = rig.publisher("/armed", Bool, LATCHED), rig.publisher("/once", DiagnosticArray, LATCHED)

    def report(name, level):
        once.publish(DiagnosticArray(status=[status(name, level)]))

    armed.publish(Bool(data=False)), report("gps", ERROR)
    node = rig.vehicle(SURVEY, **parameters)
    rig.advisory(where=lambda advisory: advisory.reason.startswith("Do not launch"))
    report("gps", OK), rig.advisory(CONTINUE)
    armed.publish(Bool(data=True)), rig.advisory(where=lambda advisory: advisory.platforms[0].flying)
    report("camera", ERROR), report("camera", OK)
    before = rig.advisory(RECONFIGURE, lambda advisory: advisory.mission_time > 2)
    node.kill(), node.wait()
    rig.vehicle(SURVEY, **parameters)
    after = rig.advisory(
        where=lambda advisory: (
            advisory.platforms and "just started" not in advisory.reason and "resumed" in str(advisory.warnings)
        )
    )
    assert (after.advice, after.faults) == (RECONFIGURE, before.faults) and after.mission_time > before.mission_time
