"""The package as colcon installs it. `colcon test` runs these, so they need only what package.xml names."""

import os
import subprocess

import pytest
from ament_index_python.packages import get_package_prefix, get_package_share_path
from support import SURVEY, expected
from support.listener import first_advisory

PREFIX = get_package_prefix("pm_reliability")
EXECUTABLES = f"{PREFIX}/lib/pm_reliability"  # where `ros2 run` looks


def output_of(*words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("folder", [EXECUTABLES, f"{PREFIX}/bin"], ids=["ros2 run", "shell"])
def test_the_command_analyzes_its_own_example(folder, write):
    model = write("model.yaml", output_of(f"{folder}/pm-reliability", "example"))
    assert output_of(f"{folder}/pm-reliability", "analyze", model).startswith("CONTINUE")


def test_the_command_reports_on_a_shipped_model(tmp_path):
    model = get_package_share_path("pm_reliability") / "config" / "search_and_rescue.yaml"
    output_of(f"{EXECUTABLES}/pm-reliability", "report", model, "-o", tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_vehicle_node_publishes_the_risk_and_stops_cleanly(domain, tmp_path):
    words = [f"{EXECUTABLES}/vehicle_node", "--ros-args", "-p", f"model:={SURVEY}", "-p", "platform:=uav1"]
    node = subprocess.Popen(words, env={**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(tmp_path)})
    try:
        advisory = first_advisory(domain, "/uav1/reliability/advisory")
        node.terminate()
        assert node.wait(30) == 0
    finally:
        node.kill()
    assert advisory.unreliability == pytest.approx(expected("survey.yaml", "initial")["unreliability"])
