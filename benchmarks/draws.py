"""The band of a model whose every rate is unsure."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measure import Row, agree, timed, within
from workloads import Data, shipped, written

_DRAWS = 10_000
_REPEATS = 3


def unsure(model: Data, error_factor: float) -> Data:
    for vehicle in model["vehicles"].values():
        for component in vehicle["components"].values():
            for law in component.get("modes", {"": component}).values():
                law["error_factor"] = error_factor
    return model


def band(folder: Path) -> Iterator[Row]:
    """The whole command, from the start of Python: the alternatives' bands and the shares of the variance too."""
    model = written(unsure(shipped("sar"), 3), folder, "unsure_sar")
    command = [sys.executable, "-m", "pm_reliability", "uncertainty", str(model), "--samples", str(_DRAWS), "--json"]
    run = partial(subprocess.run, [*command, "--cache", str(folder)], stdout=subprocess.PIPE, check=True)
    runs = sorted((timed(run) for _ in range(_REPEATS)), key=lambda one: one[0])
    took, done = runs[_REPEATS // 2]
    result = json.loads(done.stdout)
    agree("the mean of the draws and the point figure", result["mean"], result["unreliability"], 0.02)
    yield within(f"`uncertainty`, {_DRAWS:,} draws of every rate of `sar`", took, 2.0)
