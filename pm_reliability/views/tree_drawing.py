"""Lay a fault tree out as an outline, which stays readable on paper however wide the tree is."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from ..model.tree import Gate, Gates, is_named
from .text import printable

WIDTH, ROW = 860, 25
_INDENT, _LETTER, _ROW_LIMIT, _DEPTH_LIMIT = 24, 6.7, 120, 20


class Box(NamedTuple):
    x: float
    y: float
    width: float
    text: str
    kind: str  # gate, event or note
    failed: bool


class Drawing(NamedTuple):
    boxes: list[Box]
    lines: list[str]  # SVG paths
    height: float


def gate_words(gate: Gate) -> str:
    return f"{gate.k} of {len(gate.inputs)}" if gate.kind == "atleast" else gate.kind.upper()


def draw(gates: Gates, top: str, failed: Container[str]) -> Drawing:
    """A gate's events follow it on its row, and the gates under it come on the rows below."""
    boxes: list[Box] = []
    lines, drawn, y = [], set(), 2.0

    def place(x: float, text: str, kind: str, name: str = "") -> float:
        text = ("✖ " if name in failed else "") + printable(text)[:60]
        boxes.append(Box(x, y, len(text) * _LETTER + 14, text, kind, name in failed))
        return x + boxes[-1].width + 6

    stack: list[tuple[str, int, float]] = [(top, 0, 0.0)]
    while stack and y < _ROW_LIMIT * ROW:
        name, depth, parent = stack.pop()
        left, row = 2.0 + _INDENT * min(depth, _DEPTH_LIMIT), y
        if depth:
            lines.append(f"M{left - _INDENT + 10},{parent + 20}V{y + 10}H{left}")
        if name not in gates:
            place(left, name, "event", name)
        else:
            gate = gates[name]
            x = start = (
                place(left, f"{name}: {gate_words(gate)}" if is_named(name) else gate_words(gate), "gate", name) + 8
            )
            if name in drawn:
                place(x, "as above", "note")
            for event in (i for i in gate.inputs if i not in gates and name not in drawn):
                if x > start and x + len(event) * _LETTER + 30 > WIDTH:
                    x, y = start, y + ROW
                elif x == start:
                    lines.append(f"M{start - 14},{y + 10}H{start}")
                x = place(x, event, "event", event)
            stack += [(i, depth + 1, row) for i in reversed(gate.inputs) if i in gates and name not in drawn]
            drawn.add(name)
        y += ROW
    if stack:
        place(2.0, "… and more: `pm-reliability export --to dot` draws it whole", "note")
        y += ROW
    return Drawing(boxes, lines, y)
