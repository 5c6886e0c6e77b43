"""Open-PSA files against truth tables, closed forms and SCRAM."""

import json
import math
import random
import re
import subprocess
from functools import reduce
from itertools import product

import pytest
from support import CASES, CONFIG, model_of, single
from support.openpsa import TIME, call, document, one_event
from support.random_missions import formula, law

from pm_reliability import Analyzer, InputError, load_model

COOLING = CASES / "cooling.xml"


@pytest.fixture
def tree(run):
    def tree(*arguments):
        status, output, errors = run("tree", *arguments, "--json")
        assert status == 0, errors
        return {one["name"]: one["probability"] for one in json.loads(output)["trees"]}

    return tree


def scram(path, hours=8760):
    words = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(hours), path]
    report = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    return pytest.approx(float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1]), rel=1e-5)


def cooling(hours):
    single_pump = 0.045
    pumps = 1 - 0.995 * (1 - 3 * single_pump**2 + 2 * single_pump**3)
    return 1 - (1 - pumps) * 0.98 * math.exp(-1e-5 * hours)


def test_private_names_house_events_parameters_and_a_group(tree):
    assert tree(COOLING) == {"no_cooling": pytest.approx(cooling(8760))}
    assert (
        tree(COOLING, "--mission-time", "100")
        == {"no_cooling": pytest.approx(cooling(100))}
        == {"no_cooling": scram(COOLING, 100)}
    )


def test_several_files_includes_and_tops(tree, write):
    trees, _, data = COOLING.read_text().partition("<model-data>")
    write("data.xml", f"<opsa-mef><model-data>{data}".encode("utf-16"))
    other = (
        '<define-fault-tree name="more"><define-gate name="bare"><event name="fan"/></define-gate></define-fault-tree>'
    )
    first = write("first.xml", f"{trees}{other}</opsa-mef>")
    want = pytest.approx({"no_cooling": cooling(8760), "bare": 1 - math.exp(-0.0876)})
    assert tree(first, first.with_name("data.xml")) == want
    assert (
        tree(write("whole.xml", f'\n{trees}{other}<include file="data.xml"/><include file="whole.xml"/></opsa-mef>'))
        == want
    )


CONNECTIVES = {
    "and": all,
    "or": any,
    "nand": lambda v: not all(v),
    "nor": lambda v: not any(v),
    "xor": lambda v: reduce(lambda a, b: a != b, v),
    "iff": lambda v: reduce(lambda a, b: a == b, v),
    "not": lambda v: not v[0],
    "imply": lambda v: not v[0] or v[1],
    'atleast min="2"': lambda v: sum(v) >= 2,
    'cardinality min="1" max="2"': lambda v: 1 <= sum(v) <= 2,
    'cardinality min="0" max="1"': lambda v: sum(v) <= 1,
}


@pytest.mark.parametrize("seed", range(150))
def test_random_formulas_against_their_truth_tables(tree, write, seed):
    chance = random.Random(seed)
    chances = [chance.choice([0.1, 0.37, 0.8, 1e-9, 0, 1]) if i else 0.2 for i in range(8)]

    def grow(depth):
        if depth == 0 or chance.random() < 0.2:
            index = chance.randrange(9)
            return (
                ('<constant value="true"/>', lambda s: True)
                if index == 8
                else (f'<event name="e{index}"/>', lambda s: s[index])
            )
        tag = chance.choice(list(CONNECTIVES))
        parts = [grow(depth - 1) for _ in range({"not": 1, "imply": 2}.get(tag, chance.randint(2, 4)))]
        return f"<{tag}>{''.join(xml for xml, _ in parts)}</{tag.split()[0]}>", lambda s: CONNECTIVES[tag](
            [f(s) for _, f in parts]
        )

    xml, value = grow(chance.choice((1, 2, 3)))
    events = "".join(
        f'<define-basic-event name="e{i}"><float value="{p}"/></define-basic-event>' for i, p in enumerate(chances)
    )
    states = (s for s in product((False, True), repeat=8) if value(s))
    want = sum(math.prod(p if on else 1 - p for p, on in zip(chances, s, strict=True)) for s in states)
    assert tree(write("t.xml", document(xml, events)))["top"] == pytest.approx(want, rel=1e-12, abs=0)


