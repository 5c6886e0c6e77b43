"""Advice is made in `decide.py` alone, and can only be tightened there."""

import ast
from itertools import product

import pytest
from support import ROOT
from support.flights import MODEL

from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.decision.decide import decide, with_inhibits
from pm_reliability.decision.inhibits import Code
from pm_reliability.decision.situation import Situation
from pm_reliability.model.observation import Kind, Observation

PACKAGE = ROOT / "pm_reliability"
DECISION = [PACKAGE / "decision" / "decide.py", PACKAGE / "decision" / "inhibits.py"]


def _is_continue(node):
    if isinstance(node, ast.Constant):
        return node.value == "continue"
    return getattr(node, "id", None) == "CONTINUE" or getattr(node, "attr", None) == "CONTINUE"


def _only_read(tree):
    """The nodes that are compared with something, or are the keys of a table."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            for side in (node.left, *node.comparators):
                yield from (side, *getattr(side, "elts", ()))
        elif isinstance(node, ast.Dict):
            yield from node.keys


def _passes_advice_on(call):
    given = [*call.args, *(keyword.value for keyword in call.keywords)]
    return any(getattr(part, "attr", None) == "advice" for argument in given for part in ast.walk(argument))


def advice_made_in(source):
    """The lines that name a CONTINUE other than to compare with it, make a verdict, or change an advice."""
    tree = ast.parse(source)
    only_read = set(_only_read(tree))
    for node in ast.walk(tree):
        if _is_continue(node) and node not in only_read:
            yield node.lineno
        elif isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            changes_advice = name in ("replace", "_replace") and "advice" in [key.arg for key in node.keywords]
            if name == "Verdict" or changes_advice or (name == "Advisory" and not _passes_advice_on(node)):
                yield node.lineno


def test_no_other_file_makes_advice():
    files = sorted(set(PACKAGE.rglob("*.py")) - {DECISION[0]})
    assert len(files) > 100
    assert [f"{file}:{line}" for file in files for line in advice_made_in(file.read_text())] == []


@pytest.mark.parametrize(
    "source",
    [
        "advice = CONTINUE",
        "advice = other or 'continue'",
        "message.advice = msg.Advisory.CONTINUE",
        "table = {0: CONTINUE}",
        "Verdict(advice, situation)",
        "replace(verdict, advice=earlier)",
        "Advisory(0.0, earlier, None, '', 0.0)",
    ],
)
def test_the_check_can_fail(source):
    assert list(advice_made_in(source)) == [1]


def test_the_decision_stays_short_enough_to_be_read_alone():
    assert sum(len(file.read_text().splitlines()) for file in DECISION) <= 450


@pytest.mark.parametrize(
    ("failed", "advice", "inhibited"),
    [((), "continue", "unknown"), (("camera",), "reconfigure", "reconfigure"), (("battery",), *["no_safe_option"] * 2)],
)
def test_every_inhibit_takes_away_a_continue_and_nothing_else(failed, advice, inhibited):
    figures = assess(Engine(MODEL), 700.0, [Observation(700.0, Kind.FAILED, f"uav1.{name}") for name in failed])
    clear = decide(figures, Situation(700.0, 700.0, started=True))
    assert clear.advice == advice
    for code, platform in product(Code, (None, "uav1")):
        inhibits = (code.inhibit("x", "y", "z", platform=platform),)
        at_once = decide(figures, Situation(700.0, 700.0, started=True, inhibits=inhibits))
        for verdict in (at_once, with_inhibits(clear, inhibits)):
            assert (verdict.advice, verdict.recommended) == (inhibited, clear.recommended)
