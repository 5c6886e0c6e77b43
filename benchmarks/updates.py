"""Updates, compiling and fleets, through the public API."""

from __future__ import annotations

import json
import statistics
import subprocess
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import yaml
from measure import MODELS, Row, agree, median, timed, within

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.reference.monte_carlo import simulate
from pm_reliability.reference.world import World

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


def fault(path: Path, number: int, at: float) -> list[dict[str, object]]:
    """Each number is another component, last seen working a second before."""
    names = [f"s{subsystem}c{part}" for subsystem in range(6) for part in range(5)]
    name = f"uav{1 + number % 10 * ('fleet' in path.name)}.{names[number * 7 % len(names)]}"
    return [{"at": at - 1, "working": name}, {"at": at, "failed": name}]


def update(analyzer: Analyzer, path: Path, count: int, first: float = 800, last: float = 3000) -> float:
    times = [first + (last - first) * number / count for number in range(count)]
    return median(
        lambda number: analyzer.analyze(times[number], fault(path, number, times[number]), summary=True), count
    )


def one_platform(cache: Path) -> Iterator[Row]:
    sar, large = MODELS / "sar.yaml", MODELS / "large.yaml"
    yield within("sar: update", update(compiled(sar, cache)[1], sar, 5000), 0.002)
    took, analyzer = compiled(large, cache)
    yield within("large: update", update(analyzer, large, 200, last=6000), 0.020)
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


def tick(analyzer: Analyzer, count: int) -> tuple[float, int]:
    """The time of a tick, and the most memory that one takes."""
    took = median(lambda number: analyzer.analyze(1000.0 + 37 * number, summary=True), count)
    tracemalloc.start()
    analyzer.analyze(999.0, summary=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return took, peak


def fleets(cache: Path) -> Iterator[Row]:
    path = MODELS / "fleet_100.yaml"
    small, large = compiled(MODELS / "fleet_10.yaml", cache)[1], compiled(path, cache)[1]
    times = []
    for number in range(20):  # the fault comes at the time of the last tick, so the other 99 answers stand
        at = 1000.5 + 50 * number
        large.analyze(at, summary=True)
        times.append(timed(lambda at=at, number=number: large.analyze(at, fault(path, number, at), summary=True))[0])
    yield within("fleet_100: update for one platform's fault", statistics.median(times), 0.050)
    (small_time, small_memory), (large_time, large_memory) = tick(small, 30), tick(large, 30)
    yield within("fleet_100: clock tick", large_time, 0.5)
    for what, ratio in (("time", large_time / small_time), ("memory", large_memory / small_memory)):
        yield Row(f"fleet_100 against fleet_10: {what} of a tick", f"{ratio:.1f}×", "15×", ratio <= 15)


def three_shared(cache: Path) -> Iterator[Row]:
    """fleet_10, with three shared components that each back up another part of the vehicle, in every task."""
    data = yaml.safe_load((MODELS / "fleet_10.yaml").read_text())
    data["shared"] |= {"corrections": {"rate": "0.3 /h"}, "radar": {"rate": "0.2 /h"}}
    for task in data["vehicles"]["uav"]["tasks"].values():
        backed = [{"and": pair} for pair in (["link", "satcom"], ["corrections", "s2c2"], ["radar", "s3c0"])]
        task["or"] += [gate for gate in backed if gate not in task["or"]]
    path = cache / "fleet_with_three_shared.json"
    path.write_text(json.dumps(data))
    analyzer = compiled(path, cache)[1]
    estimate = simulate(World(load_model(path)), 400_000, seed=0, confidence=0.999)
    agree(
        path.name,
        analyzer.analyze(summary=True).unreliability,
        estimate.unreliability,
        estimate.interval[1] / estimate.unreliability - 1,
    )
    yield within("ten platforms with three shared components: update", update(analyzer, path, 10), 1)
