"""Fleets with routes, and a live page that is shown made-up moments."""

from contextlib import closing
from typing import NamedTuple

import yaml

from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor, no_advice
from pm_reliability.decision.advisory import Advisory
from pm_reliability.decision.inhibits import Code
from pm_reliability.decision.situation import Situation
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model.mission import Model
from pm_reliability.views.live import LivePage

from . import CASES


def searchers(names, lanes=6, columns=3):
    """The data of patrol.yaml, with a charge, and with a block of lanes, 900 m by 600 m, for each name to search."""
    data = yaml.safe_load((CASES / "patrol.yaml").read_text())
    quad, mission = data["vehicles"]["quad"], data["mission"]
    quad.update(
        speed="12 m/s", tasks={"search": {"or": ["charge", "motors", "camera"]}, "fly": {"or": ["charge", "motors"]}}
    )
    quad["components"]["charge"] = {"endurance": {"mean": "45 min", "sd": "2 min"}}
    back = {"name": "return", "task": "fly", "route": ["home"]}
    plans = {}
    for place, name in enumerate(names):
        south, west = 47.405 + 0.0065 * (place // columns), 8.52 + 0.014 * (place % columns)
        ends = [(lane, side if lane % 2 == 0 else 1 - side) for lane in range(lanes) for side in (0, 1)]
        route = [[south + 0.0054 * lane / (lanes - 1), west + 0.012 * side] for lane, side in ends]
        out = {"name": "transit", "task": "fly", "route": route[:1]}
        plans[name] = {"phases": [out, {"task": "search", "route": route[1:]}, back]}
    cover, home, _ = mission["alternatives"]
    cover["plans"] = {
        "lame": {"phases": [back]},
        "helper": {"phases": [{"rest_of": "helper"}, {"rest_of": "lame"}, back]},
    }
    home["plans"] = {"x": {"phases": [back]}}
    mission.update(plans=plans, alternatives=[cover, home], places={"home": [47.4, 8.54], "field": [47.402, 8.556]})
    data["platforms"] = {name: {"vehicle": "quad"} for name in names}
    return data


class Shown(NamedTuple):
    model: Model
    advisory: Advisory
    situation: Situation


def moment(model, at, observations=(), advise=True, **more):
    """With every platform flying and in touch. `more` are fields of the situation."""
    known = {"flying": frozenset(model.platforms), "link_ages": dict.fromkeys(model.platforms, 0.2), **more}
    situation = Situation(at, at, True, tuple(observations_from(list(observations), model)), **known)
    advice = Advisor(Engine(model)).advise(situation) if advise else no_advice(situation, Code.COMPILING.inhibit())
    return Shown(model, advice.advisory, situation)


def serving(model):
    return closing(LivePage(model, "127.0.0.1", 0))
