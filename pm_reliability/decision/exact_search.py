"""The sets of a small fleet in the policy's order, without working out those that cannot meet the goal.

It is a best-first search that settles the platforms one by one. Its bound is the least cost, case by case, of settling
those that are left. An assignment solver would not do here: the risk is not linear in the switches.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.scores import Offer
from ..diagram.table import Floats
from .goal import Costs, Found, rounded

Shape = tuple[int, int]  # the number of switches, and the sum of their positions
Exact = Callable[[Sequence[Offer]], float]


class _Move(NamedTuple):
    offer: Offer | None  # None keeps one platform on its plan
    platforms: frozenset[str]
    shape: Shape
    cost: Floats


class _Partial(NamedTuple):
    value: float  # a bound, rounded
    path: tuple[int, ...]  # of equals, the first in the order of the platforms and then of the model
    offers: tuple[Offer, ...]
    free: frozenset[str]
    shape: Shape  # that is yet to be added
    cost: Floats
    exact: float | None = None


class ExactSearch:
    def __init__(
        self, scope: Sequence[str], offers: Sequence[Offer], costs: Costs, exact: Exact, positions: Mapping[str, int]
    ) -> None:
        """With no `positions`, the sets come in order of their value alone."""
        self._scope, self._costs, self._exact = scope, costs, exact
        self._moves: dict[str, list[_Move]] = defaultdict(list)  # by the first platform that they settle
        for offer in offers:
            shape = (1, positions[offer.switch.instance_of or offer.switch.name]) if positions else (0, 0)
            self._add(offer, frozenset(offer.switch.plans), shape, costs.of(offer.options))
        for platform in scope:
            self._add(None, frozenset([platform]), (0, 0), costs.staying(platform))
        self._cheapest = {platform: _cheapest(moves) for platform, moves in self._moves.items()}
        self._bounds: dict[frozenset[str], dict[Shape, Floats]] = {frozenset(): {(0, 0): costs.nothing}}

    def _add(self, offer: Offer | None, platforms: frozenset[str], shape: Shape, cost: Floats | None) -> None:
        if cost is not None:
            self._moves[self._first(platforms)].append(_Move(offer, platforms, shape, cost))

    def _first(self, platforms: frozenset[str]) -> str:
        return next(platform for platform in self._scope if platform in platforms)

    def _bound(self, free: frozenset[str]) -> dict[Shape, Floats]:
        """For each shape that the switches of these platforms can have."""
        if free not in self._bounds:
            least: dict[Shape, Floats] = {}
            for (platforms, (size, position)), cost in self._cheapest.get(self._first(free), {}).items():
                if platforms <= free:
                    for (others, positions), rest in self._bound(free - platforms).items():
                        shape, total = (size + others, position + positions), cost + rest
                        least[shape] = np.minimum(least[shape], total) if shape in least else total
            limit = self._costs.goal.limit
            self._bounds[free] = {shape: cost for shape, cost in least.items() if self._costs.value(cost) <= limit}
        return self._bounds[free]

    def sets(self) -> Iterator[tuple[Shape, Found]]:
        """Those that meet the goal, by shape and then by value."""
        everyone = frozenset(self._scope)
        for shape in sorted(self._bound(everyone)):
            queue = [_Partial(0.0, (), (), everyone, shape, self._costs.nothing)]
            while queue:
                partial = heapq.heappop(queue)
                if partial.exact is None:
                    for longer in self._extended(partial) if partial.free else self._finished(partial):
                        heapq.heappush(queue, longer)
                else:
                    yield shape, Found(partial.exact, partial.offers)

    def _extended(self, partial: _Partial) -> Iterator[_Partial]:
        for number, move in enumerate(self._moves[self._first(partial.free)]):
            if not move.platforms <= partial.free:
                continue
            free = partial.free - move.platforms
            shape = partial.shape[0] - move.shape[0], partial.shape[1] - move.shape[1]
            rest = self._bound(free).get(shape)
            if rest is None:
                continue
            cost = partial.cost + move.cost
            value = self._costs.value(cost + rest)
            if value <= self._costs.goal.limit:
                offers = (*partial.offers, move.offer) if move.offer else partial.offers
                yield _Partial(rounded(value), (*partial.path, number), offers, free, shape, cost)

    def _finished(self, partial: _Partial) -> Iterator[_Partial]:
        if partial.offers:
            value = self._costs.value(partial.cost) if self._costs.is_exact else self._exact(partial.offers)
            if value <= self._costs.goal.limit:
                yield partial._replace(value=rounded(value), exact=value)


def _cheapest(moves: Sequence[_Move]) -> dict[tuple[frozenset[str], Shape], Floats]:
    least: dict[tuple[frozenset[str], Shape], Floats] = {}
    for move in moves:
        key = move.platforms, move.shape
        least[key] = np.minimum(least[key], move.cost) if key in least else move.cost
    return least
