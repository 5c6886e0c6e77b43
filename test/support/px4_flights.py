"""Fly the shipped PX4 rules and model through `flight/`, with the messages of a log that is made as it is read."""

import math

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.rules_file import load_rules
from pm_reliability.health.messages import Message
from support import CONFIG

FULL = 45 * 60  # seconds, the model's endurance
METRE = 360 / (2 * math.pi * 6_371_008.8)  # in degrees of latitude
FLAGS = "attitude_invalid local_altitude_invalid local_position_invalid global_position_invalid fd_critical_failure"
MISSION, RTL = 3, 5


def north(metres):
    return {"lat": 47 + metres * METRE, "lon": 8.0}


class Px4Flight:
    """It begins parked at home. Set `share`, `metres` north of home and `fields`; None sends nothing."""

    def __init__(self, share=1.0, model=CONFIG / "px4_model.yaml", rules=CONFIG / "px4_health.yaml"):
        self.model = load_model(model)
        self._rules = load_rules(rules, self.model).platforms["uav1"]
        self.vehicle = Vehicle(self.model, "uav1", self._rules, Identity(1))
        self._advisor = Advisor(Engine(self.model, ["uav1"]))
        self.now, self.share, self.metres, self.mode, self.armed = 0.0, share, 0.0, MISSION, False
        self.battery, self.position, self.flags, self.second_pack = {}, {}, {}, None
        self.took_off = 0.0

    def hear(self, topic, fields, instance=0):
        self.vehicle.hear(Message(topic, fields, instance=instance), self.now)

    def step(self, seconds=1.0):
        self.now += seconds
        self.hear("vehicle_status", {"arming_state": 2 if self.armed else 1, "nav_state": self.mode})
        self.hear("failsafe_flags", dict.fromkeys(FLAGS.split(), False) | self.flags)
        pack = {"connected": True, "warning": 0, "time_remaining_s": math.nan}
        if self.share is not None:
            self.hear("battery_status", pack | {"remaining": self.share} | self.battery)
        if self.second_pack is not None:
            self.hear("battery_status", pack | self.second_pack, instance=1)
        if self.metres is not None:
            self.hear("vehicle_global_position", north(self.metres) | {"lat_lon_valid": True} | self.position)

    def wait(self, seconds):
        for _ in range(seconds):
            self.step()
        return self

    def take_off(self):
        self.wait(7)
        self.armed, self.took_off = True, self.now
        return self.wait(1)

    def fly(self, seconds, share=None, metres=None, every=10, step=1):
        """{seconds flown: advice}. `share` and `metres` are functions of the seconds flown."""
        advice = {}
        for count in range(step, seconds + 1, step):
            flown = round(self.now + step - self.took_off)
            self.share = share(flown) if share else self.share
            self.metres = metres(flown) if metres else self.metres
            self.step(step)
            if count % every == 0:
                advice[flown] = self.advice()
        return advice

    def restart(self):
        memory = self.vehicle.memory()
        self.vehicle = Vehicle(self.model, "uav1", self._rules, Identity(2))
        self.vehicle.restore(memory)
        self._advisor = Advisor(self._advisor.engine)

    def advisory(self):
        return self._advisor.advise(self.vehicle.situation(self.now)).advisory

    def advice(self):
        """The name of an alternative to switch to, or else the advice."""
        advisory = self.advisory()
        return advisory.recommended if advisory.advice == "reconfigure" else advisory.advice

    def warns(self, words):
        return any(words in warning for warning in self.vehicle.warnings(self.now))

    def way_home(self):
        """In seconds."""
        figures = self._advisor.assess(self.vehicle.situation(self.now)).figures.alternative("return_to_launch")
        return figures.flight.timeline["uav1"][-2].end - figures.flight.at

    def plan_left(self):
        """In seconds."""
        flight = self._advisor.assess(self.vehicle.situation(self.now)).figures.flight
        return flight.timeline["uav1"][-1].end - flight.at

    def deadline(self, cache, seconds, share=None, metres=None):
        """The `until` of the return, after flying on for so long with an advisory each second."""
        for _ in range(seconds):
            self.fly(1, share, metres)
            deadlines = cache.worked_out(self._advisor.advise(self.vehicle.situation(self.now)).verdict)
        return deadlines.get("return_to_launch")

    def charge_left(self):
        """In seconds."""
        (report,) = self.vehicle.batteries.view(self.now)
        return report.value - (self.now - report.at)


def changes(advice):
    """[(seconds flown, advice)], where it changes."""
    steps = []
    for flown, word in advice.items():
        if not steps or steps[-1][1] != word:
            steps.append((flown, word))
    return steps
