"""Measure every target in one run. Start it with scripts/benchmark."""

from __future__ import annotations

import argparse
import itertools
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import draws
import files
import peers
import release
import sets
import updates
from measure import Row

from pm_reliability.views.text import table

HERE = Path(__file__).parent


def on_ros(program: str) -> Iterator[Row]:
    done = subprocess.run(
        [HERE.parent / "scripts" / "ros", "python", HERE / program], stdout=subprocess.PIPE, check=True
    )
    yield from itertools.starmap(Row, json.loads(done.stdout))


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark", description="Measure every performance target in one run."
    )
    parser.add_argument("aralia", nargs="?", type=Path, help="a folder of the Aralia trees, with an expected.json")
    parser.add_argument("--plant", type=Path, metavar="FILE.xml", help="an Open-PSA file to solve against SCRAM")
    parser.add_argument("--release", type=Path, required=True, help=argparse.SUPPRESS)  # the first release's Python
    parser.add_argument("--check", action="store_true", help="exit with 1 if a target is missed")
    args, rows = parser.parse_args(), []
    if args.aralia and not (args.aralia / "expected.json").is_file():
        parser.error(f"{args.aralia} has no expected.json")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        parts = [
            release.against_release(folder, args.release),
            peers.against_repyability(),
            peers.against_model_3(),
            updates.one_platform(folder),
            updates.fleets(folder),
            draws.band(folder),
            sets.hundred(folder),
            sets.shortfall(folder),
            on_ros("nodes.py"),
            on_ros("ground_station.py"),
            on_ros("sizes.py"),
            on_ros("simulated_clock.py"),
            files.reading(folder),
            *([peers.against_scram(args.plant)] if args.plant else []),
            *([files.aralia(args.aralia)] if args.aralia else []),
        ]
        for row in itertools.chain(*parts):
            print(f"{row.work}: {row.measured}", file=sys.stderr)
            rows.append(row)
    print(
        "\n" + table(["Work", "Measured", "Target", ""], ([*row[:3], "met" if row.met else "MISSED"] for row in rows))
    )
    if not args.aralia:
        print("The Aralia trees were not measured: no folder was given.")
    missed = sum(not row.met for row in rows)
    print(f"{len(rows) - missed} passed, {missed} failed")
    return int(args.check and missed > 0)


if __name__ == "__main__":
    sys.exit(main())
