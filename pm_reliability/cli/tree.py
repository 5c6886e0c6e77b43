"""The tree command."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..diagram.single_tree import tree_probability
from ..formats import quantities
from ..formats.openpsa.trees import FaultTrees
from ..model.errors import LimitError
from ..views.text import as_json, table
from .common import warn


def tree(args: Namespace) -> None:
    hours = quantities.time_argument("--mission-time", args.mission_time, 3600)
    trees = FaultTrees([Path(file) for file in args.files], hours)
    chances = trees.probabilities(trees.tops)
    trees.source.finish()
    warn(dict.fromkeys(trees.source.warnings))
    rows = []
    for top in trees.tops:
        name = top.replace("/", ".")
        try:
            rows.append((name, tree_probability(trees.gates, top, chances)))
        except MemoryError as error:
            advice = "(the limit) in every order tried; evaluate its subtrees apart, or use a tool that truncates"
            raise LimitError(
                trees.definitions.events[top].element.problem(f"the gate {name} needs {error} {advice}")
            ) from None
    if args.json:
        print(as_json({"mission_time": hours, "trees": [{"name": name, "probability": p} for name, p in rows]}))
    else:
        print(table(["Top gate", f"Probability at {hours:g} h"], ([name, f"{p:.6e}"] for name, p in rows)))
