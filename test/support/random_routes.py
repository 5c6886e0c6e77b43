"""Seeded small missions with routes, endurance, roles and write-offs, with observations to match."""

import random

from .random_missions import formula

PLACES = ("home", "east", "field", "pad")


def point(chance):
    return [round(47.4 + chance.uniform(-0.004, 0.004), 5), round(8.54 + chance.uniform(-0.006, 0.006), 5)]


def stop(chance):
    kind = chance.random()
    if kind < 0.3:
        return {"nearest": chance.sample(PLACES, chance.choice((2, 3)))}
    return chance.choice(PLACES) if kind < 0.6 else point(chance)


def phase(chance, name):
    flown = {"duration": chance.choice((10, 25, 40))}
    if chance.random() < 0.7:
        flown = {"route": [stop(chance) for _ in range(chance.randint(1, 3))]}
        flown.update({"speed": "20 m/s"} if chance.random() < 0.2 else {})
    return {"name": name, "task": chance.choice("ST"), **flown}


def plan(chance, longest, prefix):
    phases = [phase(chance, f"{prefix}{index}") for index in range(chance.randint(1, longest))]
    if chance.random() < 0.2:
        phases[-1]["required"] = False
    return {"start": chance.choice((0, 0, 0, 15)), "phases": phases}


def endurance(chance):
    law = {"endurance": {"mean": chance.choice((200, 350, 600)), "sd": chance.choice((40, 90))}}
    return {**law, "rate": 5e-4} if chance.random() < 0.3 else law


def alternatives(chance, platforms):
    back = {"name": "back", "task": "S", "route": [chance.choice(["home", {"nearest": ["home", "field", "pad"]}])]}
    found = [
        {"name": "own", "roles": {"x": "v"}, "plans": {"x": {"phases": [back]}}},
        {"name": "plain", "plans": {name: plan(chance, 2, "other") for name in platforms[: chance.choice((1, 2))]}},
    ]
    if chance.random() < 0.4:
        found[1]["when"] = ["p.leg0"]
    if len(platforms) > 1:
        helper = {"phases": [*[{"rest_of": "helper"}] * chance.randint(0, 1), {"rest_of": "lame"}]}
        plans = {"lame": {"phases": [back] * chance.randint(0, 1)}, "helper": helper}
        found.insert(0, {"name": "cover", "roles": {"lame": "v", "helper": "v"}, "plans": plans})
    return found


def switches(platforms):
    """Every way to name a switch in such a mission, or nearly."""
    return ["plain", "own(p)", *(["cover(p,q)", "cover(q,p)", "own(p) + own(q)"] if len(platforms) > 1 else [])]


def mission(seed):
    """A model's data, a time, and observations (which may contradict each other)."""
    chance = random.Random(f"routes {seed}")
    platforms = ["p", "q"][: chance.choice((1, 2))]
    own = {"C": endurance(chance), "A": chance.choice([{"rate": 1e-3}, {"rate": 4e-4, "probability": 0.05}])}
    if len(platforms) == 1:
        own["B"] = chance.choice([endurance(chance), {"weibull": {"shape": 2.5, "scale": 700}}])
    shared = {"L": chance.choice([endurance(chance), {"rate": 3e-4}])} if chance.random() < 0.3 else {}
    leaves = [*own, *shared]
    tasks = {"S": {"or": ["C", formula(chance, leaves, 1)]}, "T": formula(chance, leaves)}
    events = [leaf if leaf in shared else f"{platform}.{leaf}" for platform in platforms for leaf in leaves]
    charges = [name for name in events if "endurance" in {**own, **shared}[name[-1]]]
    causes = {}
    if chance.random() < 0.3:
        during = chance.choice([[50, 70], "p.leg0"])
        causes["storm"] = {"probability": 0.3, "during": during, "rates": {chance.choice(events): 0.02}}

    at = chance.choice((0, 8, 20, 33, 47, 75, 110))
    observations = []
    for _ in range(chance.choice((0, 1, 2, 3, 4))):
        platform, charge, event = chance.choice(platforms), chance.choice(charges), chance.choice(events)
        options = [
            {"platform": platform, "position": point(chance)},
            {"platform": platform, "position": point(chance)},
            {"platform": platform, "position": point(chance), "waypoint": chance.choice((1, 1, 2))},
            {"component": charge, "remaining": chance.choice((120, 300))},
            {"component": charge, "remaining": chance.choice((0, 150, 260)), "sd": 50},
            {"switch": chance.choice(switches(platforms))},
            chance.choice([{"platform": platform, "written_off": True}, {"switch": "plain"}]),
            chance.choice([{"failed": event}, {"working": event}, {"component": charge, "rate": 2e-3}]),
            {"component": charge, "probability": 0.1, "frozen": chance.random() < 0.5},
        ]
        when = chance.choice([time for time in (0, 5, 27, at, at) if time <= at])
        observations.append({"at": when, **chance.choice(options)})
    data = {
        "format": 1,
        "shared": shared,
        "vehicles": {"v": {"speed": "12 m/s", "components": own, "tasks": tasks}},
        "platforms": {name: {"vehicle": "v", "home": chance.choice(("home", "pad"))} for name in platforms},
        "mission": {
            "threshold": 0.3,
            "places": {name: point(chance) for name in PLACES},
            "plans": {name: plan(chance, 4 - len(platforms), "leg") for name in platforms},
            "causes": causes,
            "alternatives": alternatives(chance, platforms),
        },
    }
    return data, at, observations
