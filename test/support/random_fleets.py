"""Random fleets with roles, and the advice that trying every set of switches gives.

The sets, their names and their order are made here from the model's plain data. Only the figures of each are the
engine's, and those are held to enumeration elsewhere.
"""

import itertools
import json
import random

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.formats.model.observations import observations_from

BACK = {"task": "fly", "duration": 180}
DOWN = {"task": "land", "duration": 40}


def _vehicle(chance, has_link):
    def rate(low, high):
        return {"rate": f"{chance.uniform(low, high):.3e} /h"}

    parts = {"motors": rate(2e-4, 6e-4), "camera": rate(5e-4, 2e-3), "gps": rate(1e-4, 5e-4), "radio": rate(0.01, 0.3)}
    search = ["motors", "camera", "gps", *([{"and": ["link", "radio"]}] if has_link else [])]
    fly = ["motors", "gps", *(["link"] if has_link and chance.random() < 0.1 else [])]
    return {"components": parts, "tasks": {"search": {"or": search}, "fly": {"or": fly}, "land": "motors"}}


def _alternatives(chance, platforms):
    def kind():
        return chance.choice([entry["vehicle"] for entry in platforms.values()])

    def plans(**phases):
        return {name: {"phases": own} for name, own in phases.items()}

    def rest(*names):
        return [{"rest_of": name} for name in names]

    names = list(platforms)
    one, other = chance.sample(names, 2)
    common = [
        {
            "name": "cover",
            "roles": {"lame": kind(), "helper": kind()},
            "when": ["lame.search"],
            "plans": plans(lame=[BACK], helper=[*rest("helper", "lame"), BACK]),
        },
        *(
            {"name": f"home_{vehicle}", "roles": {"x": vehicle}, "plans": plans(x=[BACK])}
            for vehicle in sorted({entry["vehicle"] for entry in platforms.values()})
        ),
    ]
    rare = [
        {"name": "ditch", "roles": {"x": kind()}, "plans": plans(x=[DOWN])},
        {"name": "abandon", "roles": {"x": kind()}, "when": ["x.fly"], "plans": plans(x=[])},
        {"name": "drop", "roles": {"x": kind(), "y": kind()}, "plans": plans(x=[*rest("y"), BACK], y=[DOWN])},
        {
            "name": "watch",
            "roles": {"x": kind()},
            "when": [f"{other}.search"],
            "plans": plans(x=[BACK], **{one: [BACK]}),
        },
        {
            "name": "chain",
            "roles": {"x": kind(), "y": kind(), "z": kind()},
            "when": ["x.search"],
            "plans": plans(x=[BACK], y=[*rest("x"), BACK], z=[*rest("z", "y"), BACK]),
        },
        {"name": "all_back", "plans": plans(**{name: [BACK] for name in names})},
        {"name": "two_back", "plans": plans(**{one: [BACK], other: [{**BACK, "required": False}]})},
        *({"name": f"{name}_down", "plans": plans(**{name: [DOWN]})} for name in chance.sample(names, 2)),
    ]
    most = 4 if len(names) < 5 else 2
    chosen = [entry for entry in common if chance.random() < 0.8] + chance.sample(rare, chance.randint(1, most))
    if chance.random() < 0.5:
        chance.shuffle(chosen)
    return chosen


