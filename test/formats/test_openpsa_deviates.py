"""Deviates in `tree`, in missions and in exports, against closed forms and SCRAM."""

import json
import math
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from support import CASES, model_of, single
from support.openpsa import TIME, call, document, event, one_event, over

from pm_reliability import load_model
from pm_reliability.diagram import tree_trials
from pm_reliability.formats.openpsa import laws
from pm_reliability.formats.openpsa.write import write_openpsa
from pm_reliability.model import array_operations
from pm_reliability.model.digest import digest_of
from pm_reliability.model.draws import drawn_factors
from pm_reliability.model.spread import Spread

UNIT = call("uniform-deviate", 0, 1)
SHARED = '<parameter name="p"/>'
SCORE = 1.6448536  # of the normal law, at 95%


def parameter(expression):
    return f'<define-parameter name="p">{expression}</define-parameter>'


@pytest.fixture
def band(run, write):
    def band(text, *arguments):
        status, output, errors = run("tree", write("t.xml", text), "--json", "--samples", 40_000, *arguments)
        assert status == 0, errors
        top = json.loads(output)["trees"][0]
        return [top["mean"], *(top["percentiles"][rank] for rank in ("5", "50", "95"))]

    return band


def scram_band(path):
    words = ["scram", "--bdd", "--uncertainty", "true", "--ccf", "true", "--num-trials", "40000", path]
    report = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    quantiles = re.findall(r'<quantile number="(?:1|10|19)"[^>]*upper-bound="([^"]+)"', report)
    return pytest.approx([float(one) for one in (re.search(r'<mean value="([^"]+)"', report)[1], *quantiles)], rel=0.04)


@pytest.mark.parametrize(
    "expression",
    [
        call("uniform-deviate", 0.1, 0.3),
        call("normal-deviate", 0.3, 0.04),
        call("lognormal-deviate", 1e-3, 3, 0.9),
        call("lognormal-deviate", -7, 0.5),
        call("gamma-deviate", 3, 0.01),
        call("beta-deviate", 3, 30),
        call("exponential", call("mul", 2, call("lognormal-deviate", 1e-5, 3, 0.95)), TIME),
        call("Weibull", call("uniform-deviate", 9000, 20000), 1.7, 500, TIME),
    ],
    ids=lambda text: text[1:12],
)
def test_each_deviate_against_scram(band, tmp_path, expression):
    assert band(one_event(expression)) == scram_band(tmp_path / "t.xml")


def test_a_group_with_uncertain_factors_against_scram(band, tmp_path):
    factors = f'<factor level="2">{call("uniform-deviate", 0.02, 0.4)}</factor><factor level="3">{SHARED}</factor>'
    text = re.sub("<factor>.*</factor>", f"<factors>{factors}</factors>", (CASES / "cooling.xml").read_text())
    text = re.sub("<distribution>.*</distribution>", call("distribution", SHARED), text).replace("beta-factor", "MGL")
    text = text.replace("<model-data>", "<model-data>" + parameter(call("uniform-deviate", 0.05, 0.6)))
    assert band(text) == scram_band(tmp_path / "t.xml")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (call("histogram", 0, call("bin", 1, 0.1), call("bin", 4, 0.5)), [0.4, 0.1, 0.5, 0.5]),
        (call("ite", call("lt", UNIT, 0.25), 0.1, 0.5), [0.4, 0.1, 0.5, 0.5]),
        (call("uniform-deviate", -1, 2), [0.5, 0, 0.5, 1]),
        (call("normal-deviate", 0, 0.1), [0.1 / math.sqrt(2 * math.pi), 0, 0, 0.1 * SCORE]),
        (call("normal-deviate", UNIT, 0), [0.5, 0.05, 0.5, 0.95]),
    ],
    ids=["histogram", "condition", "cut off", "mean of 0", "nested"],
)
def test_closed_forms(band, expression, expected):
    assert band(one_event(expression)) == pytest.approx(expected, abs=0.015)


def test_a_parameter_is_drawn_once_through_modules_negations_and_chunks(band, monkeypatch):
    monkeypatch.setattr(tree_trials, "_CELLS", 7000)
    events = event("a", SHARED) + event("b", SHARED) + event("c", 0.5) + event("d", 0.2) + parameter(UNIT)
    text = document(call("and", call("not", over("or", "a", "b")), over("xor", "c", "d")), events)
    assert band(text) == pytest.approx([0.5 / 3, *(0.5 * p**2 for p in (0.05, 0.5, 0.95))], rel=0.1)
    assert band(text) == band(text) != band(text, "--seed", 1)


