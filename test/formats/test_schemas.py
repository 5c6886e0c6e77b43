"""The published JSON Schemas stay true to the loaders."""

import copy
import json
import random

import jsonschema
import pytest
import yaml
from support import BENCH, CASES, CONFIG, ROOT, SURVEY, model_of, single
from support.random_missions import mission

from pm_reliability import InputError, load_model
from pm_reliability.formats.document import Node
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.formats.rules_file import load_rules

SCHEMAS = {
    name: json.loads((ROOT / "pm_reliability" / "data" / f"{name}.schema.json").read_text())
    for name in ("model", "observations", "rules")
}
MODELS = [*CASES.glob("*.yaml"), BENCH / "sar.yaml", CONFIG / "search_and_rescue.yaml", *CONFIG.glob("*_model.yaml")]
MORE_OBSERVATIONS = [
    {"at": "1 min", "platform": "p", "phase": "t", "remaining": 5},
    {"at": 1, "platform": "p", "finished": True},
    {"at": 1, "withdraw": "p.a"},
    {"at": 1, "platform": "p", "position": [-33.9, 151.2], "waypoint": 2},
    {"at": 1, "platform": "p", "home": [47.4, 8.54]},
    {"at": 1, "platform": "p", "written_off": True},
    {"at": 1, "component": "p.a", "remaining": "10 min", "sd": 30},
]


def valid(name, data):
    return jsonschema.Draft7Validator(SCHEMAS[name]).is_valid(data)


def places(data):
    """Every (container, key) inside."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ():
        yield data, key
        yield from places(value)


def test_what_loads_is_valid(run):
    for name, schema in SCHEMAS.items():
        jsonschema.Draft7Validator.check_schema(schema)
        assert json.loads(run("schema", name)[1]) == schema
    assert all(valid("model", yaml.safe_load(path.read_text())) for path in MODELS)
    assert all(valid("rules", yaml.safe_load(path.read_text())) for path in CONFIG.glob("*_health.yaml"))
    assert all(valid("model", data) and valid("observations", said) for data, _, said in map(mission, range(40)))
    assert valid("observations", {"format": 1, "observations": MORE_OBSERVATIONS})


@pytest.mark.parametrize(
    ("plan", "is_valid"),
    [
        ({"file": "a.plan"}, True),
        ({"file": "a.plan", "tasks": "t", "phases": [{"task": "t", "route": {"nearest": ["rally", [1, 2]]}}]}, True),
        ({"file": "a.plan", "tasks": {"mission": "t", "return": "t"}}, True),
        ({"file": "a.plan", "tasks": {"landing": "t"}}, False),
        ({"tasks": "t", "phases": [{"task": "t", "duration": 1}]}, False),
        ({"phases": []}, False),
        ({"phases": [{"rest_of": "p"}]}, False),
        ({"phases": [{"task": "t", "duration": 1, "route": "home"}]}, False),
        ({"phases": [{"task": "t", "duration": 1, "speed": 5}]}, False),
        ({"phases": [{"task": "t", "route": [[151.2, -33.9]]}]}, False),
    ],
)
def test_the_plans_of_the_mission(plan, is_valid):
    assert valid("model", single({"a": {"rate": 1}}, {"t": "a"}, [], plans={"p": plan})) == is_valid


def test_the_schemas_know_just_the_keys_that_the_loaders_do(monkeypatch, write):
    asked, real = set(), Node.fields

    def fields(self, required=(), optional=()):
        asked.update([*(required := list(required)), *(optional := list(optional))])
        return real(self, required, optional)

    def compare(name):
        assert {key for holder, at in places(SCHEMAS[name]) if at == "properties" for key in holder[at]} == asked
        asked.clear()

    monkeypatch.setattr(Node, "fields", fields)
    for path in MODELS:
        load_model(path)
    with pytest.raises(InputError):
        model_of(
            single({"m": {"markov": {"xml": "none"}}}, {"t": {"openpsa": "none"}, "u": {"bdd": "none"}}, [("t", 1)])
        )
    with pytest.raises(InputError):
        model_of(single({}, {"t": "a"}, [], plans={"p": {"file": "none", "tasks": {}}}))
    with pytest.raises(InputError):
        model_of({**single({}, {}, []), "vehicles": {"v": {"rates": {"file": "none"}}}})
    compare("model")
    survey, mavros = load_model(SURVEY), load_model(CONFIG / "mavros_model.yaml")
    asked.clear()
    load_rules(CONFIG / "mavros_health.yaml", mavros)
    entry = "{status: s, key: k, flying_if: {not: {bit: 1}}}"
    load_rules(write("rules.yaml", f"{{format: 1, platforms: {{uav1: {{rules: [], flight: [{entry}]}}}}}}"), mavros)
    compare("rules")
    with pytest.raises(InputError):
        observations_from({"format": 1, "observations": [{"at": 1}]}, survey)
    compare("observations")


def test_what_the_schema_refuses_the_loader_refuses_too():
    chance, refused = random.Random(0), 0
    originals = [yaml.safe_load(path.read_text()) for path in sorted(CASES.glob("*.yaml"))]
    for _ in range(600):
        data = copy.deepcopy(chance.choice(originals))
        holder, key = chance.choice(list(places(data)))
        holder[key] = chance.choice([-1, 0, 7, "x", [1], {"x": 1}, True])
        if not valid("model", data):
            refused += 1
            with pytest.raises(InputError):
                model_of(data)
                print(holder, key)
    assert refused > 300
