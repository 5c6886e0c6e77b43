"""The seeded worlds hold. `python -m support.fleet_simulation 0 9999`, in test/, flies more seeds."""

import ast
from collections import Counter
from pathlib import Path

import pytest
from support import fleet_simulation
from support.fleet_simulation import WORLDS

_TRUTHS = [
    *(f"aircraft/{name}.py" for name in ("site", "aircraft", "evidence", "judge", "pilots")),
    *(f"links/{name}.py" for name in ("truth", "sets", "commits")),
    "handover/truth.py",
    "handover/judge.py",
]


@pytest.mark.parametrize(
    ("world", "seeds", "events"),
    [
        ("links", 40, "continues, withheld, flights, restarts, sets advised, covers flown, write-offs"),
        ("handover", 25, "handovers, restarts, stale commits, commits taken back, write-offs ended by a landing"),
        ("aircraft", 20, "continue, unknown, reconfigure, no_safe_option, ways out taken, pauses, swaps, restarts"),
    ],
    ids=list(WORLDS),
)
def test_a_world_holds_and_is_eventful(world, seeds, events):
    totals = Counter()
    for seed in range(seeds):
        totals.update(WORLDS[world](seed).fly())
    assert [event for event in events.split(", ") if not totals[event]] == []


@pytest.mark.parametrize("path", _TRUTHS)
def test_a_truth_imports_nothing_from_the_product(path):
    tree = ast.parse((Path(fleet_simulation.__file__).parent / path).read_text())
    imports = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert not [line for line in imports if any(word in line for word in ("pm_reliability", "mission", "hosts"))]
