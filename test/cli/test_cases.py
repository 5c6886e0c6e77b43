"""The command line against answers that a separate enumeration gave."""

import json

import pytest
from support import BENCH, CASES

ANSWERS = [*sorted(CASES.glob("expected*.json")), BENCH / "expected.json"]
GIVEN = [(path.parent, case) for path in ANSWERS for case in json.loads(path.read_text())]


def assert_has(got, want, tolerance, where=""):
    if isinstance(want, dict):
        named = {entry["name"]: entry for entry in got} if isinstance(got, list) else got
        for key, value in want.items():
            assert_has(named[key], value, tolerance, f"{where}.{key}")
    elif isinstance(want, list):
        for index, pair in enumerate(zip(got, want, strict=True)):
            assert_has(*pair, tolerance, f"{where}[{index}]")
    elif not isinstance(want, float):
        assert got == want, where
    elif where.endswith(".until"):
        assert got == pytest.approx(want, abs=2), where
    else:
        assert got == pytest.approx(want, rel=tolerance, abs=1e-14), where


@pytest.mark.parametrize(("folder", "case"), GIVEN, ids=[f"{c['model']} {c['command']} {c['title']}" for _, c in GIVEN])
def test_case(folder, case, run, write):
    observations = write("observations.json", json.dumps(case["observations"]))
    arguments = [case["command"], folder / case["model"], "--at", case["at"], "--observations", observations]
    status, output, _ = run(*arguments, "--json", *case.get("flags", []))
    assert status == 0
    assert_has(json.loads(output), case["expect"], case.get("tolerance", 1e-9))
    if folder == CASES:
        assert run(*arguments)[1].count("\n") > 3
