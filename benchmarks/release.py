"""Against the first release, through the public API. Both get the same calls, by turns, and must give the same figures.

Run alone, it takes the release's Python as its argument.
"""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import workloads
from measure import Row, agree, faster
from workloads import Call, Data, faults, fleet_of, shipped

RELEASE = "bb06681"


class Work(NamedTuple):
    name: str
    model: Data
    calls: list[Call]
    factor: int
    is_ordered: bool = False  # by `pm-reliability compile`
    is_first: bool = False  # each call is the first of a new analyzer, so it builds what only it needs


def works() -> Iterator[Work]:
    def update(name: str, model: Data, count: int, factor: int, *, reported: bool, is_ordered: bool = False) -> Work:
        return Work(name, model, faults(model, count, reported=reported, summary=True), factor, is_ordered)

    hundred, ways_home = shipped("fleet_100"), workloads.with_ways_home(shipped("fleet_100"))
    yield update("fleet_100: a fault, with fresh reports on everything", hundred, 41, 4, reported=True)
    yield update("the same, with a way home for each platform", ways_home, 21, 8, reported=True)
    yield update("1,000 platforms: a fault, without those reports", fleet_of(1000), 15, 6, reported=False)
    yield Work("30 platforms: analyze with its breakdown", fleet_of(30), faults(fleet_of(30), 7, reported=False), 5)
    large = shipped("large")
    measures = faults(large, 5, reported=False, method="importance")
    yield Work("large: importance", large, measures, 5, is_ordered=True, is_first=True)
    three = workloads.with_three_shared(shipped("fleet_10"))
    yield update("ten platforms with three shared components: update", three, 21, 5, reported=False)
    yield update("sar: update, with fresh reports", shipped("sar"), 1001, 1, reported=True, is_ordered=True)
    yield update("large: update, with fresh reports", large, 201, 1, reported=True, is_ordered=True)


class Timer:
    def __init__(self, python: Path, cache: Path, stack: ExitStack) -> None:
        self._python, self._cache = python, cache
        command = [python, Path(__file__).with_name("timer.py")]
        self._process = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=cache.parent)
        )

    def load(self, path: Path, is_ordered: bool) -> None:
        cache = self._cache / path.stem
        if is_ordered and not cache.exists():
            command = [self._python, "-m", "pm_reliability", "compile", path, "--cache", cache]
            subprocess.run(command, capture_output=True, check=True, cwd=self._cache.parent)
        self.ask({"model": str(path), "cache": str(cache)})

    def ask(self, request: Data) -> Any:
        assert self._process.stdin and self._process.stdout
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def against_release(folder: Path, python: Path) -> Iterator[Row]:
    for work in works():
        path = workloads.written(work.model, folder, f"{len(work.model['platforms'])}_{len(str(work.model))}")
        with ExitStack() as stack:
            timers = [Timer(Path(sys.executable), folder / "ours", stack), Timer(python, folder / "theirs", stack)]
            times = []
            for number, call in enumerate(work.calls):
                for timer in timers if number == 0 or work.is_first else ():
                    timer.load(path, work.is_ordered)
                ours, theirs = (timer.ask(call._asdict()) for timer in timers)
                for figure, released in zip(ours["figures"], theirs["figures"], strict=True):
                    agree(work.name, figure, released)
                times.append((ours["seconds"], theirs["seconds"]))
        ours, theirs = (statistics.median(own) for own in zip(*times, strict=True))
        yield faster(f"{work.name}, against {RELEASE}", ours, theirs, work.factor)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for row in against_release(Path(scratch), Path(sys.argv[1])):
            print(*row, sep="   ", flush=True)
