"""Each mistake is refused by name, with its file and line."""

import subprocess
import sys

import pytest
from support import CASES, CONFIG, SURVEY

STORM = CASES / "storm.yaml"
# file, what to replace, with what; the line of the message, and some of its words
MODELS = [
    (SURVEY, "threshold", "treshold", 21, "unknown key 'treshold'; did you mean 'threshold'?"),
    (SURVEY, "[gps, vio]", "[gps, voi]", 13, "unknown component, mode or gate 'voi'; did you mean 'vio'?"),
    (SURVEY, "      vio:", "      gps:", 8, "duplicate key 'gps'; it is first given on line 7"),
    (
        SURVEY,
        "[gps, vio]}",
        "[gps, vio, b]}\n      b: {or: [{and: [gps, navigation]}]}",
        13,
        "cycle: navigation -> b -> navigation",
    ),
    (SURVEY, "2e-3 /h", "-2e-3 /h", 7, "rate: '-2e-3 /h' is negative"),
    (SURVEY, "2e-3 /h", ".nan", 7, "'.nan' is not a rate"),
    (SURVEY, "2e-3 /h", "1e999", 7, "too large"),
    (SURVEY, "2e-3 /h", "2e-3 /m", 7, "unknown unit 'm'"),
    (SURVEY, "2e-3 /h", "'0,002'", 7, "could mark decimals or thousands"),
    (SURVEY, "rate: 2e-3 /h", "rate:2e-3", 7, "a space must follow the colon"),
    (SURVEY, "rate: 2e-3 /h", "probability: 1.2", 7, "over 1"),
    (SURVEY, "rate: 2e-3 /h", "modes: {a: {probability: 0.6}, b: {probability: 0.6}}", 7, "add up to more than 1"),
    (SURVEY, "{rate: 2e-3 /h}", "{}", 7, "gps has no lifetime law"),
    (SURVEY, "{rate: 2e-3 /h}", "2e-3", 7, "gps: expected a mapping, found '2e-3'"),
    (SURVEY, "rate: 2e-3 /h", "cdf: [[2, 0.5], [3, 0.4]]", 7, "must not fall"),
    (SURVEY, "shape: 1.8", "shape: 0", 10, "shape must be more than 0"),
    (SURVEY, "{search: 1e-4", "{serach: 1e-4", 11, "unknown task 'serach'"),
    (SURVEY, "format: 1", "format: 2", 2, "format 2 is newer"),
    (SURVEY, "format: 1", "", 3, "the key 'format' is missing"),
    (SURVEY, "time_unit: s", "time_unit: d", 3, "unknown time unit 'd'"),
    (SURVEY, "{and: [gps, vio]}", "{xor: [gps, vio]}", 13, "xor is refused in a mission"),
    (SURVEY, "{and: [gps, vio]}", "{atleast: 3, of: [gps, vio]}", 13, "a whole number from 1 to 2"),
    (SURVEY, "{and: [gps, vio]}", "{and: []}", 13, "at least one input"),
    (SURVEY, "{and: [gps, vio]}", "[gps, vio]", 13, "a list needs a gate"),
    (SURVEY, "      navigation: {and", "      gps: gps\n      navigation: {and", 13, "has the name of a component"),
    (SURVEY, "      camera:", "      cam.era:", 9, "without a dot"),
    (SURVEY, "duration: 30 min", "duration: 1:30", 26, "'1:30' could be hours and minutes or minutes and seconds"),
    (SURVEY, "duration: 30 min", "duration: 0", 26, "duration must be more than 0"),
    (SURVEY, "duration: 30 min", "duration: 9, required: false", 27, "only trailing phases may be optional"),
    (SURVEY, "vehicle: scout", "vehicle: scot", 19, "did you mean 'scout'"),
    (SURVEY, "name: land_now", "name: return_home", 36, "already an alternative"),
    (SURVEY, "name: land_now", "name: land_now\n      when: uav1.serch", 37, "did you mean 'uav1.search'"),
    (SURVEY, "      vio:", "\tvio:", 8, "indent with spaces, not tabs"),
    (SURVEY, "[gps, vio]", "[gps, vio", 13, "not valid YAML"),
    (STORM, "p.power.main_fails", "p.power.main_fail", 34, "did you mean 'p.power.main_fails'"),
    (STORM, "{p.radio_b: 5e-4}", "{p.radios: 5e-4}", 36, "is a gate"),
    (STORM, "storm: {prob", "storm: {given: lightning, prob", 35, "depend on each other"),
    (STORM, "[60, 212]", "[212, 60]", 35, "with the start first"),
    (STORM, "{from: spare, to: dead", "{from: dead, to: spare", 16, "nothing is repaired"),
    (STORM, "{from: spare, to: dead", "{from: spar, to: dead", 16, "nothing leads to the state 'spar'"),
    (STORM, "start: main", "start: mian", 12, "did you mean 'main'"),
    (STORM, "{probability: 0.", "{exclusive: x, probability: 0.", 35, "the exclusive group 'x' add up to more than 1"),
]