def random_fleet(seed, size):
    """A model's data, a time, and observations."""
    chance = random.Random(seed)
    has_link = chance.random() < 0.5
    vehicles = {name: _vehicle(chance, has_link) for name in ["quad", "hexa"][: chance.choice([1, 1, 2])]}
    platforms = {name: {"vehicle": chance.choice(list(vehicles))} for name in "abcdefghijkl"[:size]}
    names, is_waiting = list(platforms), chance.random() < 0.1
    plans = {
        name: {
            "start": chance.uniform(320, 400) if is_waiting else chance.choice([0, 0, 0, 50, 400]),
            "phases": [{"task": "search", "duration": chance.uniform(280, 1500)}, BACK],
        }
        for name in names
    }
    plans["a"]["start"] *= is_waiting
    mission = {"threshold": size * chance.choice([1e-5, 2e-4, 5e-4, 1e-3, 1e-3, 2e-3]), "plans": plans}
    if chance.random() < 0.5:
        mission["platform_threshold"] = chance.choice([3e-4, 8e-4, 1.5e-3])
    if chance.random() < 0.5:
        rates = {f"{name}.motors": f"{chance.uniform(1e-3, 1e-2):.3e} /h" for name in chance.sample(names, 2)}
        during = chance.choice([[400, 900], f"{chance.choice(names)}.search"])
        mission["causes"] = {"storm": {"probability": 0.2, "during": during, "rates": rates}}
    mission["alternatives"] = _alternatives(chance, platforms)
    data = {"format": 1, "vehicles": vehicles, "platforms": platforms, "mission": mission}
    if has_link:
        data["shared"] = {"link": {"rate": "2e-3 /h"}}
    observations = []
    for name in chance.sample(names, chance.randint(1, min(size, 4))):
        trouble = chance.choices(["camera", "gps", "motors", "rate", "written_off"], [8, 1, 1.5, 5, 0.7])[0]
        if trouble == "rate":
            part = chance.choice(["camera", "motors"])
            observations.append(
                {"at": 100, "component": f"{name}.{part}", "rate": f"{chance.uniform(2, 20):.3f}e-3 /h"}
            )
        elif trouble == "written_off":
            observations.append({"at": 200, "platform": name, "written_off": True})
        else:
            observations.append({"at": 300, "failed": f"{name}.{trouble}"})
    return data, 310.0, observations


def figures_of(data, at, observations, folder):
    path = folder / "fleet.json"
    path.write_text(json.dumps(data))
    model = load_model(path)
    return assess(Engine(model), at, observations_from(observations, model))


def _switches(data, figures):
    """Each as its name, its position, the platforms that it switches, and whether it is plain."""
    for position, alternative in enumerate(data["mission"]["alternatives"]):
        roles = alternative.get("roles", {})
        free = [name for name in data["platforms"] if name not in alternative["plans"]]
        for cast in itertools.permutations(free, len(roles)):
            if [data["platforms"][name]["vehicle"] for name in cast] == list(roles.values()):
                name = alternative["name"] + (f"({','.join(cast)})" if cast else "")
                actors = dict(zip(roles, cast, strict=True))
                if figures.alternative(name):
                    yield name, position, {actors.get(key, key) for key in alternative["plans"]}, not roles


def every_set(data, figures):
    """By name: the place of each in the policy's order, but for its risk."""
    sets = [((), frozenset())]
    for switch in _switches(data, figures):
        sets += [((*members, switch), busy | switch[2]) for members, busy in sets if busy.isdisjoint(switch[2])]
    ranks = {}
    for members, _ in sets[1:]:
        names, positions, _, plain = zip(*members, strict=True)
        ranks[" + ".join(names)] = (len(names) > 1 and any(plain), max(positions), len(names), sum(positions))
    return ranks


def by_trying(data, figures, ranks):
    """The advice, and the sets that are equally right to recommend."""
    mission = data["mission"]
    limit = mission.get("platform_threshold")

    def is_acceptable(plan):
        return plan.unreliability <= mission["threshold"] and max(plan.platforms.values()) <= (limit or 1)

    def over(plan):
        return sum(risk > (limit or mission["threshold"]) for risk in plan.platforms.values())

    def safest(names):
        least = min(tried[name][0] for name in names)
        return [name for name in names if tried[name][0] <= least * (1 + 1e-10)]

    def first(names):
        return safest([name for name in names if ranks[name] == min(map(ranks.get, names))])

    if is_acceptable(figures):
        return "continue", [None]
    tried = {}
    for _, names in itertools.groupby(sorted(ranks, key=ranks.get), key=ranks.get):
        plans = {name: figures.alternative(name) for name in names}
        tried.update({name: (plan.unreliability, over(plan)) for name, plan in plans.items()})
        if good := [name for name, plan in plans.items() if is_acceptable(plan)]:
            return "reconfigure", first(good)
    if not tried:
        return "no_safe_option", [None]
    best = safest(list(tried))
    if tried[best[0]][0] < figures.unreliability * (1 - 1e-10):
        return "no_safe_option", first(best)
    fewest = min(count for _, count in tried.values())
    if figures.unreliability > 1 - 1e-10 and fewest < over(figures):
        return "no_safe_option", first([name for name in tried if tried[name][1] == fewest])
    return "no_safe_option", [None]
