"""Choosing sets of switches in a large fleet: how long it takes, and how far the bounded search falls short."""

from __future__ import annotations

import json
import random
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import yaml
from measure import MODELS, Row, median, timed, within
from updates import compiled

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))

from support.random_fleets import figures_of, random_fleet

from pm_reliability.decision import sets
from pm_reliability.decision.decide import CONTINUE, RECONFIGURE, decide

BACK = [{"task": "descend", "duration": 431}, {"task": "land", "duration": 60}]
WITH_ROLES = [
    {
        "name": "cover",
        "roles": {"lame": "uav", "helper": "uav"},
        "when": ["lame.search"],
        "plans": {
            "lame": {"phases": BACK},
            "helper": {"phases": [{"rest_of": "helper"}, {"rest_of": "lame"}, *BACK]},
        },
    },
    {"name": "home", "roles": {"x": "uav"}, "plans": {"x": {"phases": BACK}}},
]
SEARCH_ONLY = ("s4c0", "s4c4.stuck")  # together they fail the search, and not the way home
FLEETS = 160


def _searching(plans: dict[str, dict], at: float) -> list[str]:
    found = []
    for name, plan in plans.items():
        start = plan["start"]
        for phase in plan["phases"]:
            if phase["task"] == "search" and start < at - 1 and at < start + phase["duration"]:
                found.append(name)
            start += phase["duration"]
    return found


def hundred(cache: Path) -> Iterator[Row]:
    """Each repeat has another time, so all 100 platforms are worked out anew."""
    data = yaml.safe_load((MODELS / "fleet_100.yaml").read_text())
    data["mission"]["alternatives"] = WITH_ROLES
    path = cache / "fleet_with_roles.json"
    path.write_text(json.dumps(data))
    analyzer = compiled(path, cache)[1]
    times = []
    for number in range(15):
        at = 900.5 + 50 * number
        lame = random.Random(number).sample(_searching(data["mission"]["plans"], at), 5)
        faults = [{"at": at, "failed": f"{name}.{part}"} for name in lame for part in SEARCH_ONLY]
        took, result = timed(lambda at=at, faults=faults: analyzer.analyze(at, faults, summary=True))
        if result.advice != RECONFIGURE or sum(name.startswith("cover") for name in result.switches) != 5:
            raise SystemExit(f"five faults at {at}: {result.reason}")
        times.append(took)
    yield within("fleet_100 with roles: advice on five faults at once", statistics.median(times), 0.5)
    tick = median(lambda number: analyzer.analyze(1000.0 + 37 * number, summary=True), 15)
    yield within("fleet_100 with roles: clock tick", tick, 0.5)


def shortfall(folder: Path) -> Iterator[Row]:
    """Against the exact search, which the tests hold to trying every set, with its limit of six platforms lifted."""
    asked, later, unsafe, ratios = 0, 0, 0, []
    for seed in range(FLEETS):
        figures = figures_of(*random_fleet(seed, 7 + seed % 4), folder)
        bounded = decide(figures, is_brief=True)
        if bounded.advice == CONTINUE:
            continue
        with patch.object(sets, "EXACT_UP_TO", 10):
            best = decide(figures, is_brief=True)
        asked += 1
        ranks = [one.recommended and sets.Sets(figures).called(one.recommended).rank for one in (bounded, best)]
        risks = [one.options.listed.get(one.recommended, figures).unreliability for one in (bounded, best)]
        if bounded.advice != best.advice:
            unsafe += 1
        elif ranks[0] != ranks[1] and (best.advice == RECONFIGURE or risks[0] <= risks[1] * (1 + 1e-9)):
            later += 1
        elif risks[0] > risks[1] * (1 + 1e-9):
            ratios.append(risks[0] / risks[1])
    work = f"bounded search, on {asked} fleets of 7 to 10 that cannot continue"
    yield Row(f"{work}: no safe set found, though there is one", str(unsafe), "1%", unsafe <= 0.01 * asked)
    yield Row("the same: a less preferred set", str(later), "5%", later <= 0.05 * asked)
    excess = f" (by {statistics.median(ratios) - 1:.1%}; at most {max(ratios) - 1:.1%})" if ratios else ""
    yield Row("the same: a riskier set", f"{len(ratios)}{excess}", "10%", len(ratios) <= 0.1 * asked)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (hundred, shortfall):
            for row in part(Path(scratch)):
                print(f"{row.work}: {row.measured}", flush=True)
