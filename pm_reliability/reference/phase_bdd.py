"""Models 1, 2 and 3 of the BOI paper: BDDs whose own rules deal with phases and failure modes.

A variable is (component, mode, phase): "has failed in this mode by the end of this phase". A node is an index into
a list, with 0 and 1 as the terminals.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial, reduce

from ..model import tree
from ..model.errors import LimitError
from .world import World

NODE_LIMIT = 400_000
COMPONENT_LIMIT = 200

Variable = tuple[int, int, int]
_NONE = (sys.maxsize, 0, 0)  # the terminals' variable


@contextmanager
def deep_recursion() -> Iterator[None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, 6000))
    try:
        yield
    except RecursionError:
        raise LimitError("its BDD is too deep for this method") from None
    finally:
        sys.setrecursionlimit(before)


class PlainBdd:
    """An ordinary BDD (equation 2 of the paper)."""

    def __init__(self) -> None:
        self.nodes: list[tuple[Variable, int, int]] = [(_NONE, 0, 0), (_NONE, 1, 1)]
        self._numbers: dict[tuple[Variable, int, int], int] = {}
        self._done: dict[tuple[int, int, int], int] = {}

    def rank(self, variable: Variable) -> Variable:
        return variable

    def ite(self, x: Variable, high: int, low: int) -> int:
        if high == low:
            return low
        number = self._numbers.setdefault((x, high, low), len(self.nodes))
        if number == len(self.nodes):
            if number > NODE_LIMIT:
                raise LimitError(f"its BDD has more than {NODE_LIMIT:,} nodes")
            self.nodes.append((x, high, low))
        return number

    def cofactors(self, x: Variable, g: int) -> tuple[int, int]:
        """G when x is true and when it is false, for an x that comes before G's own variable."""
        return g, g

    def combine(self, absorbing: int, f: int, g: int) -> int:
        """OR if `absorbing` is 1, AND if it is 0."""
        if absorbing in (f, g):
            return absorbing
        if f < 2 or g < 2 or f == g:
            return max(f, g)
        key = absorbing, min(f, g), max(f, g)
        if key not in self._done:
            if self.rank(self.nodes[f][0]) > self.rank(self.nodes[g][0]):
                f, g = g, f
            x, f1, f0 = self.nodes[f]
            g1, g0 = self.nodes[g][1:] if x == self.nodes[g][0] else self.cofactors(x, g)
            self._done[key] = self.ite(x, self.combine(absorbing, f1, g1), self.combine(absorbing, f0, g0))
        return self._done[key]

    def of_tree(self, gates: tree.Gates, top: str, variables: Callable[[str], list[Variable]]) -> int:
        built: dict[str, int] = {}
        for name in tree.walk(gates, [top]):
            gate = gates.get(name)
            inputs = [built[i] for i in gate.inputs] if gate else [self.ite(x, 1, 0) for x in variables(name)]
            if gate and gate.kind == "atleast":
                counts = [1] + [0] * gate.k
                for f in inputs:
                    steps = zip(counts, counts[1:], strict=False)
                    counts[1:] = [self.combine(1, same, self.combine(0, f, fewer)) for fewer, same in steps]
                built[name] = counts[-1]
            else:
                absorbing = int(not gate or gate.kind == "or")
                built[name] = reduce(partial(self.combine, absorbing), inputs, 1 - absorbing)
        return built[top]

    def past(self, x: Variable, g: int, same_mode_stops: bool = False) -> int:
        """The first node down G's 0-branches that belongs to another component."""
        while self.nodes[g][0][0] == x[0] and not (same_mode_stops and self.nodes[g][0][1] == x[1]):
            g = self.nodes[g][2]
        return g

    def probability(self, root: int, chance: Callable[[Variable], float]) -> float:
        values = {0: 0.0, 1: 1.0}

        def value(node: int) -> float:
            if node not in values:
                values[node] = self.quantify(*self.nodes[node], chance(self.nodes[node][0]), value)
            return values[node]

        return value(root)

    def quantify(self, x: Variable, high: int, low: int, p: float, value: Callable[[int], float]) -> float:
        return p * value(high) + (1 - p) * value(low)


