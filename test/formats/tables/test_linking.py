"""How tables combine with each other, and with the components that are written in the model."""

import json

import pytest
from support import single

from pm_reliability import InputError, load_model
from pm_reliability.formats.model.rate_table import read_rates
from pm_reliability.model.lifetime import Law
from pm_reliability.model.spread import Spread

LEARNT = "Vehicle,Component,Failure mode,Failures,Exposure (h)\n"
REPLACING = {"file": "r.csv", "replace": True}


@pytest.fixture
def load(write):
    """The components of the vehicle type `v`, and the warnings."""

    def load(table, rates="r.csv", components=None, used=("a",)):
        write("r.csv", table)
        data = single(components or {}, {"t": {"or": list(used)}}, [("t", 1)])
        data["vehicles"]["v"]["rates"] = rates
        model = load_model(write("m.json", json.dumps(data)))
        return model.vehicles["v"].components, [warning.message for warning in model.warnings]

    return load


def test_a_vehicle_takes_its_own_rows_and_those_for_any(load):
    table = LEARNT + ",a,,9,10\nv,a,,0,10\nw,a,,5,10\n,'-b,'1,1,10\nw,c,,1,10\nv,''d,,2,10\n"
    components, warnings = load(table, used=("a", "-b.1", "'d"))
    assert {name: part.laws[0].rate for name, part in components.items()} == {"a": 0.05, "-b": 0.15, "'d": 0.25}
    assert warnings == []


def test_a_vehicle_that_is_given_on_the_first_row_only_or_misspelt(load, write):
    components, _ = load(LEARNT + "v,a,x,0,10\n,a,y,1,10\n")
    assert components["a"].modes == ("x", "y")
    assert load(LEARNT + "V,a,,0,10\nvv,b,,1,10\nw,c,,1,10\n")[0].keys() == {"a"}
    warnings = []
    read_rates(write("r.csv", LEARNT + "hexa,a,,0,10\nhexaa,b,,1,10\n"), 3600, warnings, "hexa", ["hexa"])
    assert [warning.message for warning in warnings] == ["the rows for 'hexaa' were left out; did you mean 'hexa'?"]


def test_a_vehicle_column_that_names_no_type_of_the_model(load):
    components, (warning,) = load("Vehicle,Part,Rate\nMark 2,a,0.01\n")
    assert components["a"].laws[0].rate == 0.01 and "so every row was read" in warning


def test_the_model_wins_and_then_the_earlier_table(load, write):
    write("s.csv", "Part,Rate\nb,0.004\nc,0.005\n")
    components, warnings = load("Part,Rate\na,0.002\nb,0.003\n", ["r.csv", "s.csv"], {"a": {"rate": 0.001}}, "abc")
    assert [part.laws[0].rate for part in components.values()] == [0.001, 0.003, 0.005]
    assert "the model's law is used" in warnings[0] and "an earlier table's law is used" in warnings[1]


@pytest.mark.parametrize(
    ("written", "row", "laws"),
    [
        ({"rate": 0.1, "probability": 0.2}, "a,", [Law(0.5, probability=0.2, spread=Spread(shape=1.5))]),
        (
            {"modes": {"x": {"rate": 0.75}, "y": {"rate": 0.25}}},
            "a,",
            [Law(rate, spread=Spread(shape=1.5, is_of_component=True)) for rate in (0.375, 0.125)],
        ),
        ({"modes": {"x": {"rate": 0.3}, "y": {"rate": 0.1}}}, "a,y", [Law(0.3), Law(0.5, spread=Spread(shape=1.5))]),
    ],
)
def test_a_table_that_replaces_rates(load, written, row, laws):
    components, warnings = load(f"{LEARNT}v,{row},1,3\n", REPLACING, {"a": written})
    assert (list(components["a"].laws), warnings) == (laws, [])


@pytest.mark.parametrize(
    ("written", "mode", "words"),
    [
        ({"weibull": {"shape": 2, "scale": 50}}, "", "its hazard changes"),
        ({"rate_in": {"t": 0.1}}, "", "its hazard changes"),
        ({"cold_spare": {"main": 0.1}}, "", "it is a Markov module"),
        ({"modes": {"open": {"rate": 0.1}}}, "opne", "unknown mode 'opne'"),
    ],
)
def test_a_law_that_one_rate_cannot_replace_is_kept(load, written, mode, words):
    components, (warning,) = load(f"{LEARNT}v,a,{mode},1,3\n", REPLACING, {"a": written})
    assert components == load(LEARNT, components={"a": written})[0]
    assert f"'a' keeps its law: {words}" in warning


def test_a_table_that_is_missing_is_the_only_mistake(load):
    with pytest.raises(InputError) as raised:
        load("Part,Rate\nb,1\n", ["none.csv", "r.csv"])
    assert len(raised.value.problems) == 1 and "none.csv: cannot be read" in str(raised.value)
