"""Fault trees and BDDs in Graphviz's language."""

from __future__ import annotations

from collections.abc import Sequence

from ..diagram.plain import Node
from ..model import tree
from .text import printable
from .tree_drawing import gate_words


def _quoted(*lines: str) -> str:
    """Graphviz reads backslashes and HTML entities even inside quotes."""
    escaped = (printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


def _graph(title: str, lines: list[str]) -> str:
    return "\n  ".join(["digraph {", f"label={_quoted(title)}; labelloc=t;", *lines]) + "\n}\n"


def fault_tree(title: str, gates: tree.Gates, top: str) -> str:
    number = {name: index for index, name in enumerate(reversed(tree.walk(gates, [top])))}
    lines = ["edge [arrowhead=none];"]
    for name, index in number.items():
        if name in gates:
            lines.append(
                f"n{index} [shape=box, label={_quoted(*[name] * tree.is_named(name), gate_words(gates[name]))}];"
            )
            lines += [f"n{index} -> n{number[child]};" for child in gates[name].inputs]
        else:
            lines.append(f"n{index} [label={_quoted(name)}];")
    return _graph(title, lines)


def bdd(title: str, root: str, nodes: Sequence[Node]) -> str:
    """A solid edge is "failed", and a dashed one "working"."""
    lines = [f"{terminal} [shape=box];" for terminal in (("0", "1") if nodes else (root,))]
    for node in nodes:
        lines += [
            f"{node.name} [label={_quoted(node.event)}];",
            f"{node.name} -> {node.high};",
            f"{node.name} -> {node.low} [style=dashed];",
        ]
    return _graph(title, lines)
