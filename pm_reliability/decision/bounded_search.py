"""Sets for a large fleet. An assignment gives each troubled platform a way out, and single changes improve on it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.scores import Offer
from ..diagram.table import Floats
from .goal import Costs, Found, rounded

_SWEEPS = 6
_VARIANTS = 2


@dataclass(frozen=True, eq=False)
class _Move:
    offer: Offer
    platforms: frozenset[str]
    position: int
    change: Floats  # in the cost
    gain: float  # in the value, of its platforms alone
    rescued: int  # of the platforms that cannot stay on their plans


class _Merit(NamedTuple):
    """The less the better."""

    stranded: int
    excess: float
    size: int
    positions: int
    value: float


class _Trial(NamedTuple):
    merit: _Merit
    moves: tuple[_Move, ...]
    cost: Floats


class BoundedSearch:
    def __init__(
        self,
        scope: Sequence[str],
        offers: Sequence[Offer],
        costs: Costs,
        positions: Mapping[str, int],
        troubled: Collection[str],
    ) -> None:
        self._costs, self._troubled = costs, [platform for platform in scope if platform in troubled]
        staying = {platform: costs.staying(platform) for platform in scope}
        self._stranded = {platform for platform, cost in staying.items() if cost is None}
        self._staying = {platform: costs.nothing if cost is None else cost for platform, cost in staying.items()}
        self._base = sum(self._staying.values(), costs.nothing)
        moves = (self._move(offer, positions[offer.switch.instance_of or offer.switch.name]) for offer in offers)
        self._moves = sorted(filter(None, moves), key=lambda move: (-move.rescued, -rounded(move.gain)))

    def _move(self, offer: Offer, position: int) -> _Move | None:
        costs, platforms = self._costs, frozenset(offer.switch.plans)
        cost = costs.of(offer.options)
        if cost is None:
            return None
        before = sum((self._staying[platform] for platform in offer.switch.plans), costs.nothing)
        gain = costs.value(before) - costs.value(cost)
        return _Move(offer, platforms, position, cost - before, gain, len(platforms & self._stranded))

    def sets(self) -> Iterator[Found]:
        """Some that meet the goal, the best first."""
        best = self._best(self._moves, self._costs.goal.limit)
        if best.merit.stranded or best.merit.excess or not best.moves:
            return
        yield _found(best)
        last = max(move.position for move in self._moves)
        pools = [[move for move in self._moves if move is not left_out] for left_out in best.moves[:_VARIANTS]]
        for pool in [[move for move in self._moves if move.position == last], *pools]:
            other = self._best(pool, self._costs.goal.limit)
            if other.moves and not (other.merit.stranded or other.merit.excess):
                yield _found(other)

    def least(self) -> Found | None:
        best = self._best(self._moves, 0.0)
        return _found(best) if best.moves and not best.merit.stranded else None

    def _best(self, moves: Sequence[_Move], limit: float) -> _Trial:
        """The most preferred ways out may be too risky together, so the safest are a second start."""
        starts = dict.fromkeys(self._assigned(moves, weight) for weight in (4.0 * len(self._troubled), 0.0))
        return min((self._improved(start, moves, limit) for start in starts), key=lambda trial: trial.merit)

    def _assigned(self, moves: Sequence[_Move], per_position: float) -> tuple[_Move, ...]:
        """The rows are the troubled platforms, and the columns their partners; going alone, each is its own."""
        from scipy.optimize import linear_sum_assignment

        def price(move: _Move) -> float:
            return per_position * move.position - move.gain

        cheapest: dict[tuple[str, str], _Move] = {}
        for move in sorted(moves, key=price):
            helped = [platform for platform in self._troubled if platform in move.platforms]
            partners = [
                name for name in (*move.offer.switch.assignment, *move.offer.switch.plans) if name not in helped
            ]
            partners = [name for name in partners if name in move.platforms]
            if len(helped) == 1 and (move.rescued or move.gain > 0):
                cheapest.setdefault((helped[0], partners[0] if partners else helped[0]), move)
        if not cheapest:
            return ()
        columns = list(dict.fromkeys([*self._troubled, *(partner for _, partner in cheapest)]))
        unhelped = (1 + max(abs(price(move)) for move in cheapest.values())) * 2 * len(self._troubled)
        prices = np.full((len(self._troubled), len(columns)), unhelped)
        for (platform, partner), move in cheapest.items():
            prices[self._troubled.index(platform), columns.index(partner)] = price(move)
        chosen: list[_Move] = []
        for row, column in zip(*linear_sum_assignment(prices), strict=True):
            pick = cheapest.get((self._troubled[row], columns[column]))
            if pick and all(pick.platforms.isdisjoint(other.platforms) for other in chosen):  # a third role may clash
                chosen.append(pick)
        return tuple(chosen)

    def _improved(self, start: tuple[_Move, ...], moves: Sequence[_Move], limit: float) -> _Trial:
        best = self._trial(start, sum((move.change for move in start), self._base), limit)
        for _ in range(_SWEEPS):
            before = best
            for move in moves:
                for trial in self._with(best, move, moves, limit):
                    best = min(best, trial, key=lambda one: one.merit)
            for move in reversed(best.moves):
                best = min(best, self._changed(best, [move], [], limit), key=lambda one: one.merit)
            if best is before:
                break
        return best

    def _with(self, trial: _Trial, move: _Move, moves: Sequence[_Move], limit: float) -> Iterator[_Trial]:
        """In place of those that it clashes with; or else beside the others, or in place of the least useful."""
        if move in trial.moves:
            return
        clashing = [other for other in trial.moves if not move.platforms.isdisjoint(other.platforms)]
        if clashing:
            yield self._changed(trial, clashing, [move, *self._rehoused(trial, clashing, move, moves)], limit)
            return
        if trial.merit.stranded or trial.merit.excess:
            yield self._changed(trial, [], [move], limit)
        elif optional := [other for other in trial.moves if not other.rescued]:
            yield self._changed(trial, [min(optional, key=lambda other: other.gain)], [move], limit)

    def _rehoused(self, trial: _Trial, clashing: Sequence[_Move], move: _Move, moves: Sequence[_Move]) -> list[_Move]:
        """Other ways out for the platforms that `move` would leave without theirs."""
        freed = frozenset().union(*(other.platforms for other in clashing)) - move.platforms
        needy, added = freed & self._stranded, []
        if not needy:
            return []
        busy = move.platforms.union(*(other.platforms for other in trial.moves)) - freed
        for other in moves:
            if not (needy and other.rescued):
                break
            if not needy.isdisjoint(other.platforms) and busy.isdisjoint(other.platforms):
                needy, busy = needy - other.platforms, busy | other.platforms
                added.append(other)
        return added

    def _changed(self, trial: _Trial, out: Sequence[_Move], added: Sequence[_Move], limit: float) -> _Trial:
        cost = trial.cost + sum(move.change for move in added) - sum(move.change for move in out)
        return self._trial((*(move for move in trial.moves if move not in out), *added), cost, limit)

    def _trial(self, moves: tuple[_Move, ...], cost: Floats, limit: float) -> _Trial:
        value = self._costs.value(cost)
        stranded = len(self._stranded) - sum(move.rescued for move in moves)
        excess = rounded(value) if value > limit else 0.0
        merit = _Merit(stranded, excess, len(moves), sum(move.position for move in moves), rounded(value))
        return _Trial(merit, moves, cost)


def _found(trial: _Trial) -> Found:
    return Found(trial.merit.value, [move.offer for move in trial.moves])