EXPRESSIONS = [
    call("GLM", 0.1, 1e-3, 2e-3, TIME),
    call("Weibull", 9000, 1.7, 500, TIME),
    call("periodic-test", 1e-4, 720, 100, TIME),
    call("periodic-test", 1e-4, 1e-2, 720, 100, TIME),
    *(
        call("periodic-test", 1e-4, 5e-4, 1e-2, 720, 100, 0.01, lasts, available, 0.9, 0.02, TIME)
        for lasts in (4, 50)
        for available in (0, 1)
    ),
    call("uniform-deviate", 0.1, 0.3),
    call("normal-deviate", 0.3, 0.01),
    call("lognormal-deviate", 1e-3, 3, 0.95),
    call("lognormal-deviate", -7, 0.5),
    call("gamma-deviate", 2, 0.01),
    call("beta-deviate", 2, 30),
    call("div", call("sub", 5, call("sqrt", 4), 1), call("pow", 2, 3), call("mean", 1, 3)),
    call("ite", call("and", call("gt", TIME, 100), call("not", call("eq", 1, 2))), call("exp", call("neg", 2)), 0),
    call(
        "switch",
        call("case", call("lt", TIME, 1), 0.1),
        call("case", '<bool value="true"/>', call("abs", call("cos", 2))),
        0.3,
    ),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=lambda text: text[1:14])
def test_expressions_against_scram(tree, write, expression):
    path = write("t.xml", one_event(expression))
    assert tree(path)["top"] == scram(path)


def test_a_histogram_follows_the_specification(tree, write):
    """SCRAM reads the second number of a bin as a weight; the specification says that it is the value."""
    assert tree(write("t.xml", one_event(call("histogram", 0, call("bin", 1, 0.1), call("bin", 4, 0.5)))))[
        "top"
    ] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("MGL", {2: 0.1, 3: 0.3}),
        ("alpha-factor", {1: 0.9, 2: 0.07, 3: 0.03}),
        ("phi-factor", {1: 0.8, 2: 0.15, 3: 0.05}),
    ],
)
def test_common_cause_models_against_scram(tree, write, model, factors):
    listed = "".join(f'<factor level="{level}"><float value="{value}"/></factor>' for level, value in factors.items())
    text = re.sub("<factor>.*</factor>", f"<factors>{listed}</factors>", COOLING.read_text()).replace(
        "beta-factor", model
    )
    assert tree(write("t.xml", text))["no_cooling"] == scram(write("t.xml", text))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('<gate name="pumps"/>', '<gate name="pump"/>', 8, "unknown gate 'pump'; did you mean 'pumps'?"),
        ('"valves.both"', '"both"', 9, "unknown event 'both'"),
        ('<gate name="pumps"/>', '<gate name="fan"/>', 8, "'fan' is a basic-event, not a gate"),
        (
            '<atleast min="2">',
            '<atleast min="2"><gate name="no_cooling"/>',
            13,
            "cycle: pumps -> no_cooling -> pumps",
        ),
        ('min="2"', 'min="4"', 14, "its bounds do not fit"),
        ('<float value="0.2"/>', '<float value="1.2"/>', 19, "which is over 1"),
        ('<float value="0.2"/>', '<float value="NaN"/>', 19, "'NaN' is not a number"),
        ('<float value="0.2"/>', "", 19, "needs one expression"),
        ('<float value="0.2"/>', '<extern-function name="f"/>', 19, "<extern-function> is not supported"),
        ('<float value="5e-6"/>', '<parameter name="fan_rate"/>', 32, "the parameters form a cycle"),
        ('<float value="5e-6"/>', '<float value="-5e-6"/>', 30, "is negative"),
        ('event name="inlet"><', 'event name="fan"><', 19, "'fan' is defined twice; first on line 18"),
        ("<model-data>", '<define-substitution name="s"/><model-data>', 27, "<define-substitution> s is not supported"),
        ("<model-data>", '<define-alignment name="a"/><model-data>', 27, "is not a sequence of phases"),
        (
            "<model-data>",
            '<define-rule name="r"><set-house-event name="summer"/></define-rule><model-data>',
            27,
            "<set-house-event> would change",
        ),
        (
            "<model-data>",
            '<include file="http://localhost/x.xml"/><model-data>',
            27,
            "only a file on this machine",
        ),
        ("</or>", "</and>", 11, "not valid XML: mismatched tag (inside <or> from line 7)"),
    ],
)
def test_refusals(run, write, old, new, line, words):
    status, _, errors = run("tree", write("t.xml", COOLING.read_text().replace(old, new)))
    assert status == 2 and any(f"t.xml:{line}: " in text and words in text for text in errors.splitlines()), errors


