"""Files as people and their tools save them give the same model as clean ones."""

import contextlib
import json
import math
import random
import re

import pytest
import yaml
from support import CASES, CONFIG, SURVEY, analyze, model_of, single
from support.random_missions import mission

from pm_reliability import Analyzer, InputError, load_model
from pm_reliability.formats import quantities
from pm_reliability.formats.document import Source
from pm_reliability.formats.model.observations import as_data, observations_from
from pm_reliability.formats.model.rate_table import read_rates
from pm_reliability.formats.openpsa.trees import FaultTrees
from pm_reliability.formats.rules_file import read_rules
from pm_reliability.formats.yaml_file import parse_yaml

TEXT = SURVEY.read_text().replace("camera", "caméra")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, newline):
    assert load_model(write("m.yaml", TEXT.replace("\n", newline).encode(encoding))) == model_of(TEXT)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2e-3 /h", "2E-3/hr"),
        ("2e-3 /h", "0.002 per hour"),
        ("2e-3 /h", "2000 fpmh"),
        ("30 min", "30 minutes"),
        ("30 min", "0.5h"),
        ("30 min", "25 min 300 s"),
        ("30 min", "30\u00a0min"),
        ("30 min", "1_800"),
        ("1e-3", "0.1 %"),
        ("time_unit: s", "time_unit: seconds"),
    ],
)
def test_spellings(old, new):
    assert model_of(TEXT.replace(old, new)).digest == model_of(TEXT).digest


def test_json_with_tabs_and_names_that_yaml_would_take_for_something_else(write):
    assert load_model(write("m.json", json.dumps(yaml.safe_load(TEXT), indent="\t"))) == model_of(TEXT)
    renamed = model_of(TEXT.replace("gps", "no").replace("vio", "on").replace("threat", "010"))
    assert list(renamed.vehicles["scout"].components) == ["no", "on", "caméra", "battery", "010"]


def test_a_declared_code_page_and_a_stray_byte(write):
    text = TEXT.replace("caméra", "камера")
    assert load_model(write("m.yaml", f"# coding: cp1251\n{text}".encode("cp1251"))) == model_of(text)
    mixed = load_model(write("m.yaml", b"# 20 \xb0C\n" + text.encode()))
    assert mixed == model_of(text) and "Windows-1252" in mixed.warnings[0].message


def test_an_empty_file_is_not_taken_for_good_news(run, write):
    assert run("analyze", SURVEY, "--observations", write("o.yaml", ""))[0] == 2
    assert run("analyze", SURVEY, "--observations", write("o.yaml", "[\n// none\n]"))[0] == 0


def test_quantities_round_trip():
    chance = random.Random(0)
    for _ in range(500):
        value, (name, seconds) = (
            10 ** chance.uniform(-12, 6),
            chance.choice([("s", 1), ("min", 60), ("hours", 3600), ("d", 86400)]),
        )
        text, space = chance.choice([repr(value), f"{value:.17E}"]), chance.choice(["", " "])
        assert quantities.time(f"{text}{space}{name}", 60) == pytest.approx(value * seconds / 60, rel=1e-14)
        assert quantities.rate(f"{text}{space}/{name}", 60) == pytest.approx(value / seconds * 60, rel=1e-14)


def test_observations_round_trip():
    for seed in range(60):
        data, _, said = mission(seed)
        observations = observations_from(said, model_of(data))
        assert observations_from(map(as_data, observations), model_of(data)) == observations


TABLES = [
    "component,rate\n,1/h\npump,5e-4\nvalve,2e-6\n",
    "component,rate\npump,0.0005\nvalve,2e-6\n",
    '\ufeffName;Failure rate (1/h);Notes\r\npump;0,0005;"a;b"\r\n\r\n;;\r\nvalve;2,0E-06;\r\n',
    'Reliability data, rev. 3\n\nsep=,\nPart,FIT\npump,"500,000.0"\nvalve,2000\n',
    "component\tMTBF [h]\npump\t2 000\nvalve\t500000\n",
    "component;MTBF (hours);rate\npump;2.000,0;\nvalve;;0,000002\n",
    "component,rate (per day)\n# a comment\n pump , 0.012\nvalve,2 fpmh\n",
]


