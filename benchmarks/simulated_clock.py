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
from support.rig import CONTINUE, Rig

from pm_reliability import load_model
from pm_reliability.ros.clock import to_stamp
from pm_reliability.simulation.sortie import Sortie
from pm_reliability.simulation.telemetry import Telemetry

MODEL = CONFIG / "search_and_rescue.yaml"
RULES = CONFIG / "search_and_rescue_health.yaml"
RATE = 250  # ticks a second
REPORT_EVERY = 125  # ticks
SETTLING, MEASURING = 65, 20  # seconds; by then all three are flying
TARGET = 0.08  # of a core


def cpu_seconds(pid: int) -> float:
    """User and system time, of all its threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def tick(rig: Rig, telemetry: Telemetry, sorties: list[Sortie], since: int, seconds: int) -> float:
    """Publish the clock at the pace of real time, and what the pilot reports. Returns how long that took."""
    clock, began = rig.publisher("/clock", Clock), time.monotonic()
    for number in range(seconds * RATE):
        at = since + number / RATE
        clock.publish(Clock(clock=to_stamp(1 + at)))
        if number % REPORT_EVERY == 0:
            for sortie in sorties:
                fly(sortie, at)
            telemetry.publish(sorties, 1 + at)
        time.sleep(max(began + (number + 1) / RATE - time.monotonic(), 0))
    return time.monotonic() - began


def fly(sortie: Sortie, at: float) -> None:
    if sortie.is_due_to_begin(at) or (sortie.leg and at >= sortie.leg.end):
        sortie.move_on(at)
    sortie.keep_to_schedule(at)
    sortie.drain(REPORT_EVERY / RATE)


def measure(rig: Rig) -> list[Row]:
    model = load_model(MODEL)
    platforms, telemetry = model.platforms, Telemetry(rig.node, model)
    sorties = [Sortie(model, name) for name in platforms]
    common = yaml.safe_load((CONFIG / "simulation.yaml").read_text())["/**"]["ros__parameters"]
    common.update(model=MODEL, start="now")
    nodes = [rig.start("ground_station_node", **common)]
    nodes += [rig.start("vehicle_node", platform=name, health=RULES, **common) for name in platforms]
    for name in ("", *platforms):
        rig.advisory(where=lambda advisory: advisory.platforms, platform=name)  # its diagrams are compiled
    tick(rig, telemetry, sorties, 0, SETTLING)
    before = [cpu_seconds(node.pid) for node in nodes]
    took = tick(rig, telemetry, sorties, SETTLING, MEASURING)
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
