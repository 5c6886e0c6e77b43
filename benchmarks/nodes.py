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

import bare_relay
from diagnostic_msgs.msg import DiagnosticArray
from measure import MODELS, Row, seconds, within

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.rig import ERROR, OK, Rig, eventually, status

from pm_reliability import load_model, msg
from pm_reliability.ros.qos import LATEST

MESSAGES = 100_000
REST = 0.025  # seconds, so that each array finds its node at rest


class Stopwatch:
    """Times one array with a fault, to the node's advisory or through the bare relay. The rest of it reports OK."""

    def __init__(self, rig: Rig, names: list[str]) -> None:
        self._names = names
        self._to_node = rig.publisher("/diagnostics", DiagnosticArray)
        self._to_relay = rig.publisher(bare_relay.INTO, DiagnosticArray)
        self._advised: queue.Queue[tuple[float, msg.Advisory]] = queue.Queue()
        self._relayed: queue.Queue[float] = queue.Queue()
        rig.node.create_subscription(
            msg.Advisory,
            "/uav1/reliability/advisory",
            lambda advisory: self._advised.put((time.perf_counter(), advisory)),
            LATEST,
        )
        rig.node.create_subscription(
            DiagnosticArray, bare_relay.OUT_OF, lambda _: self._relayed.put(time.perf_counter()), 10
        )

    def wait_for_both(self) -> None:
        self._advised.get(timeout=60)
        eventually(self._to_relay.get_subscription_count)
        time.sleep(2)

    def _array(self, failed: str | None) -> DiagnosticArray:
        return DiagnosticArray(status=[status(name, ERROR if name == failed else OK) for name in self._names])

    def node(self, number: int) -> float:
        """The fault is taken back afterwards."""
        took = self._advise(self._names[number % len(self._names)])
        self._advise(None)
        return took

    def _advise(self, failed: str | None) -> float:
        array, faults = self._array(failed), [f"uav1.{failed}"] if failed else []
        sent = time.perf_counter()
        self._to_node.publish(array)
        while True:
            arrived, advisory = self._advised.get(timeout=30)
            if arrived > sent and [fault.split()[0] for fault in advisory.faults] == faults:
                time.sleep(REST)
                return arrived - sent

    def relay(self, number: int) -> float:
        array = self._array(self._names[number % len(self._names)])
        sent = time.perf_counter()
        self._to_relay.publish(array)
        arrived = self._relayed.get(timeout=30)
        time.sleep(REST)
        return arrived - sent


def megabytes(pid: int, field: str) -> float:
    return int(re.findall(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def measure(rig: Rig) -> list[Row]:
    names = list(load_model(MODELS / "sar.yaml").components("uav1"))
    rules = [{"status": name, "subject": name} for name in names]
    health = rig.folder / "health.json"
    health.write_text(json.dumps({"format": 1, "platforms": {"uav1": {"latch": False, "rules": rules}}}))
    stopwatch = Stopwatch(rig, names)
    node = rig.start(
        "vehicle_node", model=MODELS / "sar.yaml", health=health, start="now", journal=rig.folder / "journal"
    )
    rig.run([sys.executable, bare_relay.__file__], "bare_relay")
    stopwatch.wait_for_both()
    before, bare = zip(*((stopwatch.node(number), stopwatch.relay(number)) for number in range(500)), strict=True)
    memory_before = megabytes(node.pid, "VmRSS")
    for number in range(MESSAGES):
        rig.diagnose(status(names[number % len(names)]))
        if number % 1000 == 999:
            stopwatch.node(0)  # wait until the node has read them all
    after, memory_after = [stopwatch.node(number) for number in range(200)], megabytes(node.pid, "VmRSS")
    peak, medians = megabytes(node.pid, "VmHWM"), (statistics.median(before), statistics.median(after))
    ours, theirs = medians[0], statistics.median(bare)
    return [
        Row(
            "sar: diagnostics to advisory between processes, median, against a bare relay",
            f"{ours / theirs:.1f}× ({seconds(ours)}, {seconds(theirs)})",
            "3×",
            ours <= 3 * theirs,
        ),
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