@pytest.mark.parametrize("text", TABLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rate_tables(write, text, encoding):
    rates = read_rates(write("r.csv", text.encode(encoding)), 3600, [])
    assert {name: one.laws[0].rate for name, one in rates.items()} == pytest.approx({"pump": 5e-4, "valve": 2e-6})


def test_a_vehicle_takes_its_rates_and_modes_from_a_table(write):
    write("rates.csv", "component,mode,rate (/h)\na,x,0.1\na,y,0.3\nb,,0.2\n")
    data = single({}, {"t": {"and": ["a.x", "b"]}}, [("t", 1)])
    data["vehicles"]["v"]["rates"] = "rates.csv"
    got = Analyzer(load_model(write("m.json", json.dumps(data)))).analyze().unreliability
    assert got == pytest.approx(0.25 * (1 - math.exp(-0.4)) * (1 - math.exp(-0.2)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('component,MTBF (h)\npump,"1,500"\n', ":2: '1,500' could mean 1500 or 1 and a fraction"),
        ("component,rate (/h)\npump,0,5\n", ":2: this row has more cells"),
        ("component,rate\npump,1e-4\n", ":1: the rate column has no unit"),
        ("component,FIT\npump,\n", ":2: pump has no rate"),
        ("component,FIT\npump,1\npump,2\n", ":3: pump is listed twice"),
        ("component,FIT,MTBF (h)\npump,100,5000\n", ":2: the columns disagree"),
        ("part number,price\n", ":1: no header found"),
    ],
)
def test_an_ambiguous_table_says_why(write, text, words):
    with pytest.raises(InputError, match=re.escape(f"r.csv{words}")):
        read_rates(write("r.csv", text), 1, [])


def mutations(text, count):
    chance = random.Random(len(text))
    words = [*re.findall(r"\w+|\W", text), "[]", "{}", "~", "-1", "1e400", "*x", "&x ", '""', "é", "0"]
    for _ in range(count):
        tokens = re.findall(r"\w+|\W", text)
        for _ in range(chance.choice((1, 1, 3))):
            tokens[chance.randrange(len(tokens))] = chance.choice(["", chance.choice(words)])
        yield "".join(tokens)


@pytest.mark.parametrize("path", [SURVEY, CASES / "storm.yaml", CASES / "handover.yaml"], ids=lambda path: path.stem)
def test_a_mangled_model_is_refused_or_analysed(path):
    analysed = 0
    for text in mutations(path.read_text(), 400):
        with contextlib.suppress(InputError):
            assert 0 <= analyze(text).unreliability <= 1
            analysed += 1
    assert 10 < analysed < 390


def test_other_mangled_files_never_crash_a_reader(write):
    model, read = load_model(CONFIG / "mavros_model.yaml"), [0, 0, 0]

    def open_psa(text):
        trees = FaultTrees([write("t.xml", text)], 10.0)
        trees.probabilities(trees.tops)
        trees.source.finish()

    readers = [
        ((CONFIG / "mavros_health.yaml").read_text(), lambda text: read_rules(parse_yaml(text, Source("r")), model)),
        (TABLES[2], lambda text: read_rates(write("r.csv", text), 3600, [])),
        ((CASES / "cooling.xml").read_text(), open_psa),
    ]
    for index, (clean, reader) in enumerate(readers):
        for text in mutations(clean, 500):
            with contextlib.suppress(InputError):
                reader(text)
                read[index] += 1
    assert all(10 < count < 490 for count in read)


@pytest.mark.parametrize("inline", [False, True])
def test_a_tree_5000_gates_deep(inline):
    kinds = ["or", "and"] * 2500
    parts = {f"c{i}": {"probability": 0.5} for i in range(5001)}
    data = single(
        parts,
        {"t": "g0"},
        [("t", 1)],
        {f"g{i}": {kind: [f"c{i}", f"g{i + 1}"]} for i, kind in enumerate(kinds)} | {"g5000": "c5000"},
    )
    if inline:
        data["vehicles"]["v"]["gates"] = {"g0": "HERE"}
        data = json.dumps(data).replace(
            '"HERE"', "".join(f"{{{kind}: [c{i}, " for i, kind in enumerate(kinds)) + "c5000" + "]}" * 5000
        )
    assert analyze(data).unreliability == pytest.approx(2 / 3)  # p = 1/2 + p/4
