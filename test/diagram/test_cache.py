import json

import pytest
from support import CASES, expected

from pm_reliability.diagram import bdd, cache

RENDEZVOUS = CASES / "rendezvous.yaml"


@pytest.fixture
def compiled(run):
    return [row["file"] for row in json.loads(run("compile", RENDEZVOUS, "--json")[1])["vehicles"]]


def figure(run, model=RENDEZVOUS):
    _, output, errors = run("analyze", model, "--summary", "--json")
    return json.loads(output)["unreliability"], errors


def test_the_cache_serves_any_rates_but_only_its_own_structure_and_version(run, compiled, write, monkeypatch):
    built = []
    monkeypatch.setattr(bdd, "BDDManager", lambda *a, real=bdd.BDDManager: built.append(a) or real(*a))
    want = pytest.approx(expected("rendezvous.yaml", "initial")["unreliability"])
    assert figure(run) == (want, "")
    assert figure(run, write("rates.yaml", RENDEZVOUS.read_text().replace("0.05", "0.5")))[0] > 0.1
    assert not built
    assert figure(run, write("trees.yaml", RENDEZVOUS.read_text().replace("{and: [A, B]}", "{or: [A, B]}")))[0] > 0.2
    assert built
    built.clear()
    monkeypatch.setattr(cache, "VERSION", "99")
    assert figure(run) == (want, "") and built


@pytest.mark.parametrize("damage", ["flip", "cut", "empty", "swap"])
def test_a_damaged_cache_is_rebuilt(run, compiled, damage):
    with open(compiled[0], "rb") as first, open(compiled[1], "rb") as second:
        data, other = first.read(), second.read()
    with open(compiled[0], "wb") as file:
        file.write({"flip": data[:-4] + b"\x07" + data[-3:], "cut": data[:-9], "empty": b"", "swap": other}[damage])
    value, errors = figure(run)
    assert value == pytest.approx(expected("rendezvous.yaml", "initial")["unreliability"]) and "is damaged" in errors
    assert run("compile", RENDEZVOUS)[0] == 0 and figure(run) == (value, "")
