"""A model in which the right advice is plain: every task needs the battery and the link, and the work a camera."""

import json
from functools import cache
from typing import NamedTuple

from pm_reliability.formats.document import Source
from pm_reliability.formats.rules_file import read_rules
from pm_reliability.formats.yaml_file import parse_yaml
from support import model_of

from .hosts import Setup

SCHEDULE = 24.6  # seconds. No plan ends on a step, where even a grave rate would leave next to no risk
TIMEOUT = 3.0  # of a source, and of a link
RESUME_WITHIN = 20.0
GRAVE, MILD = 1.0, 1e-9  # rates
PHASES = ("out", "work", "land")
SOURCES = ("cells", "heat", "wear", "gps", "link")
MODES = {"out": 1, "work": 2, "return": 3, "by hand": 4}


class Durations(NamedTuple):
    """Of the phases, in seconds."""

    out: float = SCHEDULE / 3
    work: float = SCHEDULE / 3
    land: float = SCHEDULE / 3
    home: float = 10.2
    work_added: float = 0.0  # for each vehicle, over the one before

    def plan(self, place):
        return list(zip(PHASES, (self.out, self.work + place * self.work_added, self.land), strict=True))

    @property
    def way_home(self):
        return [("home", self.home), ("land", 10.2)]


_BRIEF = Durations()


def _plan(phases):
    tasks = {"work": "watch"}
    return {"phases": [{"name": name, "task": tasks.get(name, "fly"), "duration": time} for name, time in phases]}


@cache
def mission(count, durations):
    names = [f"uav{number}" for number in range(1, count + 1)]
    home = _plan(durations.way_home)
    quad = {"components": {name: {"rate": 1e-8} for name in ("battery", "gps", "camera")}}
    quad["tasks"] = {"fly": {"or": ["battery", "gps", "link"]}, "watch": {"or": ["battery", "gps", "link", "camera"]}}
    both = {"phases": [{"rest_of": "helper"}, {"rest_of": "lame"}, *home["phases"]]}
    roles = {"lame": "quad", "helper": "quad"}
    alternatives = [
        {"name": "cover", "roles": roles, "when": "lame.work", "plans": {"lame": home, "helper": both}},
        {"name": "alone", "roles": {"it": "quad"}, "plans": {"it": home}},
        {"name": "return", "plans": dict.fromkeys(names, home)},
    ]
    return model_of(
        {
            "format": 1,
            "shared": {"link": {"rate": 1e-8}},
            "vehicles": {"quad": quad},
            "platforms": {name: {"vehicle": "quad"} for name in names},
            "mission": {
                "threshold": 1e-3,
                "plans": {name: _plan(durations.plan(place)) for place, name in enumerate(names)},
                "alternatives": alternatives,
            },
        }
    )


def setup(count, platform, has_autopilot, durations=_BRIEF):
    own = rules(count, platform, has_autopilot, durations) if platform else None
    return Setup(mission(count, durations), platform, own, 1.0, 10.0, TIMEOUT, RESUME_WITHIN)


@cache
def rules(count, platform, has_autopilot, durations):
    health = [
        {"status": "cells", "subject": "battery"},
        {"status": "heat", "subject": "battery", "degraded_if": "WARN", "rate": GRAVE, "latch": False},
        {"status": "wear", "subject": "battery", "degraded_if": "WARN", "rate": MILD, "latch": False},
        {"status": "gps", "subject": "gps", "debounce": 2.5, "latch": False},
        {"status": "link", "subject": "link", "latch": False},
    ]
    state = {"topic": "/autopilot", "type": "any/msg/State"}
    modes = {"phases": {"out": MODES["out"], "work": MODES["work"]}, "alternatives": {"return": MODES["return"]}}
    flight = [{**state, "field": "flying", "flying_if": True}, {**state, "field": "mode", **modes}]
    own = {"hardware_id": "*", "timeout": TIMEOUT, "rules": health, "flight": flight if has_autopilot else []}
    text = json.dumps({"format": 1, "platforms": {platform: own}})
    return read_rules(parse_yaml(text, Source("rules.yaml")), mission(count, durations)).platforms[platform]
