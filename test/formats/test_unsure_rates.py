"""Laws that say how unsure their rate is."""

import json
import re

import jsonschema
import pytest
from support import ROOT, model_of, single

from pm_reliability import InputError
from pm_reliability.model.spread import Spread

SCHEMA = jsonschema.Draft7Validator(json.loads((ROOT / "pm_reliability" / "data" / "model.schema.json").read_text()))


def data_with(component, time_unit="h"):
    return {**single({"a": component}, {"t": "a"}, [("t", 1)]), "time_unit": time_unit}


@pytest.mark.parametrize(
    ("written", "rate", "spread"),
    [
        ({"rate": "2e-4 /h", "error_factor": 3}, 2e-4, Spread(error_factor=3)),
        ({"failures": 2, "exposure": "500 h"}, 5e-3, Spread(shape=2.5)),
        ({"failures": 0, "exposure": "600 min", "probability": 0.1}, 0.05, Spread(shape=0.5)),
    ],
)
def test_a_component_a_mode_and_a_shared_component(written, rate, spread):
    data = single({"a": written, "b": {"modes": {"x": written}}}, {"t": {"or": ["a", "b", "link"]}}, [("t", 1)])
    data.update(time_unit="h", shared={"link": written})
    model = model_of(data)
    components = [*model.vehicles["v"].components.values(), model.shared["link"]]
    assert [component.laws[0].rate for component in components] == pytest.approx([rate] * 3)
    assert [component.laws[0].spread for component in components] == [spread] * 3
    assert SCHEMA.is_valid(data) and not model.warnings


def test_the_hash_is_that_of_the_point_figure():
    plain = model_of(data_with({"rate": 0.25})).digest
    assert model_of(data_with({"rate": 0.25, "error_factor": 10})).digest == plain
    assert model_of(data_with({"failures": 0, "exposure": 2})).digest == plain


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ({"rate": 1, "error_factor": 0.5}, "so it is 1 or more, not 0.5"),
        ({"error_factor": 3}, "needs a rate beside it"),
        ({"probability": 0.1, "error_factor": 3}, "needs a rate beside it"),
        ({"failures": 1}, "failures and exposure go together"),
        ({"rate": 1, "exposure": 1}, "failures and exposure go together"),
        ({"failures": 1, "exposure": 1, "rate": 1}, "rate cannot stand beside them"),
        ({"failures": 1, "exposure": 1, "error_factor": 3}, "error_factor cannot stand beside them"),
        ({"failures": 1, "exposure": 0}, "the exposure must be more than 0"),
        ({"failures": 1.5, "exposure": 1}, "expected a whole number, not 1.5"),
        ({"failures": -1, "exposure": 1}, "failures: '-1' is negative"),
    ],
)
def test_the_loader_and_the_schema_refuse(written, words):
    for component in (written, {"modes": {"x": written}}):
        with pytest.raises(InputError, match=re.escape(words)):
            model_of(data_with(component))
        assert not SCHEMA.is_valid(data_with(component))


def test_a_bare_exposure_that_was_meant_as_hours():
    (warning,) = model_of(data_with({"failures": 2, "exposure": 5000}, "s")).warnings
    assert warning.message == "an exposure of 5000 means 5000 s; write '5000 h' for hours"
    assert not model_of(data_with({"failures": 2, "exposure": 18_000_000}, "s")).warnings
