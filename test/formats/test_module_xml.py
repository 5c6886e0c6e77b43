import json
import math
import random

import pytest
from support import analyze, single
from support.random_missions import formula

from pm_reliability import Analyzer, InputError, load_model

MARKOV = """<?xml version="1.0" encoding="UTF-8"?>
<Markov Type="pair">
  <state name="both" id="1"><pointto name="one" variable="λ1"/><pointto name="none" variable="0"/></state>
  <state name="one" id="2"><pointto name="both" variable="0"/><pointto name="none" variable="λ2"/></state>
  <state name="none" id="3"><pointto name="both" variable="0"/></state>
</Markov>"""
BDD = """<BDD Type="pair">
  <state name="left" truepath="right" falsepath="0" λi="λw" ti="T1"/>
  <state name="right" truepath="1" falsepath="0" λi="λw" ti="T1"/>
</BDD>"""


@pytest.fixture
def figure(write):
    return lambda data: Analyzer(load_model(write("m.json", json.dumps(data)))).analyze().unreliability


def test_a_markov_module_with_bound_symbols_and_a_cause_on_one(write, figure):
    write("pair.xml", MARKOV)
    module = {"xml": "pair.xml", "failed": "none", "symbols": {"λ1": 0.1, "λ2": "0.1 /h"}}
    data = single(
        {"m": {"markov": module}}, {"t": "m"}, [("t", 2)], causes={"c": {"probability": 1, "rates": {"p.m.λ1": 0.2}}}
    )
    assert figure(data) == pytest.approx(1 - (0.3 * math.exp(-0.2) - 0.1 * math.exp(-0.6)) / 0.2)
    del module["symbols"]["λ2"]
    with pytest.raises(InputError, match=r"pair\.xml:4: unknown symbol 'λ2'"):
        figure(data)


def test_a_bdd_as_a_gate(write, figure):
    write("pair.xml", BDD.replace("</BDD>", "</Path>"))
    data = single({"left": {"probability": 0.5}}, {"t": {"bdd": "pair.xml", "symbols": {"λw": 0.1}}}, [("t", 2)])
    assert figure(data) == pytest.approx(0.5 * (1 - math.exp(-0.2)))
    write("pair.xml", BDD.replace('truepath="1" falsepath="0"', 'truepath="0" falsepath="1"'))
    with pytest.raises(InputError, match="not coherent"):
        figure(data)


@pytest.mark.parametrize("seed", range(30))
def test_round_trips(run, write, figure, seed):
    chance = random.Random(seed)
    parts = {"a": {"rate": 0.1}, "b": {"modes": {"x": {"rate": 0.2}, "y": {"rate": 0.1}}}, "c": {"probability": 0.3}}
    parts["m"] = chance.choice([{"warm_spare": {"main": 0.4, "dormant": 0.1}}, {"priority_and": {"i": 0.5, "j": 0.7}}])
    data = single(
        parts, {"t": {"or": [formula(chance, ["a", "b", "b.x", "b.y", "c", "m"], 3), {"and": ["c", "m"]}]}}, [("t", 2)]
    )
    model, want = write("first.json", json.dumps(data)), analyze(data).unreliability
    run("export", model, "v.t", "--to", "bdd-xml", "-o", write("t.xml", ""))
    run("export", model, "p.m", "--to", "markov-xml", "-o", write("m.xml", ""))
    again = single({**parts, "m": {"markov": {"xml": "m.xml", "failed": "dead"}}}, {"t": {"bdd": "t.xml"}}, [("t", 2)])
    assert figure(again) == pytest.approx(want)
