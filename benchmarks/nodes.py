"""vehicle_node on sar, measured from another process. Needs ROS; prints its rows as JSON."""

from __future__ import annotations

import json
import os
import queue
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

from measure import MODELS, Row, seconds, within

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.rig import ERROR, OK, Rig, status

from pm_reliability import load_model, msg
from pm_reliability.ros.qos import LATEST

MESSAGES = 100_000


def latencies(rig: Rig, arrivals: queue.Queue[tuple[float, bool]], names: list[str], count: int) -> list[float]:
    """From publishing a fault to receiving the advisory that has it. Every other component reports OK throughout."""
    found = []
    for number in range(count):
        for level in (ERROR, OK):
            statuses = [status(name, level * (index == number % len(names))) for index, name in enumerate(names)]
            sent = time.perf_counter()
            rig.diagnose(*statuses)
            while (arrival := arrivals.get(timeout=30))[0] < sent or arrival[1] != bool(level):
                pass
            found += [arrival[0] - sent] * (level == ERROR)
            time.sleep(0.025)  # so that each finds the node at rest
    return found


def megabytes(pid: int, field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def measure(rig: Rig) -> list[Row]:
    names = list(load_model(MODELS / "sar.yaml").components("uav1"))
    rules = [{"status": name, "subject": name} for name in names]
    health = rig.folder / "health.json"
    health.write_text(json.dumps({"format": 1, "platforms": {"uav1": {"latch": False, "rules": rules}}}))
    arrivals: queue.Queue[tuple[float, bool]] = queue.Queue()
    topic = "/uav1/reliability/advisory"
    rig.node.create_subscription(
        msg.Advisory, topic, lambda one: arrivals.put((time.perf_counter(), bool(one.faults))), LATEST
    )
    node = rig.start(
        "vehicle_node", model=MODELS / "sar.yaml", health=health, start="now", journal=rig.folder / "journal"
    )
    arrivals.get(timeout=60)
    time.sleep(2)
    before, memory_before = latencies(rig, arrivals, names, 500), megabytes(node.pid, "VmRSS")
    for number in range(MESSAGES):
        rig.diagnose(status(names[number % len(names)]))
        if number % 1000 == 999:
            latencies(rig, arrivals, names, 1)  # wait until the node has read them all
    after, memory_after = latencies(rig, arrivals, names, 200), megabytes(node.pid, "VmRSS")
    peak, medians = megabytes(node.pid, "VmHWM"), (statistics.median(before), statistics.median(after))
    return [
        within("sar: diagnostics to advisory between processes, 99th percentile", sorted(before)[494], 0.020),
        Row("vehicle_node on sar: peak memory", f"{peak:.0f} MB", "200 MB", peak < 200),
        Row(
            f"after {MESSAGES:,} messages: memory",
            f"{memory_before:.0f} MB, then {memory_after:.0f} MB",
            "+5%",
            memory_after <= 1.05 * memory_before,
        ),
        Row(
            f"after {MESSAGES:,} messages: median latency",
            ", then ".join(map(seconds, medians)),
            "+50%",
            medians[1] <= 1.5 * medians[0],
        ),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(int(os.environ["ROS_DOMAIN_ID"]), Path(folder))
        try:
            print(json.dumps(measure(rig)))
        finally:
            rig.close()
