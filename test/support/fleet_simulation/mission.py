"""A model in which the right advice is plain: every task needs the battery and the link, and the work a camera."""

import json
from functools import cache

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
MODES = {"out": 1, "work": 2, "return": 3, "by hand": 4}


@cache
def mission(count):
    names = [f"uav{number}" for number in range(1, count + 1)]
    plan = {"phases": [{"name": name, "task": "fly", "duration": SCHEDULE / 3} for name in PHASES]}
    home = {"phases": [{"name": name, "task": "fly", "duration": 10.2} for name in ("home", "land")]}
    plan["phases"][1]["task"] = "watch"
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
                "plans": dict.fromkeys(names, plan),
                "alternatives": alternatives,
            },
        }
    )


def setup(count, platform, has_autopilot):
    own = rules(count, platform, has_autopilot) if platform else None
    return Setup(mission(count), platform, own, 1.0, 10.0, TIMEOUT, RESUME_WITHIN)


@cache
def rules(count, platform, has_autopilot):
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
    return read_rules(parse_yaml(text, Source("rules.yaml")), mission(count)).platforms[platform]
