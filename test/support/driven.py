"""One node's runtime with no ROS, on a clock that the test moves."""

import math
import os
from types import SimpleNamespace

from pm_reliability.analysis.engine import Engine
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.health.messages import Message
from pm_reliability.health.rules import PlatformRules
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.runtime.clock import Clock
from pm_reliability.runtime.monitor import Settings
from pm_reliability.runtime.runtime import Outlet, Runtime
from support import model_of
from support.flights import rules_of

NO_RULES = PlatformRules(("*",), ())
ARMED = "{topic: /armed, type: std_msgs/msg/Bool, field: data, flying_if: true}"
MODE = "{topic: /mode, type: std_msgs/msg/String, field: data, paused_if: HOLD, alternatives: {return_home: RTL}}"
GAUGE = "{topic: /bms, type: std_msgs/msg/Float64, share_left: data, subject: battery}"
_METRE = 360 / (2 * math.pi * 6_371_008.8)  # in degrees, at the equator


def place(east, north=0.0):
    """From metres."""
    return [north * _METRE, 30 + east * _METRE]


def out_and_back(platforms=("uav1",), reserves=(), home=None, start=0, climb=0):
    """3,000 m east at 10 m/s, 300 s with the camera, 3,000 m back and 30 s to land. A full pack lasts 1,800 s."""
    land = {"name": "land", "task": "fly", "duration": 30}
    back = {"name": "inbound", "task": "fly", "route": ["home"], "otherwise": 300}
    out = {"name": "outbound", "task": "fly", "route": [place(3000)], "otherwise": 300}
    phases = [out, {"name": "inspect", "task": "look", "duration": 300}, back, land]
    if climb:
        phases.insert(0, {"name": "climb", "task": "fly", "duration": climb})
    components = {"battery": {"endurance": {"mean": 1800, "sd": 90}}, "camera": {"rate": "1e-4 /h"}}
    tasks = {"fly": "battery", "look": {"or": ["battery", "camera"]}}
    ways_out = {"return_home": [back | {"name": "return"}, land], "land_now": [land]}
    mission = {
        "threshold": 1e-3,
        "places": {"home": home or place(0)},
        "plans": {name: {"start": start, "phases": phases} for name in platforms if name not in reserves},
        "alternatives": [
            {"name": name, "plans": {key: {"phases": phases} for key in platforms}} for name, phases in ways_out.items()
        ],
    }
    vehicles = {"quad": {"speed": 10, "components": components, "tasks": tasks}}
    return model_of(
        {
            "format": 1,
            "vehicles": vehicles,
            "platforms": {key: {"vehicle": "quad"} for key in platforms},
            "mission": mission,
        }
    )


OUT_AND_BACK = out_and_back()


class Driven(Outlet):
    """Each second it hears the data in `streams`, by topic; and its position, unless `east` is None."""

    def __init__(self, model=OUT_AND_BACK, flight=(), measures=(), journal=None, clock=None):
        self.model, self.clock, self._journal = model, clock or Clock(1000.0), journal
        self._rules = rules_of(flight=flight, measures=measures, model=model) if flight or measures else NO_RULES
        self.streams, self.east, self.north = {}, None, 0.0
        self.published, self._runs = [], 0
        self._launch()

    def _launch(self):
        self._runs += 1
        self.vehicle = Vehicle(self.model, "uav1", self._rules, Identity(self._runs))
        settings = Settings(journal=self._journal)
        self.runtime = Runtime(self.vehicle, Engine(self.model, ["uav1"]), self.clock, settings, self)
        self.runtime.deadlines = lambda _: {}

    def restart(self, after=2):
        self.runtime.stop()
        os.utime(self._journal, (self.clock.time,) * 2)
        self.clock.time += after
        self._launch()
        return self

    def publish(self, advice, situation):
        self.published.append(advice.advisory)

    def start(self):
        self.runtime.monitor.file(self.vehicle.start)
        return self

    def tell(self, kind, subject="uav1", value=0.0, label="", source="", **fields):
        observation = Observation(self.clock.time, Kind(kind), subject, value, label, source, **fields)
        self.runtime.monitor.file(lambda now: self.vehicle.tell(observation, now))
        return self

    def fly(self, seconds, speed=0.0):
        """Eastwards. No advice is worked out meanwhile."""
        for _ in range(seconds):
            self.clock.time += 1
            self.runtime.monitor.looked_at = self.clock.real()
            for topic, data in self.streams.items():
                message = Message(topic, SimpleNamespace(data=data))
                self.runtime.monitor.file(lambda now, message=message: self.vehicle.hear(message, now))
            if self.east is not None:
                self.east += speed
                self.tell("position", point=tuple(place(self.east, self.north)))
            self.runtime.monitor.snapshot()
        return self

    def advisory(self):
        return self.runtime.step(force=True).advisory

    def advice(self):
        """The name of an alternative to switch to, or else the advice."""
        advisory = self.advisory()
        return advisory.recommended if advisory.advice == "reconfigure" else advisory.advice

    def time_left(self, alternative=None):
        """The seconds that the plan in force, or an alternative, would still take."""
        figures = self.runtime.step(force=True).verdict.figures
        flight = (figures.alternative(alternative) if alternative else figures).flight
        return flight.timeline["uav1"][-1].end - flight.at

    def charge_left(self):
        """In seconds."""
        (pack,) = self.vehicle.batteries.of("uav1")
        return pack.estimate(self.clock.time).mean
