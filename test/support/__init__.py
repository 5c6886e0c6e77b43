"""Helpers that the tests share."""

import json
from pathlib import Path

from pm_reliability import Analyzer
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.formats.document import Source
from pm_reliability.formats.model.model_file import read_model
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.formats.yaml_file import parse_yaml

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "test" / "cases"
SURVEY = CASES / "survey.yaml"
BENCH = ROOT / "benchmarks" / "models"
CONFIG = ROOT / "config"


def model_of(data):
    return read_model(parse_yaml(data if isinstance(data, str) else json.dumps(data), Source("model.yaml")))


def single(components, tasks, phases, gates=None, **mission):
    """The data of a model with one platform, `p`. `phases` are (task, duration), in hours."""
    return {
        "format": 1,
        "time_unit": "h",
        "vehicles": {"v": {"components": components, "gates": gates or {}, "tasks": tasks}},
        "platforms": {"p": {"vehicle": "v"}},
        "mission": {
            "threshold": 0.5,
            "plans": {"p": {"phases": [{"task": task, "duration": duration} for task, duration in phases]}},
            **mission,
        },
    }


def analyze(data, at=0, observations=()):
    return Analyzer(model_of(data)).analyze(at, observations)


def figures_of(model, at=0.0, observations=()):
    return assess(Engine(model), at, observations_from(observations, model))


def expected(model, title, command="analyze"):
    """One of the cases whose answers come from a separate enumeration."""
    cases = [case for path in CASES.glob("expected*.json") for case in json.loads(path.read_text())]
    return next(c["expect"] for c in cases if (c["model"], c["title"], c["command"]) == (model, title, command))
