"""What a vehicle costs on a radio and on a disk. Needs ROS, and root for the radio; prints its rows as JSON."""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import yaml
from measure import MODELS, Row, within
from rclpy.serialization import serialize_message

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.flights import diagnostics
from support.hosts import joined_hosts
from support.rig import CONTINUE, ERROR, OK, Rig, command, eventually, status

from pm_reliability import load_model, msg
from pm_reliability.analysis.engine import Engine
from pm_reliability.flight.advisor import Advisor
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.restart import Anchor
from pm_reliability.flight.vehicle import Vehicle
from pm_reliability.formats.logs.journal import Header
from pm_reliability.formats.logs.journal_keeper import Journal
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.ros.clock import boot, uptime

SAR = MODELS / "sar.yaml"
NAMES = list(load_model(SAR).components("uav1"))
DOMAIN = int(os.environ["ROS_DOMAIN_ID"])
EIGHT_HOURS = 8 * 3600


def payload(folder: Path, streamed: list[str], what: str) -> Row:
    """Every component reports OK, and the rates are noisy."""
    chance = random.Random(0)
    with closing(Rig(DOMAIN, folder)) as rig:
        rig.statuses = [status(name) for name in NAMES]
        rig.ground(SAR, period=1.0)
        rig.vehicle(SAR, period=1.0, start="now")
        rig.advisory(CONTINUE, platform="")
        both = [rig.listen(f"{node}/reliability/knowledge", msg.Knowledge) for node in ("/uav1", "")]
        for number in range(400):
            if number == 100:
                began = time.monotonic()
                for messages in both:
                    messages.clear()
            rig.observe("RATE", streamed[number % len(streamed)], 1e-7 * chance.uniform(0.5, 2), source="prognostics")
            time.sleep(0.1)
        sent = [message for messages in both for message in list(messages)]
        rate = sum(len(serialize_message(message)) for message in sent) * 8e-3 / (time.monotonic() - began)
        assert len(rig.advisory(platform="").faults) == len(streamed)
    return Row(
        f"sar: payload both ways, with 10 rates a second on {what}", f"{rate:.1f} kbit/s", "10 kbit/s", rate < 10
    )


def radio(folder: Path) -> Row:
    """Real DDS between two network namespaces. The link is slow and lossy from before the nodes start."""
    work, target = "sar: faults on the ground within 3 s, over 57.6 kbit/s with 20% loss", "95 of 100"
    if subprocess.run(["unshare", "--net", "true"]).returncode:
        return Row(work, "not measured: this user may not make network namespaces", target, False)
    # One status speaks for all: ERROR fails the first component, and the others go on being reported working.
    rules = [{"status": "part", "subject": name, "failed_if": "WARN", "working_if": ["OK", "ERROR"]} for name in NAMES]
    rules[0] = {"status": "part", "subject": NAMES[0], "latch": False}
    (folder / "rules.json").write_text(json.dumps({"format": 1, "platforms": {"uav1": {"rules": rules}}}))
    chance, delays = random.Random(0), []
    with ExitStack() as stack:
        air, ground = joined_hosts(stack, folder, DOMAIN)
        for host, other in ((air, "10.77.0.2"), (ground, "10.77.0.1")):  # the two directions share the 57.6 kbit/s
            host.run("tc qdisc add dev radio root tbf rate 28800bit burst 1600 latency 1s")
            host.run(f"nft add rule ip link in ip saddr {other} numgen random mod 100 lt 20 drop")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        air.start(command("vehicle_node", model=SAR, health=folder / "rules.json", start="now"), **quiet)
        ground.start(command("ground_station_node", model=SAR), **quiet)
        air.watch("uav1")
        ground.watch("")
        air.sensor(OK, "part")
        began = time.monotonic()
        while not any(advisory["advice"] == CONTINUE for advisory in ground.latest()):
            if time.monotonic() - began > 300:
                return Row(work, "the nodes did not find each other", target, False)
            time.sleep(0.5)
        found = time.monotonic() - began
        for _ in range(100):
            time.sleep(chance.uniform(0.5, 1.5))
            sent = time.monotonic()
            air.sensor(ERROR, "part")
            eventually(lambda: ground.latest()[0]["faults"])
            delays.append(time.monotonic() - sent)
            air.sensor(OK, "part")
            eventually(lambda: not ground.latest()[0]["faults"])
    in_time = sum(delay <= 3 for delay in delays)
    measured = f"{in_time} of 100 (95th {sorted(delays)[94]:.1f} s; first contact {found:.0f} s)"
    return Row(work, measured, target, in_time >= 95)


def long_flight(folder: Path) -> Iterator[Row]:
    """The journal is written here, as a node would, for a flight that began eight hours ago."""
    data = yaml.safe_load(SAR.read_text())
    data["mission"]["threshold"] = 0.5
    data["mission"]["plans"]["uav1"]["phases"][2]["duration"] = EIGHT_HOURS
    path, journal_path = folder / "long.json", folder / "journal.jsonl"
    path.write_text(json.dumps(data))
    model, chance = load_model(path), random.Random(0)
    subprocess.run(["pm-reliability", "compile", path, "--cache", folder], capture_output=True, check=True)
    vehicle, advisor = Vehicle(model, "uav1", None, Identity(run=1)), Advisor(Engine(model))
    began = Anchor(time.time() - EIGHT_HOURS, boot(), uptime() - EIGHT_HOURS, time.time() - EIGHT_HOURS)
    with closing(Journal(journal_path, Header(model.digest, "uav1", "", 0.1, False), vehicle, began)) as journal:
        vehicle.start(began.at)
        for second in range(EIGHT_HOURS):
            clock = Anchor(began.at + second, began.boot, began.uptime + second, began.wall + second)
            vehicle.hear(diagnostics(dict.fromkeys(NAMES, OK), "uav1"), clock.at)
            vehicle.tell(Observation(clock.at, Kind.RATE, NAMES[0], 1e-7 * chance.uniform(0.5, 2), "", "it"), clock.at)
            journal.note(clock, vehicle.concerns(clock.at))
            situation = vehicle.situation(clock.at)
            if second % 60 == 0:  # the advice does not change, so it need not be worked out each time
                result = advisor.advise(situation).advisory
            journal.advised(situation, result, advisor.unacceptable, clock.at)
    size = journal_path.stat().st_size / 1e6
    yield Row("sar: journal of eight hours with a rate a second", f"{size:.1f} MB", "10 MB", size < 10)
    with closing(Rig(DOMAIN, folder)) as rig:
        rig.statuses = [status(name) for name in NAMES]
        rig.advisories()
        started = time.monotonic()
        rig.start("vehicle_node", model=path, journal=journal_path, cache=folder)
        advisory = rig.advisory(CONTINUE)
        took = time.monotonic() - started
        assert advisory.mission_time > EIGHT_HOURS - 1 and advisory.faults
    yield within("sar: restart from it to CONTINUE, whole process", took, 2)


def measure(folder: Path) -> Iterator[Row]:
    yield payload(folder, NAMES[:1], "one component")
    yield payload(folder, NAMES, "all 30 in turn")
    yield radio(folder)
    yield from long_flight(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(list(measure(Path(scratch)))))
