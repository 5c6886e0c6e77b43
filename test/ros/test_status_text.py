"""A real node's status texts, as a subscription like that of MAVROS hears them."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support import CASES, SURVEY, message_packages
from support.rig import CONTINUE, ERROR, eventually, status

# mavros_msgs is not among the wheels. These are the constants and fields of its StatusText, as of 2.12.
SEVERITIES = ["EMERGENCY", "ALERT", "CRITICAL", "ERROR", "WARNING", "NOTICE", "INFO", "DEBUG"]
STATUS_TEXT = [f"uint8 {name} = {value}" for value, name in enumerate(SEVERITIES)]
STATUS_TEXT += ["std_msgs/Header header", "uint8 severity", "string text"]

# A process of its own, as the message libraries have to be on its path from the start.
MAVROS = """
import json, sys, rclpy
from mavros_msgs.msg import StatusText
from rclpy.qos import qos_profile_sensor_data

rclpy.init()
node = rclpy.create_node("sys", namespace=sys.argv[1])
show = lambda message: print(json.dumps([message.severity, message.text]), flush=True)
node.create_subscription(StatusText, "statustext/send", show, qos_profile_sensor_data)
rclpy.spin(node)
"""


@contextmanager
def mavros(rig, namespace="/mavros"):
    """Gives a function that waits until the last text is as given, and returns them all."""
    log = rig.folder / "texts.jsonl"

    def texts():
        lines = log.read_text().split("\n")[:-1]
        return [(SEVERITIES[severity], text) for severity, text in map(json.loads, lines)]

    def shows(severity, start):
        def is_last():
            heard = texts()
            return heard if heard and heard[-1][0] == severity and heard[-1][1].startswith(start) else None

        return eventually(is_last, lambda: f"{texts()}\n{rig.processes[-1].log.read_text()}")

    with log.open("w") as output:
        process = subprocess.Popen([sys.executable, "-c", MAVROS, namespace], env=rig.environment, stdout=output)
    try:
        yield shows
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def mavros_msgs(rig, tmp_path):
    message_packages.source(
        message_packages.build("mavros_msgs", {"StatusText": STATUS_TEXT}, tmp_path), rig.environment
    )


def test_the_pilot_is_told_of_each_change_and_of_the_nodes_end(rig, mavros_msgs):
    refused = rig.start("vehicle_node", model=SURVEY, status_text=True, status_text_topic="no topic")
    rig.statuses = [status("gps")]
    node = rig.vehicle(SURVEY, start="now", status_text=True)
    assert refused.wait(60) == 2 and "status_text_topic must be a topic's name" in refused.log.read_text()
    rig.advisory(CONTINUE)
    with mavros(rig) as shows:  # it starts after the advice was given
        shows("NOTICE", "Advice: continue")
        rig.statuses = [status("gps"), status("camera", ERROR)]
        shows("CRITICAL", "Advice: switch to return_home")
        assert rig.call("commit", alternative="return_home").success
        shows("NOTICE", "Advice: keep to return_home")

        eventually(lambda: "vehicle_node_watchdog" in rig.node.get_node_names())
        node.send_signal(signal.SIGSTOP)
        try:
            shows("WARNING", "No advice: the node does not respond")
        finally:
            node.send_signal(signal.SIGCONT)
        shows("NOTICE", "Advice: keep to return_home")
        node.kill()
        assert len(shows("WARNING", "No advice: the node has died")) < 15  # of advisories, there were five a second

    with mavros(rig, "/uav1/mavros") as shows:
        rig.statuses = [status("gps")]
        topic = "/uav1/mavros/statustext/send"
        node = rig.vehicle(CASES / "corridor.yaml", start="now", status_text=True, status_text_topic=topic)
        rig.observe("REMAINING", "charge", 700.0)
        minutes, seconds = shows("CRITICAL", "Advice: switch to return_home within ")[-1][1].split()[-1].split(":")
        advisory = rig.advisory(where=lambda one: one.alternatives and one.alternatives[0].until > 0)
        left = advisory.alternatives[0].until - advisory.mission_time
        assert 60 * int(minutes) + int(seconds) == pytest.approx(left, abs=10)
        node.terminate()
        assert node.wait(60) == 0
        shows("WARNING", "No advice: the node has stopped")


def test_without_mavros_msgs_the_node_refuses(rig, tmp_path):
    """An empty package hides one that may be installed."""
    (tmp_path / "hiding" / "mavros_msgs").mkdir(parents=True)
    (tmp_path / "hiding" / "mavros_msgs" / "__init__.py").touch()
    rig.environment["PYTHONPATH"] = f"{tmp_path / 'hiding'}:{rig.environment['PYTHONPATH']}"
    node = rig.start("vehicle_node", model=SURVEY, status_text=True)
    assert node.wait(60) == 2
    assert "status_text needs the ROS package mavros_msgs" in node.log.read_text()
