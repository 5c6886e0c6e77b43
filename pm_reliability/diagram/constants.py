"""Take out of a fault tree whatever its certain events decide."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.tree import Gate, Gates, walk

_CONSTANT = {True: Gate("and", ()), False: Gate("or", ())}


def without_constants(gates: Gates, top: str, certain: Mapping[str, bool]) -> dict[str, Gate]:
    """The gates below `top`, given the events that are `certain`. Only `top` itself can still be a constant.

    Plant models switch whole systems on and off with probabilities of 0 and 1. As variables, those would tie together
    subtrees that are in fact independent, or of no account.
    """
    known: dict[str, bool] = {}
    left: dict[str, Gate] = {}
    for name in walk(gates, [top]):
        if name in gates:
            outcome = _given(gates[name], known)
            if isinstance(outcome, bool):
                known[name] = outcome
            elif outcome.kind == "xnor":
                left[f".odd {name}"] = Gate("xor", outcome.inputs)
                left[name] = Gate("not", (f".odd {name}",))
            else:
                left[name] = outcome
        elif name in certain:
            known[name] = certain[name]
    return {top: _CONSTANT[known[top]]} if top in known else left


def _given(gate: Gate, known: Mapping[str, bool]) -> Gate | bool:
    """The gate's value if that is decided, and otherwise the gate over its open inputs."""
    values = [known[name] for name in gate.inputs if name in known]
    open_inputs = tuple(name for name in gate.inputs if name not in known)
    if not open_inputs:
        return gate.value(values)
    if not values:
        return gate
    if gate.kind == "xor":
        return Gate("xnor" if sum(values) % 2 else "xor", open_inputs)
    needed = {"and": len(gate.inputs), "or": 1, "atleast": gate.k}[gate.kind] - sum(values)
    if not 0 < needed <= len(open_inputs):
        return needed <= 0
    return Gate(gate.kind, open_inputs, needed if gate.kind == "atleast" else 0)
