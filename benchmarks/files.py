"""Reading time against size, and the Aralia trees against SCRAM."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

from measure import Row, agree, median, seconds, timed, within

from pm_reliability import load_model
from pm_reliability.formats.openpsa.trees import FaultTrees


def reading(folder: Path) -> Iterator[Row]:
    def model(size: int) -> str:
        parts = "".join(f"      c{i}: {{rate: 1e-9}}\n" for i in range(size + 1))
        gates = "".join(f"      g{i}: {{or: [c{i}, g{i + 1}]}}\n" for i in range(size))
        rest = "platforms: {p: {vehicle: v}}\nmission: {threshold: 0.1, plans: {p: {phases: [{task: t, duration: 1}]}}}"
        head = "format: 1\nvehicles:\n  v:\n    tasks: {t: g0}\n"
        return f"{head}    components:\n{parts}    gates:\n{gates}      g{size}: c{size}\n{rest}"

    def trees(size: int) -> str:
        gate = '<define-gate name="g{0}"><or><event name="e{0}"/><event name="g{1}"/></or></define-gate>\n'
        event = '<define-basic-event name="{}"><float value="0.1"/></define-basic-event>\n'
        body = "".join(gate.format(i, i + 1) + event.format(f"e{i}") for i in range(size)) + event.format(f"g{size}")
        return f'<opsa-mef><define-fault-tree name="t">{body}</define-fault-tree></opsa-mef>'

    for what, text, read in (("a model", model, load_model), ("Open-PSA", trees, lambda path: FaultTrees([path], 1.0))):
        times = []
        for size in (2000, 20_000):
            (folder / "input").write_text(text(size))
            times.append(median(lambda _, read=read: read(folder / "input"), 3))
        ratio = times[1] / times[0]
        yield Row(
            f"reading {what}: 20,000 gates against 2,000", f"{ratio:.1f}× ({seconds(times[1])})", "20×", ratio <= 20
        )


def aralia(folder: Path) -> Iterator[Row]:
    ours = theirs = 0.0
    for name, answer in json.loads((folder / "expected.json").read_text()).items():
        path = folder / f"{name}.xml"
        took, done = timed(
            lambda path=path: subprocess.run(["pm-reliability", "tree", path, "--json"], capture_output=True, text=True)
        )
        if answer is None:
            refused = done.returncode == 2 and "BDD nodes (the limit)" in done.stderr
            yield Row(
                f"Aralia: {name}",
                f"{'refused' if refused else 'solved'} in {seconds(took)}",
                "solved or refused",
                refused or not done.returncode,
            )
            continue
        agree(name, float(f"{json.loads(done.stdout)['trees'][0]['probability']:.6g}"), answer)
        if name == "das9701":
            yield within("Aralia: das9701", took, 20)
            continue
        scram = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
        ours, theirs = (
            ours + took,
            theirs + timed(lambda scram=scram: subprocess.run(scram, capture_output=True, check=True))[0],
        )
    yield Row(
        "Aralia: the other 41, whole processes, against SCRAM",
        f"{ours / theirs:.2f}× ({seconds(ours)}, {seconds(theirs)})",
        "1.5×",
        ours <= 1.5 * theirs,
    )
