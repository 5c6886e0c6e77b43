"""What a live node meets: the clock has moved on, a part has failed, and all the others have just been heard from."""

from __future__ import annotations

import json
import random
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from measure import MODELS

Data = dict[str, Any]


class Call(NamedTuple):
    """Of a method of `Analyzer`."""

    method: str
    at: float
    observations: list[Data]
    options: Data


def shipped(name: str) -> Data:
    return yaml.safe_load((MODELS / f"{name}.yaml").read_text())


def written(model: Data, folder: Path, name: str) -> Path:
    path = folder / f"{name}.json"
    path.write_text(json.dumps(model))
    return path


def fleet_of(size: int) -> Data:
    """fleet_100, cut down or filled up. No two platforms have the same times."""
    model = shipped("fleet_100")
    mission, names = model["mission"], [f"uav{number + 1}" for number in range(size)]
    plans = list(mission["plans"].values())
    mission["plans"] = {}
    for number, name in enumerate(names):
        turn, place = divmod(number, len(plans))
        phases = [{**phase, "duration": phase["duration"] + turn} for phase in plans[place]["phases"]]
        mission["plans"][name] = {"start": plans[place]["start"] + turn, "phases": phases}
    model["platforms"] = {name: {"vehicle": "uav"} for name in names}
    mission["causes"]["storm"]["rates"] = {f"{name}.satcom": "0.05 /h" for name in names}
    return model


def with_ways_home(model: Data) -> Data:
    """An alternative for each platform, in place of the model's."""
    model["mission"]["alternatives"] = [
        {
            "name": f"home_{name}",
            "plans": {
                name: {"phases": [{"task": "descend", "duration": 300 + number}, {"task": "land", "duration": 60}]}
            },
        }
        for number, name in enumerate(model["platforms"])
    ]
    return model


def with_three_shared(model: Data) -> Data:
    """Three shared components that each back up another part of the vehicle, in every task."""
    model["shared"] |= {"corrections": {"rate": "0.3 /h"}, "radar": {"rate": "0.2 /h"}}
    for task in model["vehicles"]["uav"]["tasks"].values():
        backed = [{"and": pair} for pair in (["link", "satcom"], ["corrections", "s2c2"], ["radar", "s3c0"])]
        task["or"] += [gate for gate in backed if gate not in task["or"]]
    return model


def faults(model: Data, count: int, *, reported: bool, method: str = "analyze", **options: bool) -> list[Call]:
    """Each at a later time, and of another component. With `reported`, each platform was heard within a second."""
    chance, calls = random.Random(0), []
    parts = {name: list(model["vehicles"][own["vehicle"]]["components"]) for name, own in model["platforms"].items()}
    for number in range(count):
        at = 800.25 + 1600 * (number + 0.5) / count
        platform = chance.choice(list(parts))
        failed = f"{platform}.{chance.choice(parts[platform])}"
        seen: list[Data] = [{"at": at - 1, "working": failed}]
        for name, components in parts.items() if reported else ():
            heard = at - chance.random()
            seen += [{"at": heard, "working": f"{name}.{part}"} for part in components if f"{name}.{part}" != failed]
        if reported:
            seen += [{"at": at - 0.5, "working": name} for name in model.get("shared", ())]
        calls.append(Call(method, at, [*seen, {"at": at, "failed": failed}], options))
    return calls
