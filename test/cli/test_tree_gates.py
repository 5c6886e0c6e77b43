"""The tree command on files with several gates, some of them too large."""

import json
import math

import pytest
from support.openpsa import call, event, over

from pm_reliability.diagram import single_tree
from pm_reliability.diagram.checks import MISSION_FAILURE, Check, Form
from pm_reliability.diagram.layout import Layout, structure_of
from pm_reliability.diagram.tree_orders import right_to_left
from pm_reliability.diagram.trial_build import builds_in_time
from pm_reliability.model.tree import Gate

PAIRS = range(16)


@pytest.fixture
def plant(write):
    """`hard` is any pair of an x and its y, or else all the xs with a switch. Depth first, the xs all come first."""

    def plant(switch):
        pairs = (over("and", f"x{i}", f"y{i}") for i in PAIRS)
        hard = call("or", *pairs, over("and", *(f"x{i}" for i in PAIRS), "switch"))
        gates = (
            f'<define-gate name="hard">{hard}</define-gate>\n'
            f'<define-gate name="easy">{over("or", "inner", "x1")}</define-gate>'
            f'<define-gate name="inner" role="private">{over("and", "x0", "y0")}</define-gate>'
        )
        events = "".join(event(f"x{i}", 0.1) + event(f"y{i}", 0.2) for i in PAIRS) + event("switch", switch)
        return write("t.xml", f'<opsa-mef><define-fault-tree name="T">{gates}{events}</define-fault-tree></opsa-mef>')

    return plant


@pytest.fixture
def depth_first_only(monkeypatch):
    attempts = [single_tree._Attempt(right_to_left, budget) for budget in (500, 2000)]
    monkeypatch.setattr(single_tree, "_attempts", lambda _: attempts)
    monkeypatch.setattr(single_tree, "TREE_NODE_LIMIT", 2000)


def test_an_oversized_gate_is_named_and_withholds_no_other(run, plant, depth_first_only):
    status, output, errors = run("tree", plant(0.5), "--json")
    assert status == 2 and "t.xml:1: the gate hard needs more than 2,000 BDD nodes (the limit)" in errors
    easy = {"name": "easy", "probability": pytest.approx(0.118)}
    assert json.loads(output) == {"mission_time": 8760, "trees": [easy], "unsolved": ["hard"]}


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_easy_gates_are_out_before_a_dear_attempt_and_survive_ctrl_c(run, plant, depth_first_only, monkeypatch, form):
    def interrupted(layout, budget):
        if budget == 2000:
            raise KeyboardInterrupt
        return builder(layout, budget)

    builder = single_tree.Builder
    monkeypatch.setattr(single_tree, "Builder", interrupted)
    status, output, errors = run("tree", plant(0.5), *form)
    assert status == 130 and "still to solve" in errors and "stopped before the gate hard" in errors
    assert json.loads(output)["unsolved"] == ["hard"] if form else output.endswith("easy      1.180000e-01\n")


def test_a_certain_event_takes_its_subtree_away(run, plant, depth_first_only):
    assert json.loads(run("tree", plant(0), "--json")[1])["trees"][0]["probability"] == pytest.approx(1 - 0.98**16)


def test_a_tree_that_no_depth_first_order_suits(run, plant, monkeypatch):
    _, _, forced, *_ = single_tree._attempts(False)
    attempts = [single_tree._Attempt(right_to_left, 5000), forced._replace(budget=5000)]
    monkeypatch.setattr(single_tree, "_attempts", lambda _: attempts)
    hard, easy = json.loads(run("tree", plant(0.5), "--json")[1])["trees"]
    assert (hard["name"], easy["name"]) == ("hard", "easy")
    assert hard["probability"] == pytest.approx(1 - 0.98**16 + 0.5 * math.pow(0.1 * 0.8, 16))


def test_a_trial_build_with_no_time_to_speak_of_is_given_up():
    events = [f"x{i}" for i in range(400)]
    gates = {"top": Gate("atleast", tuple(events), 200)}
    layout = Layout(structure_of(gates, "top"), [Check("top", MISSION_FAILURE)], events, Form.STAGED)
    assert builds_in_time(layout, 1_000_000, 600) and not builds_in_time(layout, 1_000_000, 1e-6)


def test_gates_are_picked_by_name(run, plant):
    status, output, errors = run("tree", plant(0.5), "--gate", "T.inner", "--gate", "easy", "--gate", "T.easy")
    assert (status, errors) == (0, "")
    assert output.split()[6:] == ["T.inner", "2.000000e-02", "easy", "1.180000e-01"]


@pytest.mark.parametrize(
    ("name", "words"), [("esy", "did you mean 'easy'?"), ("inner", "did you mean 'T.inner'?"), ("x0", "unknown gate")]
)
def test_a_wrong_gate_name(run, plant, name, words):
    status, output, errors = run("tree", plant(0.5), "--gate", name)
    assert (status, output) == (2, "") and words in errors