class ForwardBdd(PlainBdd):
    """Model 3: the Forward-BDD (equation 9), quantified directly (equation 10)."""

    def ite(self, x: Variable, high: int, low: int) -> int:
        z, next_high, _ = self.nodes[low]
        return low if z[:2] == x[:2] and next_high == high else super().ite(x, high, low)

    def cofactors(self, x: Variable, g: int) -> tuple[int, int]:
        return self.nodes[g][1] if self.nodes[g][0][:2] == x[:2] else self.past(x, g), g

    def quantify(self, x: Variable, high: int, low: int, p: float, value: Callable[[int], float]) -> float:
        return value(low) + p * (value(high) - value(self.cofactors(x, low)[0]))


class ModeFirstDepBdd(PlainBdd):
    """Model 2: the DEP-BDD (equations 14 and 15), ordered by mode and then backwards by phase."""

    def rank(self, variable: Variable) -> Variable:
        return variable[0], -variable[1], -variable[2]

    def cofactors(self, x: Variable, g: int) -> tuple[int, int]:
        return (g, self.nodes[g][2]) if self.nodes[g][0][:2] == x[:2] else (self.past(x, g, same_mode_stops=True), g)

    def quantify(self, x: Variable, high: int, low: int, p: float, value: Callable[[int], float]) -> float:
        y, _, h0 = self.nodes[high]
        earlier = value(high) - value(h0) if y[:2] == x[:2] else 0.0
        return earlier + value(low) + p * (value(self.past(x, high)) - value(self.past(x, low)))


class ReducedDepBdd(ModeFirstDepBdd):
    """Model 1: the DEP-BDD ordered by phase and then by mode, with the reduction of section 4.1.2."""

    def rank(self, variable: Variable) -> Variable:
        return variable[0], -variable[2], -variable[1]

    def ite(self, x: Variable, high: int, low: int) -> int:
        return super().ite(x, self.past(x, high, same_mode_stops=True), self._without(x, low))

    def _without(self, x: Variable, g: int) -> int:
        """G with each node of x's own mode replaced by its 0-branch."""
        y, high, low = self.nodes[g]
        if y[0] != x[0]:
            return g
        return self._without(x, low) if y[1] == x[1] else super().ite(y, high, self._without(x, low))


MODELS = {"Model 1": ReducedDepBdd, "Model 2": ModeFirstDepBdd, "Model 3": ForwardBdd}


def platform_unreliability(world: World, platform: str, method: type[PlainBdd], order: Sequence[str] = ()) -> float:
    """The probability that some phase of the platform fails. `order` is of components; by default, depth first."""
    vehicle, legs = world.model.platforms[platform], world.legs[platform]
    tops = [vehicle.tasks[leg.phase.task] for leg in legs]
    names = list(order) or tree.components(vehicle.gates, tops)
    if len(names) > COMPONENT_LIMIT:
        raise LimitError(f"it has more than {COMPONENT_LIMIT} components")
    subjects = [world.model.subject(name, platform) for name in names]
    modes = [world.model.component(subject).modes for subject in subjects]

    def variables(event: str, phase: int) -> list[Variable]:
        name, _, part = event.partition(".")
        index = names.index(name)
        return [(index, number, phase) for number, mode in enumerate(modes[index]) if part in ("", mode)]

    with deep_recursion():
        bdd, root, total = method(), 0, 0.0
        for phase, top in enumerate(tops):
            root = bdd.combine(1, root, bdd.of_tree(vehicle.gates, top, partial(variables, phase=phase)))
        for setting, weight in enumerate(world.weights):

            @cache
            def chance(x: Variable, setting: int = setting) -> float:
                law = world.laws[subjects[x[0]]][setting]
                return sum(p for (end, mode), p in law.items() if end <= legs[x[2]].end and mode == modes[x[0]][x[1]])

            total += weight * bdd.probability(root, chance)
    return total
