"""Compiling, and how an update grows with the fleet."""

from __future__ import annotations

import json
import subprocess
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

from measure import MODELS, Row, agree, median, timed, within
from workloads import faults, shipped

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess

EXPECTED = {
    case["model"]: case["expect"]["unreliability"] for case in json.loads((MODELS / "expected.json").read_text())
}
PROTOTYPE_ROWS = 195_117


def compiled(path: Path, cache: Path) -> tuple[float, Analyzer]:
    """Run `pm-reliability compile`, and return its time and an analyzer on its cache."""
    took, _ = timed(
        lambda: subprocess.run(["pm-reliability", "compile", path, "--cache", cache], capture_output=True, check=True)
    )
    analyzer = Analyzer(load_model(path), cache=cache)
    if path.name in EXPECTED:
        agree(path.name, analyzer.analyze(summary=True).unreliability, EXPECTED[path.name])
    return took, analyzer


def one_platform(cache: Path) -> Iterator[Row]:
    large = MODELS / "large.yaml"
    took, analyzer = compiled(large, cache)
    yield within("large: cold compile, whole process", took, 30)
    start = ["pm-reliability", "analyze", large, "--summary", "--at", "3000", "--cache", cache]
    yield within(
        "large: first answer from the cache, whole process",
        median(lambda _: subprocess.run(start, capture_output=True, check=True), 3),
        2,
    )
    plain = assess(Engine(load_model(large)), 0.0).answers["uav1"].diagram.rows
    rows = assess(analyzer._engine, 0.0).answers["uav1"].diagram.rows
    yield Row(
        "large: rows of the initial plan",
        f"{rows:,} ({plain:,} with BOI alone)",
        f"{PROTOTYPE_ROWS // 2:,}",
        rows <= PROTOTYPE_ROWS // 2,
    )


def fault(name: str, cache: Path) -> tuple[float, int]:
    """The time of an update with fresh reports, and the most memory that one takes."""
    analyzer = compiled(MODELS / f"{name}.yaml", cache)[1]
    first, *calls = faults(shipped(name), 31, reported=True)
    took = median(lambda number: analyzer.analyze(calls[number].at, calls[number].observations, summary=True), 30)
    tracemalloc.start()
    analyzer.analyze(first.at, first.observations, summary=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return took, peak


def fleets(cache: Path) -> Iterator[Row]:
    (small_time, small_memory), (large_time, large_memory) = fault("fleet_10", cache), fault("fleet_100", cache)
    for what, ratio in (("time", large_time / small_time), ("memory", large_memory / small_memory)):
        yield Row(f"fleet_100 against fleet_10: {what} of an update", f"{ratio:.1f}×", "15×", ratio <= 15)
