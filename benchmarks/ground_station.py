"""ground_station_node on fleet_100, hearing every vehicle once a second. Needs ROS; prints its rows as JSON."""

from __future__ import annotations

import json
import os
import random
import re
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from urllib.request import urlopen

import yaml
from measure import MODELS, Row, seconds
from rclpy.serialization import deserialize_message
from simulated_clock import cpu_seconds

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.played_fleet import PlayedFleet
from support.rig import CONTINUE, Rig, eventually

from pm_reliability import load_model, msg
from pm_reliability.ros.qos import LATEST, STATES

FLEET = MODELS / "fleet_100.yaml"
FLOWN = 1000.0  # seconds; by then all are in the air, and none has landed
SETTLING = 3.0  # seconds
QUIET, FAULTS = 8.0, 20  # seconds over which the share is measured; and how many faults are timed after that
SHARE, LATENCY = 0.5, 0.1
BACK = [{"task": "descend", "duration": 431}, {"task": "land", "duration": 60}]


class Station:
    """The node and its advisories, which are read only after they have been timed."""

    def __init__(self, rig: Rig, **parameters: object) -> None:
        self._arrivals: list[tuple[float, bytes]] = []
        rig.node.create_subscription(
            msg.Advisory,
            "/reliability/advisory",
            lambda data: self._arrivals.append((time.perf_counter(), data)),
            LATEST,
            raw=True,
        )
        rig.node.create_subscription(msg.Knowledge, "/reliability/knowledge", lambda _: None, STATES, raw=True)
        self.process = rig.start("ground_station_node", **parameters)

    def since(self, moment: float) -> list[tuple[float, msg.Advisory]]:
        return [(at, deserialize_message(data, msg.Advisory)) for at, data in list(self._arrivals) if at > moment]

    def wait_until_sound(self) -> None:
        """And has stayed so, as each link's delay is first being learnt."""

        def has_settled() -> bool:
            lately = self.since(time.perf_counter() - SETTLING)
            time.sleep(0.2)
            return len(lately) >= 2 and all(is_sound(advisory) for _, advisory in lately)

        eventually(has_settled)

    def first_with_fault(self, subject: str, since: float) -> float | None:
        for at, advisory in self.since(since):
            if advisory.platforms and any(fault.split()[0] == subject for fault in advisory.faults):
                return at
        return None


def is_sound(advisory: msg.Advisory) -> bool:
    all_heard = all(platform.flying and 0 <= platform.link_age < 2.5 for platform in advisory.platforms)
    return advisory.advice == CONTINUE and not advisory.warnings and advisory.mission_time >= FLOWN and all_heard


def share_of_a_core(station: Station) -> float:
    began, used = time.perf_counter(), cpu_seconds(station.process.pid)
    time.sleep(QUIET)
    share = (cpu_seconds(station.process.pid) - used) / (time.perf_counter() - began)
    advisories = [advisory for _, advisory in station.since(began)]
    if len(advisories) < QUIET - 2 or not all(map(is_sound, advisories)):
        raise SystemExit(f"the station did not follow the fleet: {[advisory.reason for advisory in advisories]}")
    return share


def latency(station: Station, fleet: PlayedFleet, chance: random.Random) -> float:
    """Each fault is another vehicle's, comes at any moment of the station's period, and is taken back."""
    platform = chance.choice(list(fleet.model.platforms))
    component = chance.choice(list(fleet.model.components(platform)))
    sent = fleet.report(platform, failed=component)
    time.sleep(2 * LATENCY)
    arrived = eventually(lambda: station.first_with_fault(f"{platform}.{component}", sent))
    fleet.report(platform, failed=None)
    time.sleep(chance.uniform(0.2, 0.5))
    return arrived - sent


def browse(station: Station, closed: threading.Event) -> None:
    """As the page does, for a model with no map."""
    address = re.findall(r"Live page: (\S+)", station.process.log.read_text())[0]
    while not closed.wait(0.25):
        with urlopen(f"{address}state.json?brief") as answer:
            answer.read()


def measure(folder: Path, what: str, model: Path, **parameters: object) -> Iterator[Row]:
    with closing(Rig(int(os.environ["ROS_DOMAIN_ID"]), folder)) as rig:
        station, closed = Station(rig, model=model, **parameters), threading.Event()
        with closing(PlayedFleet(load_model(model), rig.domain, FLOWN)) as fleet:
            station.wait_until_sound()
            if "page_port" in parameters:
                threading.Thread(target=browse, args=(station, closed), daemon=True).start()
            try:
                share, chance = share_of_a_core(station), random.Random(0)
                times = [latency(station, fleet, chance) for _ in range(FAULTS)]
            finally:
                closed.set()
    median = statistics.median(times)
    yield Row(f"{what}: share of a core", f"{share:.0%}", f"{SHARE:.0%}", share < SHARE)
    measured = f"{seconds(median)} (at most {seconds(max(times))})"
    yield Row(f"{what}: a fault to its advisory", measured, seconds(LATENCY), median <= LATENCY)


def with_ways_home(folder: Path) -> Path:
    data = yaml.safe_load(FLEET.read_text())
    mission = data["mission"]
    mission["alternatives"] = [{"name": f"home_{name}", "plans": {name: {"phases": BACK}}} for name in mission["plans"]]
    path = folder / "ways_home.json"
    path.write_text(json.dumps(data))
    return path


def rows(folder: Path) -> Iterator[Row]:
    yield from measure(folder, "ground station hearing 100 vehicles", FLEET)
    what = "the same, with 100 ways home, a journal and the live page"
    yield from measure(folder, what, with_ways_home(folder), journal=folder / "journal", page_port=0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(list(rows(Path(scratch)))))
