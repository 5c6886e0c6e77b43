"""The probabilities of fault trees with no phases, where `not` and `xor` are allowed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from oxidd.bdd import BDDFunction

from ..model.tree import Gates
from . import bdd
from .builder import Builder
from .checks import MISSION_FAILURE, Check, Form
from .constants import without_constants
from .layout import Layout, Structure, structure_of
from .simplify import Trees, simplify
from .tree_orders import Order, bottom_up_weighted, force_order, largest_first, right_to_left

TREE_NODE_LIMIT = 24_000_000
_LARGE = 1000  # gates; such a tree seldom fits a small budget
_PATIENCE = 8.0  # seconds

Answer = TypeVar("Answer")


class TreeDiagram(NamedTuple):
    layout: Layout
    roots: list[BDDFunction]  # of the modules, and last of the top gate


class _Attempt(NamedTuple):
    order: Order
    budget: int  # nodes
    seconds: float | None = None  # for an order that can be slow within its budget


def solve_each(
    gates: Gates,
    tops: Sequence[str],
    certain: Mapping[str, bool],
    answer: Callable[[TreeDiagram], Answer],
    on_hard: Callable[[list[str]], None],
) -> Iterator[tuple[str, Answer]]:
    """Each gate that fits the limit in some order, with what `answer` makes of its diagram. The easy ones come first.

    No one order suits all trees, and a bad one costs a thousand times a good one. So each order gets a budget, and
    every gate has the cheap attempts before any has a dear one. `on_hard` is told which gates are left for those.
    """
    waiting = {top: _Tree(gates, top, certain) for top in tops}
    is_large_and_alone = len(tops) == 1 and waiting[tops[0]].size > _LARGE
    is_hard = False
    for attempt in _attempts(is_large_and_alone):
        if waiting and attempt.budget >= TREE_NODE_LIMIT and not is_hard:
            is_hard = True
            waiting = dict(sorted(waiting.items(), key=lambda item: item[1].size))
            on_hard(list(waiting))
        for top in list(waiting):
            layout = waiting[top].layout(attempt.order)
            if not _is_worth_making(attempt, layout):
                continue
            try:
                result = bdd.with_stack_for(layout.variables, partial(_answered, layout, attempt.budget, answer))
            except MemoryError:
                continue
            del waiting[top]
            yield top, result


def _attempts(is_large_and_alone: bool) -> list[_Attempt]:
    """This sequence did best on the Aralia trees and on those of a generic pressurised-water reactor."""
    depth_first = [_Attempt(right_to_left, 300_000), _Attempt(bottom_up_weighted, 1_500_000)]
    forced = [_Attempt(partial(force_order, first), 8_000_000, _PATIENCE) for first in (right_to_left, largest_first)]
    dear = [_Attempt(order, TREE_NODE_LIMIT) for order in (right_to_left, largest_first)]
    chosen = [dear[0], forced[0], dear[1]] if is_large_and_alone else [*depth_first, *forced, *dear]
    return [attempt._replace(budget=min(attempt.budget, TREE_NODE_LIMIT)) for attempt in chosen]


def _is_worth_making(attempt: _Attempt, layout: Layout) -> bool:
    if attempt.seconds is None:
        return True
    from .trial_build import builds_in_time

    return builds_in_time(layout, attempt.budget, attempt.seconds)


class _Tree:
    """A tree that is simplified only when its turn comes, so that the first answer waits for no other tree."""

    def __init__(self, gates: Gates, top: str, certain: Mapping[str, bool]) -> None:
        self._gates, self._top, self._certain = gates, top, certain

    @cached_property
    def _structure(self) -> Structure:
        return structure_of(without_constants(self._gates, self._top, self._certain), self._top)

    @cached_property
    def _simple(self) -> Trees:
        return simplify(self._structure.gates, [self._top])

    @property
    def size(self) -> int:
        return len(self._simple.gates)

    def layout(self, order: Order) -> Layout:
        events = order(self._simple.gates, self._simple.roots[0])
        return Layout(self._structure, [Check(self._top, MISSION_FAILURE)], events, Form.STAGED)


def _answered(layout: Layout, budget: int, answer: Callable[[TreeDiagram], Answer]) -> Answer:
    return answer(TreeDiagram(layout, Builder(layout, budget).roots()))


def probability(diagram: TreeDiagram, chances: Mapping[str, float]) -> float:
    """One pass over the nodes as they are listed. For a single answer that is quicker than loading NumPy for tables.

    A value is the pair (true, false) as a complex number, so that neither is ever found by subtraction.
    """
    leaves = list(diagram.layout.states)  # each has one variable, which is 0 for failed
    with bdd.listing(diagram.roots) as (support, roots, terminals, lines):
        root_of = {part.module: root for part, root in zip(diagram.layout.parts, roots, strict=False)}
        values: list[complex] = [0, *(1 if terminal else 1j for terminal in terminals)]
        level, outcome, failed, working = b"", 0j, 0.0, 0.0
        for line in lines:
            if line.startswith(b"."):
                break
            _, index, high, low = line.split()
            if index != level:
                level, variable, outcome = index, support[int(index)], 0j
                if variable >= len(leaves):
                    outcome = 1 if variable == len(leaves) else 1j
                elif (leaf := leaves[variable]) in root_of:
                    failed, working = values[root_of[leaf]].real, values[root_of[leaf]].imag
                else:
                    failed, working = chances[leaf], 1 - chances[leaf]
            values.append(outcome or failed * values[int(low)] + working * values[int(high)])
    return min(float(values[roots[-1]].real), 1.0)