@pytest.mark.parametrize(
    ("expression", "status", "words"),
    [
        (call("normal-deviate", 0.1, -1), 0, "t.xml:1: <normal-deviate> cannot be sampled"),
        (call("ite", call("lt", UNIT, 0.9), 0.1, call("log", -1)), 0, "t.xml:1: this condition cannot be sampled"),
        (call("sqrt", call("normal-deviate", 0.1, 1)), 2, "t.xml:1: the probability of e has no value for some draws"),
        ('<float value="0.1"/>', 0, "their bands have no width"),
    ],
    ids=range(4),
)
def test_what_cannot_be_drawn_is_named(run, write, expression, status, words):
    path = write("t.xml", one_event(expression))
    sampled = run("tree", path, "--samples", 100)
    assert sampled[0] == status and words in sampled[2]
    assert run("tree", path)[::2] == (0, "")


def test_arrays_are_worked_out_as_single_values_are():
    """The single values are held to SCRAM's."""
    rng = np.random.default_rng(0)
    for tag, (counts, single_value) in laws.OPERATIONS.items():
        if tag == "pi" or laws.is_deviate(tag):
            continue
        for count in counts[:3]:
            arguments = rng.uniform(0.05, 1, (count, 30))
            if tag == "periodic-test":
                arguments[-1] *= 8
                arguments[3 if count == 11 else -3] += 1  # the period outlasts the test
            if count == 11:
                arguments[7] = arguments[7] > 0.5
            expected = [float(single_value(*trial)) for trial in arguments.T.tolist()]
            assert array_operations.OPERATIONS[tag](*arguments).astype(float) == pytest.approx(expected), tag


@pytest.fixture
def linked(write):
    def linked(events):
        write("t.xml", document(over("or", *re.findall('event name="(.)"', events)), events))
        return load_model(write("m.json", json.dumps(single({}, {"t": {"openpsa": "t.xml"}}, [("t", 100)]))))

    return linked


def events_with(rate, probability):
    shared = event("a", call("exponential", SHARED, TIME)) + event("b", call("GLM", probability, SHARED, 0, TIME))
    return shared + event("c", probability) + event("d", 0.01) + parameter(rate)


UNSURE = events_with(call("lognormal-deviate", 1e-5, 3, 0.95), call("uniform-deviate", 0, 0.25))


def test_a_mission_samples_rates_and_probabilities_and_keeps_its_hash(linked):
    model = linked(UNSURE)
    rates, probabilities = drawn_factors(model.vehicles["v"].components, 40_000, np.random.default_rng(0))
    assert (rates[:, 0] == rates[:, 1]).all() and (rates[:, 2:] == 1).all() and (probabilities[:, [0, 3]] == 1).all()
    assert [rates[:, 0].mean(), np.log(rates[:, 0]).std()] == pytest.approx([1, math.log(3) / SCORE], rel=0.02)
    assert np.cov(probabilities[:, 1:3].T) == pytest.approx(np.eye(2) / 3, abs=0.01)
    assert digest_of(model) == digest_of(linked(events_with('<float value="1e-5"/>', 0.125)))


def test_a_mission_warns_of_deviates_in_a_weibull_law(linked):
    model = linked(event("a", call("Weibull", call("uniform-deviate", 900, 1100), 2, 0, TIME)))
    assert "the Weibull law of a cannot be sampled" in " ".join(map(str, model.warnings))


def test_scram_finds_the_band_of_a_linked_tree_in_its_export(linked, band, tmp_path, write):
    model = linked(UNSURE)
    expected = scram_band(tmp_path / "t.xml")
    text, warnings = write_openpsa(model, model.vehicles["v"], "t", model.vehicles["v"].tasks["t"])
    assert not warnings and band(text) == expected and band(text) == scram_band(write("out.xml", text))


@pytest.mark.parametrize(
    ("spread", "deviate"),
    [
        (Spread(error_factor=3, is_of_component=True), call("lognormal-deviate", 4e-5, 3, 0.95)),
        (Spread(shape=2.5, is_of_component=True), call("gamma-deviate", 2.5, 4e-5 / 2.5)),
    ],
    ids=["lognormal", "gamma"],
)
@pytest.mark.parametrize(("top", "share"), [("m", 1), ("m.x", 0.25)])
def test_scram_samples_an_exported_spread(band, write, spread, deviate, top, share):
    modes = {"x": {"rate": "1e-5 /h"}, "y": {"rate": "3e-5 /h"}}
    model = model_of(single({"m": {"modes": modes}}, {"t": top}, [("t", 100)]))
    vehicle = model.vehicles["v"]
    sure = vehicle.components["m"]
    unsure = replace(sure, laws=tuple(replace(law, spread=spread) for law in sure.laws))
    text, _ = write_openpsa(model, replace(vehicle, components={"m": unsure}), "t", vehicle.tasks["t"])
    expected = one_event(call("mul", share, call("exponential", deviate, TIME)))
    assert band(expected) == scram_band(write("out.xml", text))
