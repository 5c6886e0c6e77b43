"""The command line against answers that a separate enumeration gave."""

import json

import pytest
from support import BENCH, CASES

GIVEN = [(folder, case) for folder in (CASES, BENCH) for case in json.loads((folder / "expected.json").read_text())]


def assert_has(got, want, where=""):
    if isinstance(want, dict):
        for key, value in want.items():
            assert_has(got[key], value, f"{where}.{key}")
    elif isinstance(want, list):
        for index, pair in enumerate(zip(got, want, strict=True)):
            assert_has(*pair, f"{where}[{index}]")
    else:
        assert got == (pytest.approx(want, rel=1e-9, abs=1e-14) if isinstance(want, float) else want), where


@pytest.mark.parametrize(("folder", "case"), GIVEN, ids=[f"{c['model']} {c['command']} {c['title']}" for _, c in GIVEN])
def test_case(folder, case, run, write):
    observations = write("observations.json", json.dumps(case["observations"]))
    arguments = [case["command"], folder / case["model"], "--at", case["at"], "--observations", observations]
    status, output, _ = run(*arguments, "--json", *case.get("flags", []))
    assert status == 0
    assert_has(json.loads(output), case["expect"])
    if folder == CASES:
        assert run(*arguments)[1].count("\n") > 3
