"""The model and the health rules of a site, and the messages that those rules read."""

import json
import math
from functools import cache
from itertools import groupby
from types import SimpleNamespace

from pm_reliability.formats.document import Source
from pm_reliability.formats.rules_file import read_rules
from pm_reliability.formats.yaml_file import parse_yaml
from pm_reliability.health.messages import Message
from support import model_of

from ..hosts import Setup
from .site import ENDURANCE, HOME, MOTOR_RATE, SPEED, SPREAD, THRESHOLD, WAYS_OUT

NAME = "uav1"
TIMEOUT = 5.0  # of the autopilot's messages
_LATITUDE, _LONGITUDE = 47.4, 8.5
_METRES_A_DEGREE = 111_195.0
_RESUME_WITHIN = 60.0


def _degrees(point):
    east = point.real / math.cos(math.radians(_LATITUDE))
    return [_LATITUDE + point.imag / _METRES_A_DEGREE, _LONGITUDE + east / _METRES_A_DEGREE]


def _plan(legs):
    phases = []
    for name, parts in groupby(legs, key=lambda leg: leg.phase):
        parts = list(parts)
        route = ["home" if leg.point == HOME else _degrees(leg.point) for leg in parts if leg.point is not None]
        phases.append({"name": name, "task": "fly"} | ({"route": route} if route else {"duration": parts[0].seconds}))
    return {NAME: {"phases": phases}}


@cache
def _model(site):
    components = {
        "battery": {"endurance": {"mean": ENDURANCE, "sd": SPREAD * ENDURANCE}},
        "motors": {"rate": MOTOR_RATE},
    }
    quad = {"speed": SPEED, "components": components, "tasks": {"fly": {"or": ["battery", "motors"]}}}
    mission = {
        "threshold": THRESHOLD,
        "places": {"home": _degrees(HOME)},
        "plans": _plan(site.plan()),
        "alternatives": [{"name": name, "plans": _plan(site.plan(name))} for name in WAYS_OUT],
    }
    return model_of(
        {"format": 1, "vehicles": {"quad": quad}, "platforms": {NAME: {"vehicle": "quad"}}, "mission": mission}
    )


@cache
def _rules(site, tells_if_flying, gauges):
    def topic(name):
        return {"topic": f"/{name}", "type": "any/msg/Data"}

    flight = [{**topic("autopilot"), "field": "paused", "paused_if": True}]
    if tells_if_flying:
        flight.append({**topic("autopilot"), "field": "flying", "flying_if": True})
    own = {
        "timeout": TIMEOUT,
        "rules": [{**topic("autopilot"), "field": "motor_fault", "subject": "motors", "failed_if": True}],
        "flight": flight,
        "measures": [
            {**topic("position"), "position": ["latitude", "longitude"]},
            *({**topic(gauge), "share_left": "share", "subject": "battery"} for gauge in gauges),
        ],
    }
    text = json.dumps({"format": 1, "platforms": {NAME: own}})
    return read_rules(parse_yaml(text, Source("rules.yaml")), _model(site)).platforms[NAME]


def setup(site, tells_if_flying, gauges, has_deadlines):
    rules = _rules(site, tells_if_flying, gauges)
    return Setup(_model(site), NAME, rules, 4.0, 4.0, TIMEOUT, _RESUME_WITHIN, has_deadlines)


def autopilot_message(is_flying, is_paused):
    return Message("/autopilot", SimpleNamespace(flying=is_flying, paused=is_paused, motor_fault=False))


def position_message(point):
    latitude, longitude = _degrees(point)
    return Message("/position", SimpleNamespace(latitude=latitude, longitude=longitude))


def gauge_message(gauge, charge):
    return Message(f"/{gauge}", SimpleNamespace(share=min(max(charge / ENDURANCE, 0.0), 1.0)))
