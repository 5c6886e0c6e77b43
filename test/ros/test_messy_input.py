"""Nothing that arrives stops a node, or makes it say "continue" wrongly."""

import itertools
import math
import time

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from sensor_msgs.msg import BatteryState
from support import CONFIG, SURVEY
from support.rig import CONTINUE, ERROR, NO_SAFE_OPTION, RECONFIGURE, STALE, UNKNOWN, WARN, eventually, status


def test_bad_observations_withhold_continue(rig):
    rig.clock, rig.statuses = 10.0, [status("vio"), status("no such thing", ERROR), status("", 200)]
    node = rig.vehicle(SURVEY, start="now", use_sim_time=True)
    rig.advisory(CONTINUE)
    cases = [
        (("PROBABILITY", "gps", math.nan), "not nan"),
        (("PROBABILITY", "gps", 1.5), "over 1"),
        (("FAILED", "gsp"), "unknown component, mode or gate 'gsp'"),
        (("no kind", "gps"), "0 is not a kind"),
    ]
    for arguments, message in cases:
        rig.observe(*arguments)
        rig.advisory(UNKNOWN, lambda one, message=message: message in one.reason)
    rig.at(100.0)
    rig.advisory(CONTINUE)
    assert node.poll() is None


def test_of_contradictions_the_fault_is_believed_until_it_is_withdrawn(rig):
    rig.statuses = [status("gps"), status("vio")]
    rig.vehicle(SURVEY, start="now")
    rig.advisory(CONTINUE)
    rig.observe("FAILED", "uav1.gps", source="diagnosis")
    assert not rig.advisory(RECONFIGURE).warnings  # only the source that raised it can say that it works again
    rig.observe("WORKING", "uav1.gps", source="diagnosis")
    rig.advisory(RECONFIGURE, lambda one: any("reported working again" in text for text in one.warnings))
    assert rig.call("withdraw", subject="gps").success
    rig.advisory(CONTINUE, lambda one: not one.faults)

    rig.observe("FAILED", "navigation")
    rig.advisory(RECONFIGURE, lambda one: one.lost and any("cannot all be true" in text for text in one.warnings))
    assert rig.call("withdraw", subject="navigation").success
    rig.advisory(CONTINUE)

    rig.statuses = [status("gps", ERROR), status("vio")]
    rig.advisory(RECONFIGURE)
    before = len(rig.advisories())
    assert rig.call("withdraw", subject="gps").success
    eventually(lambda: len(rig.advisories()) > before + 3)
    assert CONTINUE not in {one.advice for one in rig.advisories()[before:]}  # it is still being reported
    rig.advisory(RECONFIGURE)


def test_one_fault_in_a_flood_is_not_missed(rig):
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY, start="now")
    rig.advisory(CONTINUE)
    began = time.monotonic()
    for number in range(3000):
        rig.diagnose(status("gps", ERROR if number == 1500 else 0), status("camera"))
        time.sleep(max(began + number / 1000 - time.monotonic(), 0))
    assert "uav1.gps failed" in rig.advisory(RECONFIGURE).reason


def test_a_node_that_falls_behind_withholds_continue_until_it_has_caught_up(rig):
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY, start="now")
    rig.advisory(CONTINUE)
    heavy = serialize_message(DiagnosticArray(status=[status(f"other {number}") for number in range(500)]))
    advisories, publisher = rig.advisories(), rig.publisher("/diagnostics", DiagnosticArray)
    rounds = itertools.count()

    def is_behind():
        for _ in range(10 + next(rounds) // 20):  # the flood swells until it is too much for any machine
            publisher.publish(heavy)
        return advisories[-1].advice == UNKNOWN and "cannot keep up" in advisories[-1].reason

    eventually(is_behind)
    rig.advisory(CONTINUE)


def test_a_clock_that_is_missing_pauses_or_jumps_back(rig):
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY, start="now", use_sim_time=True)
    assert not rig.advisory(UNKNOWN, lambda one: "no /clock" in one.reason).started
    rig.at(100.0), rig.at(600.0)
    rig.advisory(CONTINUE)
    rig.statuses = []
    rig.advisory(UNKNOWN, lambda one: "the clock stands still" in one.reason)
    assert rig.at(300.0).advice == UNKNOWN  # what was heard at 600 is no sign of health at 300
    rig.statuses = [status("gps")]
    assert rig.advisory(CONTINUE).mission_time == 200

    rig.diagnose(status("gps", ERROR), stamp=2e9)  # another clock's
    assert "failed at 200 s" in rig.advisory(RECONFIGURE).reason
    assert rig.at(20.0).advice == RECONFIGURE


