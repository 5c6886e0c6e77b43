"""What the nodes of gazebo.launch.py cost under a /clock like Gazebo's. Needs ROS; prints its rows as JSON."""

from __future__ import annotations

import json
import os
import sys
import tempfile
import time
from pathlib import Path

import yaml
from measure import Row
from rosgraph_msgs.msg import Clock

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support import CONFIG
from support.rig import CONTINUE, Rig, status

from pm_reliability import load_model
from pm_reliability.ros.clock import to_stamp

MODEL = CONFIG / "search_and_rescue.yaml"
RULES = CONFIG / "search_and_rescue_health.yaml"
RATE = 250  # ticks a second
HEALTH_EVERY = 125  # ticks
SETTLING, MEASURING = 10, 20  # seconds
TARGET = 0.08  # of a core


def cpu_seconds(pid: int) -> float:
    """User and system time, of all its threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def tick(rig: Rig, health: list[list[object]], since: float, seconds: int) -> float:
    """Publish the clock at the pace of real time, and every platform's health. Returns how long that took."""
    clock, began = rig.publisher("/clock", Clock), time.monotonic()
    for number in range(seconds * RATE):
        now = since + number / RATE
        clock.publish(Clock(clock=to_stamp(now)))
        if number % HEALTH_EVERY == 0:
            for statuses in health:
                rig.diagnose(*statuses, stamp=now)
        time.sleep(max(began + (number + 1) / RATE - time.monotonic(), 0))
    return time.monotonic() - began


def measure(rig: Rig) -> list[Row]:
    platforms = load_model(MODEL).platforms
    health = [
        [status(part, hardware_id=name) for part in (*vehicle.components, *vehicle.shared)]
        for name, vehicle in platforms.items()
    ]
    common = yaml.safe_load((CONFIG / "simulation.yaml").read_text())["/**"]["ros__parameters"]
    common.update(model=MODEL, start="now")
    nodes = [rig.start("ground_station_node", **common)]
    nodes += [rig.start("vehicle_node", platform=name, health=RULES, **common) for name in platforms]
    for name in ("", *platforms):
        rig.advisory(where=lambda advisory: advisory.platforms, platform=name)  # its diagrams are compiled
    tick(rig, health, 1, SETTLING)
    before = [cpu_seconds(node.pid) for node in nodes]
    took = tick(rig, health, 1 + SETTLING, MEASURING)
    ground, *vehicles = ((cpu_seconds(node.pid) - used) / took for node, used in zip(nodes, before, strict=True))
    last = rig.advisories("")[-1]
    if last.advice != CONTINUE or last.header.stamp.sec < SETTLING + MEASURING / 2:
        raise SystemExit(f"the nodes did not follow the flight: at {last.header.stamp.sec} s, {last.reason}")
    return [
        Row(f"{node} under a {RATE} Hz /clock: share of a core", f"{share:.1%}", f"{TARGET:.0%}", share < TARGET)
        for node, share in (("vehicle_node", max(vehicles)), ("ground_station_node", ground))
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(int(os.environ["ROS_DOMAIN_ID"]), Path(folder))
        try:
            print(json.dumps(measure(rig)))
        finally:
            rig.close()