def test_an_event_tree_is_never_skipped_in_silence(run, write):
    status, _, errors = run(
        "tree",
        write("t.xml", COOLING.read_text().replace("<model-data>", '<define-event-tree name="et"/><model-data>')),
    )
    assert status == 0 and "<define-event-tree> et is not evaluated" in errors


def test_deep_and_wide_trees(tree, write):
    events = "".join(
        f'<define-basic-event name="e{i}"><float value="{0.5 if i <= 5000 else 1e-6}"/></define-basic-event>'
        for i in range(65_001)
    )
    deep = (
        "".join(f'<{"and" if i % 2 else "or"}><event name="e{i}"/>' for i in range(5000))
        + '<event name="e5000"/>'
        + "</and></or>" * 2500
    )
    wide = "".join(f'<event name="e{i}"/>' for i in range(5001, 65_001))
    assert tree(write("t.xml", document(f"<and>{deep}<or>{wide}</or></and>", events)))["top"] == pytest.approx(
        2 / 3 * (1 - (1 - 1e-6) ** 60_000)
    )


def test_a_task_can_be_a_gate_of_a_file(write):
    write("cooling.xml", COOLING.read_text())
    data = single({}, {"t": {"openpsa": "cooling.xml", "gate": "no_cooling"}}, [("t", 100)])
    analyzer = Analyzer(load_model(write("m.json", json.dumps(data))))
    assert analyzer.analyze().unreliability == pytest.approx(cooling(100))
    assert analyzer.analyze(
        1, [{"at": 1, "failed": "p.pump_a"}, {"at": 1, "working": "p.pumps"}]
    ).unreliability == pytest.approx(1 - math.exp(-99e-5))
    data["vehicles"]["v"]["components"] = {"fan": {"rate": 0}}  # the model's own law wins
    assert Analyzer(load_model(write("m.json", json.dumps(data)))).analyze().unreliability == pytest.approx(cooling(0))
    write("cooling.xml", COOLING.read_text().replace("or>", "xor>").replace("factxor", "factor"))
    with pytest.raises(InputError, match=r"cooling\.xml:7: <xor> is refused in a mission"):
        load_model(write("m.json", json.dumps(data)))


@pytest.mark.parametrize("seed", range(25))
def test_scram_reads_an_export_and_agrees(run, tree, write, seed):
    chance = random.Random(seed)
    parts = {name: law(chance, ["t"]) for name in ("a", "b b", "2c", "A")}
    parts |= {
        "m": {"modes": {"x": {"rate": 0.1}, "y": {"rate": 0.2, "probability": 0.1}}},
        "s": {"cold_spare": {"main": 0.2}},
    }
    task = {"or": [formula(chance, ["a", "b b", "2c", "A", "m.y", "s"], 3), {"and": ["a", "m.y"]}]}
    data = {**single(parts, {"t": task}, [("t", "3.5 h")]), "time_unit": chance.choice(["h", "min"])}
    path = write("out.xml", "")
    assert run("export", write("m.json", json.dumps(data)), "v.t", "--to", "openpsa", "-o", path)[0] == 0
    want = Analyzer(model_of(data)).analyze().unreliability
    assert tree(path, "--mission-time", 3.5) == {"t": pytest.approx(want, rel=1e-9)}
    assert want == scram(path, 3.5)


def test_scram_reads_every_task_of_the_demo(run, tree, tmp_path):
    path = tmp_path / "out.xml"
    for task in load_model(CONFIG / "search_and_rescue.yaml").vehicles["hexa"].tasks:
        errors = run("export", CONFIG / "search_and_rescue.yaml", f"hexa.{task}", "--to", "openpsa", "-o", path)[2]
        assert tree(path, "--mission-time", 1)[task] == scram(path, 1)
        assert "common causes are left out" in errors and ("modes of gimbal exclude" in errors) == (task == "inspect")