def test_the_shipped_mavros_rules(rig):
    def mavros(link=0, gps=0, compass="Ok", charge="80.0"):
        sensors = {"3D gyro": "Ok", "3D accelerometer": "Ok", "3D magnetometer": compass}
        return [
            status("mavros: GPS", gps, "uas:///uas1"),
            status("mavros: System", ERROR, "uas:///uas1", values=sensors),
            status("mavros: Battery", WARN, "uas:///uas1", values={"Remaining": charge}),
            status("mavros: MAVROS UAS", link, "uas:///uas1"),
            status("mavros: GPS", ERROR, "uas:///uas2"),
        ]

    def after(seconds, **health):
        """Hold the health for a moment of this time, and then for one that much later."""
        rig.statuses = mavros(**health)
        for now in (rig.clock, rig.clock + seconds):
            rig.at(now), rig.advisory()
        return rig.advisory()

    rig.clock, rig.statuses = 1.0, mavros(gps=WARN)
    rig.vehicle(CONFIG / "mavros_model.yaml", health=CONFIG / "mavros_health.yaml", start="now", use_sim_time=True)
    rig.advisory(UNKNOWN, lambda one: "mavros: GPS reports a fault while it starts up" in one.reason)
    assert not after(4, gps=WARN).faults
    healthy = after(55)
    assert healthy.advice == CONTINUE and "matched nothing: mavros: System [absolute pressure]" in str(healthy.warnings)
    assert after(1, gps=WARN).advice == after(39).advice == CONTINUE  # shorter than the debounce
    assert after(2, gps=WARN).faults == ["uav1.gps failed at 99 s"]  # when it was first seen
    assert after(2).faults == []  # this rule does not latch
    assert "autopilot link reports a fault" in after(1, link=ERROR, compass="Fail").reason
    assert not after(3, link=ERROR, compass="Fail").faults
    assert "[Remaining] is stale" in after(6, charge="-1.0").reason
    low = after(5, charge="15.0")
    assert low.advice != CONTINUE and "uav1.battery degraded" in low.faults[0]


def test_best_effort_topics_of_any_type_and_aggregated_statuses(rig, write):
    rules = """
    format: 1
    platforms:
      uav1:
        rules:
          - {topic: /battery, type: sensor_msgs/msg/BatteryState, where: {location: id0}, field: percentage,
             subject: battery, failed_if: {below: 0.05}}
          - {topic: /flow, type: geometry_msgs/msg/Twist, field: linear.x, subject: vio,
             suspect_if: {above: 5}, probability: 0.01, timeout: 1, silence: failed}
          - {topic: /diagnostics_agg, status: "payload/driver: camera", subject: camera}
          - {topic: /absent, type: no_such_msgs/msg/Thing, field: x, subject: threat, failed_if: 1, optional: true}
    """

    def send(topic, message):
        rig.publisher(topic, type(message), qos_profile_sensor_data)
        rig.repeated[topic] = message

    rig.clock = 1.0
    node = rig.vehicle(SURVEY, health=write("rules.yaml", rules), use_sim_time=True)
    send("/battery", BatteryState(location="id1", percentage=0.0))
    send("/flow", Twist())
    send("/diagnostics_agg", DiagnosticArray(status=[status("/Sensors/payload driver: camera")]))
    rig.advisory(
        UNKNOWN,
        lambda one: one.reason.startswith("Cannot advise to continue: /battery [percentage] has never been heard."),
    )
    send("/battery", BatteryState(location="id0", percentage=-0.01))
    rig.advisory(UNKNOWN, lambda one: "/battery [percentage] is stale" in one.reason)
    send("/battery", BatteryState(location="id0", percentage=0.9))
    rig.advisory(CONTINUE)
    send("/diagnostics_agg", DiagnosticArray(status=[status("/Sensors/payload driver: camera", STALE)]))
    rig.advisory(UNKNOWN, lambda one: "camera is stale" in one.reason)
    rig.repeated["/flow"].linear.x = 9.0
    rig.advisory(where=lambda one: one.faults == ["uav1.vio suspect with probability 0.01 at 0 s"])
    del rig.repeated["/flow"]
    rig.advisory(), rig.at(3.0)
    rig.advisory(where=lambda one: "uav1.vio failed at 0 s" in one.faults)
    send("/battery", BatteryState(location="id0", percentage=0.01))
    rig.advisory(NO_SAFE_OPTION)
    assert "no_such_msgs/msg/Thing is not installed" in node.log.read_text()
