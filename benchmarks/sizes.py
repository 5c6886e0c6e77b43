"""What a vehicle costs on a radio and on a disk. Needs ROS, and root for the radio; prints its rows as JSON."""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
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
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.logs.journal import Header
from pm_reliability.formats.logs.journal_keeper import Journal
from pm_reliability.formats.logs.restart import Anchor
from pm_reliability.model.geography import Point, moved
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.ros.clock import boot, uptime

SAR = MODELS / "sar.yaml"
NAMES = list(load_model(SAR).components("uav1"))
DOMAIN = int(os.environ["ROS_DOMAIN_ID"])
EIGHT_HOURS = 8 * 3600
HOME, SPEED, ENDURANCE = Point(0.0, 30.0), 5.0, 3.0 * EIGHT_HOURS


Stream = Callable[[float, random.Random], list[Observation]]  # what is reported at a mission time


def rates_on(names: list[str]) -> Stream:
    def reports(at: float, chance: random.Random) -> list[Observation]:
        name = names[round(at * 10) % len(names)]
        return [Observation(at, Kind.RATE, name, 1e-7 * chance.uniform(0.5, 2), source="prognostics")]

    return reports


def position_and_charge(at: float, chance: random.Random) -> list[Observation]:
    point = moved(HOME, east=SPEED * at + chance.gauss(0, 1), north=chance.gauss(0, 1))
    left = (ENDURANCE - at) * chance.uniform(0.97, 1.03)
    return [Observation(at, Kind.POSITION, "uav1", point=point), Observation(at, Kind.REMAINING, "charge", left)]


def routed_model(folder: Path) -> Path:
    """`sar` with a charge. It flies east for over eight hours, by 200 waypoints, and can return."""
    data = yaml.safe_load(SAR.read_text())
    vehicle, mission = data["vehicles"]["uav"], data["mission"]
    vehicle["speed"] = SPEED
    vehicle["components"]["charge"] = {"endurance": {"mean": ENDURANCE, "sd": ENDURANCE / 20}}
    vehicle["tasks"] = {name: {"or": [tree, "charge"]} for name, tree in vehicle["tasks"].items()}
    route = [list(moved(HOME, east=SPEED * 150 * number, north=0)) for number in range(1, 201)]
    mission["threshold"], mission["places"] = 0.5, {"home": list(HOME)}
    mission["plans"]["uav1"]["phases"][0] = {"task": "search", "route": route}
    mission["alternatives"][1]["plans"]["uav1"]["phases"][0] = {"task": "descend", "route": ["home"]}
    path = folder / "routed.json"
    path.write_text(json.dumps(data))
    return path


def payload(folder: Path, model: Path, stream: Stream, what: str) -> Row:
    """Every component reports OK, and the stream is noisy."""
    chance = random.Random(0)
    with closing(Rig(DOMAIN, folder)) as rig:
        rig.statuses = [status(name) for name in NAMES]
        rig.ground(model, period=1.0)
        rig.vehicle(model, period=1.0, start="now")
        rig.advisory(CONTINUE, platform="")
        both = [rig.listen(f"{node}/reliability/knowledge", msg.Knowledge) for node in ("/uav1", "")]
        for number in range(400):
            if number == 100:
                began = time.monotonic()
                for messages in both:
                    messages.clear()
            for report in stream(number / 10, chance):
                where = dict(zip(("latitude", "longitude"), report.point, strict=False))
                rig.observe(report.kind.name, report.subject, report.value, source=report.source, **where)
            time.sleep(0.1)
        sent = [message for messages in both for message in list(messages)]
        rate = sum(len(serialize_message(message)) for message in sent) * 8e-3 / (time.monotonic() - began)
        assert not rig.advisory().warnings and (both[0][-1].streams.rates or both[0][-1].observations)
    return Row(f"sar: payload both ways, with {what}", f"{rate:.1f} kbit/s", "10 kbit/s", rate < 10)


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


def eight_hours(path: Path, journal_path: Path, stream: Stream, each_second: int, what: str) -> Row:
    """The journal is written here, as a node would, for a flight that began eight hours ago."""
    model, chance = load_model(path), random.Random(0)
    vehicle, advisor = Vehicle(model, "uav1", None, Identity(run=1)), Advisor(Engine(model))
    began = Anchor(time.time() - EIGHT_HOURS, boot(), uptime() - EIGHT_HOURS, time.time() - EIGHT_HOURS)
    with closing(Journal(journal_path, Header(model.digest, "uav1", "", 0.1, False), vehicle, began)) as journal:
        vehicle.start(began.at)
        for step in range(EIGHT_HOURS * each_second):
            at = step / each_second
            clock = Anchor(began.at + at, began.boot, began.uptime + at, began.wall + at)
            for report in stream(at, chance):
                vehicle.tell(report._replace(at=clock.at), clock.at)
            if step % each_second == 0:
                vehicle.hear(diagnostics(dict.fromkeys(NAMES, OK), "uav1"), clock.at)
            journal.note(clock, vehicle.concerns(clock.at))
            if step % each_second == 0:
                situation = vehicle.situation(clock.at)
                if at % 60 == 0:  # the advice does not change, so it need not be worked out each time
                    result = advisor.advise(situation).advisory
                journal.advised(situation, result, advisor.last.unacceptable, clock.at)
    size = journal_path.stat().st_size / 1e6
    return Row(f"sar: journal of eight hours, with {what}", f"{size:.1f} MB", "10 MB", size < 10)


def long_flight(folder: Path) -> Iterator[Row]:
    data = yaml.safe_load(SAR.read_text())
    data["mission"]["threshold"] = 0.5
    data["mission"]["plans"]["uav1"]["phases"][2]["duration"] = EIGHT_HOURS
    path, journal_path = folder / "long.json", folder / "journal.jsonl"
    path.write_text(json.dumps(data))
    subprocess.run(["pm-reliability", "compile", path, "--cache", folder], capture_output=True, check=True)
    yield eight_hours(path, journal_path, rates_on(NAMES[:1]), 1, "a rate a second")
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
    routed, both = routed_model(folder), "10 positions and 10 charges a second"
    yield payload(folder, SAR, rates_on(NAMES[:1]), "10 rates a second on one component")
    yield payload(folder, SAR, rates_on(NAMES), "10 rates a second on all 30 in turn")
    yield payload(folder, routed, position_and_charge, both)
    yield radio(folder)
    yield from long_flight(folder)
    yield eight_hours(routed, folder / "routed.jsonl", position_and_charge, 10, both)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(list(measure(Path(scratch)))))
