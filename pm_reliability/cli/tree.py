"""The tree command."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..diagram import single_tree
from ..diagram.single_tree import TreeDiagram
from ..formats import quantities
from ..formats.openpsa.trees import FaultTrees, dotted
from ..formats.openpsa.uncertain import Uncertain
from ..model.errors import InputError, LimitError, Problem
from ..views.text import as_json, printable
from .common import bar, warn

_FIGURE_WIDTH = len("1.000000e-03")


def tree(args: Namespace) -> None:
    hours = quantities.time_argument("--mission-time", args.mission_time, 3600)
    trees = FaultTrees([Path(file) for file in args.files], hours, is_sampled=bool(args.samples))
    gates = _chosen(trees, args.gate)
    chances = trees.probabilities(gates)
    trees.source.finish()
    warn(dict.fromkeys(trees.source.warnings))
    points = {name: float(chance) for name, chance in chances.items()}
    sure = {name: chance for name, chance in chances.items() if not isinstance(chance, Uncertain)}
    if args.samples and len(sure) == len(chances):
        warn(["no basic event of these gates has a deviate to draw, so their bands have no width"])
    certain = {name: chance == 1 for name, chance in sure.items() if chance in (0, 1)}

    titles = ["Top gate", f"Probability at {hours:g} h", *(("Mean", "5%", "50%", "95%") if args.samples else ())]
    widths = [max(len(printable(name)) for name in (titles[0], *gates))]
    widths += [max(len(title), _FIGURE_WIDTH) for title in titles[1:]]
    if not args.json:
        _print_row(titles, widths)
    solved: dict[str, dict[str, Any]] = {}
    answer, on_hard = partial(_figures, args, trees, points, chances), partial(_announce, len(gates))
    try:
        for gate, figures in single_tree.solve_each(trees.gates, gates, certain, answer, on_hard):
            solved[gate] = figures
            if not args.json:
                _print_row([dotted(gate), *(f"{figure:.6e}" for figure in _in_a_row(figures))], widths)
    except KeyboardInterrupt:
        warn(f"stopped before the gate {dotted(gate)} was solved" for gate in gates if gate not in solved)
        _print_json(args, hours, gates, solved)
        raise
    _print_json(args, hours, gates, solved)
    if len(solved) < len(gates):
        raise LimitError(*(_too_large(trees, gate) for gate in gates if gate not in solved))


def _chosen(trees: FaultTrees, names: Sequence[str]) -> list[str]:
    if not names:
        return trees.tops
    trees.source.finish()
    gates = {name: trees.gate_named(name) for name in names}
    if unknown := [name for name, gate in gates.items() if gate is None]:
        raise InputError(*(f"--gate: {trees.unknown_gate(name)}" for name in unknown))
    return list(dict.fromkeys(filter(None, gates.values())))


def _announce(count: int, hard: Sequence[str]) -> None:
    if count > 1:
        names = ", ".join(map(dotted, hard))
        warn([f"still to solve, which may take a minute each: {names}; --gate picks the gates that you need"])


def _figures(
    args: Namespace, trees: FaultTrees, points: Mapping[str, float], chances: Mapping[str, float], diagram: TreeDiagram
) -> dict[str, Any]:
    figures = {"probability": single_tree.probability(diagram, points)}
    if not args.samples:
        return figures
    from ..formats.openpsa.bands import band_of, batches

    drawn = []
    with bar(args.samples, "Drawing") as progress:
        for batch in batches(trees, diagram, chances, args.samples, args.seed):
            drawn.append(batch)
            progress.update(len(batch))
    return {**figures, **band_of(drawn)._asdict()}


def _in_a_row(figures: Mapping[str, Any]) -> list[float]:
    band = [figures["mean"], *figures["percentiles"].values()] if "mean" in figures else []
    return [figures["probability"], *band]


def _print_row(cells: Sequence[str], widths: Sequence[int]) -> None:
    padded = (printable(cell).ljust(width) for cell, width in zip(cells, widths, strict=True))
    print("  ".join(padded).rstrip(), flush=True)


def _print_json(args: Namespace, hours: float, gates: Sequence[str], solved: Mapping[str, Mapping[str, Any]]) -> None:
    if args.json:
        rows = [{"name": dotted(gate), **solved[gate]} for gate in gates if gate in solved]
        unsolved = [dotted(gate) for gate in gates if gate not in solved]
        print(as_json({"mission_time": hours, "trees": rows, "unsolved": unsolved}), flush=True)


def _too_large(trees: FaultTrees, gate: str) -> Problem:
    need = f"more than {single_tree.TREE_NODE_LIMIT:,} BDD nodes (the limit) in every order tried"
    advice = "evaluate its subtrees apart with --gate, or use a tool that truncates"
    return trees.definitions.events[gate].element.problem(f"the gate {dotted(gate)} needs {need}; {advice}")