@pytest.mark.parametrize(("base", "old", "new", "line", "words"), MODELS, ids=[row[4] for row in MODELS])
def test_model(run, write, base, old, new, line, words):
    path = write("bad.yaml", base.read_text().replace(old, new))
    status, _, errors = run("check", path)
    assert status == 2 and any(
        text.startswith(f"error: {path}:{line}: ") and words in text for text in errors.splitlines()
    ), errors


def test_all_mistakes_at_once_and_no_others(run, write):
    text = (
        SURVEY.read_text()
        .replace("threshold", "treshold")
        .replace("2e-3 /h", "-1")
        .replace("task: search", "task: serch")
    )
    assert [line.split(":")[2] for line in run("check", write("bad.yaml", text))[2].splitlines()] == ["7", "21", "26"]


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("{at: 1, faild: uav1.gps}", "did you mean 'failed'"),
        ("{failed: uav1.gps}", "the key 'at' is missing"),
        ("{at: 1, failed: gps}", "unknown component, mode or gate 'gps'"),
        ("{at: 1, failed: uav1.gps, working: uav1.vio}", "unknown key 'working'"),
        ("{at: 1, component: uav1.gps}", "expected one of the keys rate, probability, state"),
        ("{at: 1, component: uav1.navigation, rate: 1}", "is a gate"),
        ("{at: 1, component: uav1.gps, state: x}", "not a Markov module"),
        ("{at: 1, switch: home}", "unknown alternative 'home'"),
        ("{at: -1, working: uav1.gps}", "negative"),
    ],
)
def test_observation(run, write, said, words):
    status, _, errors = run(
        "analyze", SURVEY, "--observations", write("o.yaml", f"- {{at: 0, working: uav1.gps}}\n- {said}")
    )
    assert status == 2 and "o.yaml:2: " in errors and words in errors


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("subject: gps", "subject: gsp", "did you mean 'gps'"),
        ("  uav1:", "  uav2:", "unknown platform 'uav2'"),
        ("[WARN, ERROR]", "[WARM]", "did you mean 'WARN'"),
        ("        rate: 0.1 /h\n", "", "degraded_if and rate go together"),
        ("name: autopilot link", "name: link", "unknown rule 'autopilot link'"),
        ("name: autopilot link", "name: autopilot link\n        only_while: sensor status", "wait for each other"),
        ("subject: battery", "subject: flight", "is a gate"),
        ('status: "mavros: GPS"', "topic: /gps", "a rule needs a status, or else a topic, a type"),
    ],
)
def test_rules(run, write, old, new, words):
    rules = write("rules.yaml", (CONFIG / "mavros_health.yaml").read_text().replace(old, new))
    status, _, errors = run("check", CONFIG / "mavros_model.yaml", "--health", rules)
    assert status == 2 and words in errors


def test_likely_slips_are_warned_of(run, write):
    text = SURVEY.read_text().replace("2e-3 /h", "2e-4").replace(", camera, threat", ", threat")
    status, _, errors = run("check", write("m.yaml", text))
    assert status == 0 and len(errors.splitlines()) == 2
    assert (
        "m.yaml:7: the rate 2e-4 means a failure every 1.39 h" in errors
        and "m.yaml:9: the component 'camera'" in errors
    )


BOMBS = {
    "aliases.yaml": "a0: &a0 [x, x]\n"
    + "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 30)),
    "merges.yaml": "a0: &a0 {x: 1}\n" + "".join(f"a{i}: &a{i} {{<<: [*a{i - 1}, *a{i - 1}]}}\n" for i in range(1, 60)),
    "deep.yaml": "[\n" * 300_000,
    "large.yaml": "#" * (33 << 20),
    "entities.xml": '<!DOCTYPE a [<!ENTITY e0 "x">'
    + "".join(f'<!ENTITY e{i} "{f"&e{i - 1};" * 9}">' for i in range(1, 20))
    + "]><a>&e19;</a>",
    "external.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "file:///no/such/file">]><a>&e;</a>',
    "deep.xml": "<a>" * 300_000,
}


@pytest.mark.parametrize("name", BOMBS)
def test_past_the_limits_a_file_is_refused_under_a_memory_cap(write, name):
    program = "import resource as r; r.setrlimit(r.RLIMIT_AS, (600 << 20,) * 2); import pm_reliability.__main__"
    command = [sys.executable, "-c", program, "tree" if name.endswith("xml") else "check", write(name, BOMBS[name])]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and ("limit" in done.stderr or "never expanded" in done.stderr), done.stderr
