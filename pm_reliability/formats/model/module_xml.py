"""The Markov and BDD XML of the common-cause paper (see docs/method.md)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

from ...diagram import plain
from ...model import tree
from ...model.errors import InputError, Problem, unknown_name
from ...model.lifetime import Markov, Transition
from ...model.tree import Gate
from .. import quantities
from ..document import Source
from ..xml_file import Element, read_xml

_STATES = ("state", "initialState", "nextState")


def _states(path: Path, root_tag: str, warnings: list[Problem]) -> tuple[dict[str, Element], Source]:
    root, source = read_xml(path, warnings), Source(str(path))
    if root.tag != root_tag or not root.children:
        raise InputError(root.problem(f"expected <{root_tag}> with states in it, found <{root.tag}>"))
    states: dict[str, Element] = {}
    for state in sorted(root.children, key=lambda child: child.tag != "initialState"):
        if state.tag not in _STATES:
            source.add(state.problem(unknown_name("element", state.tag, _STATES)))
        elif not state.get("name") or states.setdefault(state.get("name"), state) is not state:
            source.add(state.problem("each state needs a name of its own"))
    return states, source


def read_markov(
    path: Path, symbols: Mapping[str, float], unit: float, warnings: list[Problem]
) -> tuple[str, tuple[Transition, ...]]:
    """The first state, and the transitions. Each is named after its symbol, so a cause can act on it."""
    states, source = _states(path, "Markov", warnings)
    transitions = []
    for name, state in states.items():
        for arrow in state.children:
            target, symbol = arrow.get("name"), arrow.get("variable")
            if arrow.tag != "pointto":
                source.add(arrow.problem(unknown_name("element", arrow.tag, ["pointto"])))
            elif target not in states:
                source.add(arrow.problem(unknown_name("state", target, states)))
            elif symbol in symbols:
                transitions.append(Transition(name, target, symbols[symbol], symbol))
            else:
                try:
                    rate = quantities.rate(symbol, unit)
                    transitions += [Transition(name, target, rate, arrow.get("label"))] * (symbol != "0")
                except ValueError:
                    source.add(
                        arrow.problem(unknown_name("symbol", symbol, symbols) + " (bind it under symbols in the model)")
                    )
    source.finish()
    return next(iter(states)), tuple(transitions)


def read_bdd(path: Path, prefix: str, warnings: list[Problem]) -> tuple[dict[str, Gate], dict[str, str]]:
    """The diagram as gates, the top first; and each event's rate symbol. A node tests the event of its own name."""
    states, source = _states(path, "BDD", warnings)
    constants = {"0": Gate("or", ()), "1": Gate("and", ())}
    branches = {name: (state.get("truepath"), state.get("falsepath")) for name, state in states.items()}
    for name, state in states.items():
        for branch in branches[name]:
            if branch not in states and branch not in constants:
                source.add(state.problem(unknown_name("state", branch, [*states, *constants])))
        if state.get("λij"):
            warnings.append(state.problem("λij and tij are not read: give a common cause under the model's causes"))
    if cycle := tree.find_cycle(branches):
        source.add(states[cycle[0]].problem(f"the states form a cycle: {' -> '.join(cycle[:12])}"))
    source.finish()
    below = {branch for pair in branches.values() for branch in pair}
    roots = [name for name in states if name not in below]
    if len(roots) > 1:
        raise InputError(states[roots[1]].problem(f"nothing leads to {roots[1]}, but {roots[0]} is the root already"))

    gates, exact = {f"{prefix}.{roots[0]}": constants["0"]}, {}
    for name, (high, low) in branches.items():
        node, event = f"{prefix}.{name}", states[name].get("event", name)
        gates[node] = Gate("or", (f"{node}.high", f"{prefix}.{low}"))
        gates[f"{node}.high"] = Gate("and", (event, f"{prefix}.{high}"))
        # The same with "and not the event" on the 0-branch. The two differ just if the diagram is not coherent.
        exact[f"{node}.exact"] = Gate("or", (f"{node}.if", f"{node}.else"))
        exact[f"{node}.if"] = Gate("and", (event, f"{prefix}.{high}.exact"))
        exact[f"{node}.else"] = Gate("and", (f"{node}.not", f"{prefix}.{low}.exact"))
        exact[f"{node}.not"] = Gate("not", (event,))
    gates.update({f"{prefix}.{name}": gate for name, gate in constants.items()})
    exact.update({f"{prefix}.{name}.exact": gate for name, gate in constants.items()})
    differ = {".differ": Gate("xor", (f"{prefix}.{roots[0]}", f"{prefix}.{roots[0]}.exact"))}
    if plain.diagram({**gates, **exact, **differ}, ".differ", ())[0] != "0":
        raise InputError(
            states[roots[0]].problem("this BDD is not coherent (a failure can mend it), so it is refused in a mission")
        )
    return gates, {state.get("event", name): state.get("λi") for name, state in states.items()}


def _text(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def write_markov(name: str, markov: Markov, time_unit: str) -> str:
    """Rates are written as numbers with their unit, so the file needs no symbols."""
    root = ElementTree.Element("Markov", Type=name)
    for number, state in enumerate((*markov.working, *markov.failed), 1):
        element = ElementTree.SubElement(root, "state", name=state, id=str(number))
        for move in (move for move in markov.transitions if move.source == state):
            label = {"label": move.name} if move.name else {}
            ElementTree.SubElement(
                element, "pointto", {"name": move.target, "variable": f"{move.rate!r} /{time_unit}", **label}
            )
    return _text(root)


def write_bdd(name: str, top: str, nodes: Sequence[plain.Node]) -> str:
    """A node is named after its event. Further nodes of one event get a number, and say which event they test."""
    root, names, taken = ElementTree.Element("BDD", Type=name), {"0": "0", "1": "1"}, {"0", "1"}
    for node in nodes:
        names[node.name] = node.event if node.event not in taken else f"{node.event}.#{node.name}"
        taken.add(node.event)
    for node in nodes:
        own = {
            "name": names[node.name],
            "truepath": names[node.high],
            "falsepath": names[node.low],
            "λi": f"λ{node.event}",
        }
        ElementTree.SubElement(root, "state", {**own, **({"event": node.event} if own["name"] != node.event else {})})
    if not nodes:
        raise InputError(f"{name} is always {'true' if top == '1' else 'false'}, so its BDD has no node")
    return _text(root)
