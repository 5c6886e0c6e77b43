"""Fly nodes by a script, and keep the journals that they write. The advice is left out, as `learn` does not read it."""

import json
import random
from types import SimpleNamespace

from pm_reliability import load_model
from pm_reliability.decision.decide import CONTINUE, Verdict
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.logs.journal import Header, header_line
from pm_reliability.formats.logs.journal_start import Comeback, Found, come_back
from pm_reliability.formats.logs.journal_writer import JournalWriter
from pm_reliability.formats.logs.restart import Anchor
from pm_reliability.formats.rules_file import load_rules
from pm_reliability.health.messages import Message
from pm_reliability.model.observation import Kind, Observation
from support.flights import OK, diagnostics
from support.logs import EPOCH

PLAN = {"phases": [{"task": "fly", "duration": "10 min"}]}
PARTS = {name: {"rate": "1e-3 /h"} for name in ("motor", "gps", "esc", "chute")}
RULES = [
    {"status": "motor", "subject": "motor", "degraded_if": "WARN", "rate": "1 /h"},
    {"status": "gps", "subject": "gps", "latch": False},
    {"status": "motor", "name": "esc flag", "key": "esc", "subject": "esc", "failed_if": 1, "vouches": False}
    | {"optional": True},
    {"status": "link", "subject": "link"},
]
FLIGHT = [{"topic": "/airborne", "type": "std_msgs/msg/Bool", "field": "data", "flying_if": True}]
_ADVISORY = SimpleNamespace(advice="continue", recommended=None, unreliability=0.0)


def fleet_model(components=PARTS, platforms=("a", "b"), gates=None, unit="s"):
    quad = {"components": components, "gates": gates or {}, "tasks": {"fly": {"or": [*components, "link"]}}}
    return {
        "format": 1,
        "time_unit": unit,
        "shared": {"link": {"rate": "1e-3 /h"}},
        "vehicles": {"quad": quad},
        "platforms": {name: {"vehicle": "quad"} for name in platforms},
        "mission": {"threshold": 0.5, "plans": dict.fromkeys(platforms, PLAN)},
    }


def learnt(run, *arguments):
    """{name: (failures, exposure)}, and all of the JSON."""
    status, output, errors = run("learn", *arguments, "--json")
    assert status == 0, errors
    data = json.loads(output)
    return {name: (own["failures"], own["exposure"]) for name, own in data["components"].items()}, data


class Host:
    """A node and its journal. `ahead` is the error of its wall clock."""

    def __init__(self, fleet, platform, ahead=0.0):
        self._fleet, self.platform, self.ahead = fleet, platform, ahead
        self.path = fleet.folder / f"{platform or 'ground'}.jsonl"
        self.node, self._touched, self._rotations = None, 0.0, 0

    @property
    def now(self):
        return self._fleet.time + self._offset

    def _anchor(self):
        return Anchor(self.now, self._boot, 100 + self._fleet.time, EPOCH + self.ahead + self._fleet.time)

    def launch(self):
        fleet, model = self._fleet, self._fleet.model
        identity, self._boot = Identity(1 + fleet.chance.getrandbits(31)), 1
        self.node = GroundStation(model, identity)
        if self.platform:
            self.node = Vehicle(model, self.platform, fleet.rules.get(self.platform), identity)
        self._offset = EPOCH + self.ahead
        header, comeback = Header(model.digest, self.platform, "", 0.1, False), Comeback(self.now)
        if self.path.exists():
            found = Found(self.path.read_bytes(), "journal", self._touched)
            comeback = come_back(self.node, header, found, self._anchor(), 300.0)
        if comeback.set_aside:
            self._rotations += 1
            self.path.rename(self.path.with_suffix(f".{self._rotations}.jsonl"))
        self._offset = comeback.now - fleet.time
        self._writer = JournalWriter(self.node, self._anchor())
        self._write((b"" if comeback.resumed else header_line(header)) + self._writer.snapshot(self.now))

    def _write(self, data):
        self._touched = self._anchor().wall
        if data:
            with self.path.open("ab") as file:
                file.write(data)

    def record(self):
        self._write(self._writer.changes(self.now, self.node.concerns(self.now)))
        self._write(self._writer.advised(self.node.situation(self.now), _ADVISORY, frozenset(), self.now))

    def state(self):
        sequence = SequenceHeader(self._boot, self.node.identity.run, round(self._fleet.time * 1e6), self.now)
        return self.node.state(sequence, Verdict(CONTINUE, None))

    def tell(self, kind, subject, value=0.0):
        self.node.tell(Observation(self.now, Kind(kind), subject, value), self.now)
        self.record()


class Fleet:
    """Set `levels[platform][status]`, or delete it for silence. Vehicles in `cut_off` are not heard on the ground."""

    def __init__(self, folder, model=None, flying=("a",), ground=False, rules=RULES, seed=0):
        folder.mkdir(exist_ok=True)
        self.folder, self.chance, self.time = folder, random.Random(seed), 0.0
        self.model_file, self.rules_file = folder / "model.json", folder / "rules.json"
        self.model_file.write_text(json.dumps(model or fleet_model()))
        self.model = load_model(self.model_file)
        own = {name: {"rules": rules, "flight": FLIGHT, "hardware_id": name} for name in self.model.platforms}
        self.rules_file.write_text(json.dumps({"format": 1, "platforms": own}))
        self.rules = load_rules(self.rules_file, self.model).platforms
        self.levels = {name: dict.fromkeys((rule["status"] for rule in rules), OK) for name in flying}
        self.airborne, self.cut_off = dict.fromkeys(flying, False), set()
        self.hosts = {name: Host(self, name) for name in flying}
        self.ground = Host(self, "", ahead=7200.0) if ground else None
        for host in filter(None, [*self.hosts.values(), self.ground]):
            host.launch()
        self.wait(8)

    def wait(self, seconds, step=2.0):
        """What is set before this is first heard at its beginning."""
        for _ in range(round(seconds / step)):
            for name, host in self.hosts.items():
                if host.node:
                    self._step(name, host)
            if self.ground and self.ground.node:
                self.ground.record()
            self.time += step
        return self

    def _step(self, name, host):
        host.node.hear(Message("/airborne", SimpleNamespace(data=self.airborne[name])), host.now)
        host.node.hear(diagnostics(self.levels[name], name), host.now)
        if self.ground and self.ground.node and name not in self.cut_off:
            host.node.receive(self.ground.state(), host.now)
            self.ground.node.receive(host.state(), self.ground.now)
        host.record()

    def fly(self, seconds, platform="a", **levels):
        self.airborne[platform] = True
        self.levels[platform].update(levels)
        return self.wait(seconds)

    def park(self, seconds=4, platform="a", **levels):
        self.airborne[platform] = False
        self.levels[platform].update(levels)
        return self.wait(seconds)

    def restart(self, after, platform="a"):
        self.hosts[platform].node = None
        self.wait(after)
        self.hosts[platform].launch()
        return self
