"""The set to recommend: by the policy's three steps and, in a node, with an eye on what was recommended last."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from ..analysis.figures import Figures
from .goal import Goal
from .orders import with_work_waiting
from .sets import Choice, Sets
from .situation import BEFORE_FLIGHT, Situation
from .thresholds import ROUNDING, acceptable, is_certain, over_threshold, own_threshold

_NOISE = 1e-9  # between a sum of scores and the exact figure, which has the last word
_LOOKED_AT = 24  # sets after the first, for one that is needed only to list or to prefer
_REMEMBERED = 8  # sets that are no longer acceptable
_SPARED = 3  # inhibited platforms that are each tried without


class LastVerdict(NamedTuple):
    """What a node remembers of its last verdict, so that its advice does not flap."""

    hysteresis: float = 0.0  # the share below a threshold that a plan must come back to
    unacceptable: frozenset[str] = frozenset()
    recommended: str | None = None
    had_no_option: bool = False
    plans: tuple[str, ...] | None = None  # as its situation had them; None after a restart
    written_off: frozenset[str] = frozenset()

    def carried_into(self, situation: Situation) -> LastVerdict:
        """Nothing carries over to another flight or plan. A write-off may leave an option where there was none."""
        last = self if self.plans in (None, situation.plans) else LastVerdict(self.hysteresis)
        had_no_option = last.had_no_option and self.written_off == situation.written_off
        return last._replace(had_no_option=had_no_option, plans=situation.plans, written_off=situation.written_off)


class Chooser:
    def __init__(self, figures: Figures, situation: Situation, last: LastVerdict) -> None:
        self._figures, self._model, self._situation, self._last = figures, figures.flight.engine.model, situation, last
        self._hysteresis = last.hysteresis
        self.sets = Sets(figures, situation.taken)
        self.held = self.sets.called(last.recommended) if last.recommended else None
        self._verdicts: dict[str, bool] = {}
        self._later: Iterator[Choice] = iter(())  # than the first acceptable one, in the same step

    def passes(self, name: str, plan: Figures) -> bool:
        """A plan becomes unacceptable at the threshold itself, but acceptable again only with a margin."""
        if name not in self._verdicts:
            is_set = bool(name) and name not in self._figures.alternatives
            was_unacceptable = name in self._last.unacceptable or (is_set and self._last.had_no_option)
            self._verdicts[name] = acceptable(plan, self._hysteresis if was_unacceptable else 0.0)
        return self._verdicts[name]

    def is_acceptable(self, choice: Choice) -> bool:
        return self.passes(choice.name, self.sets.figures(choice))

    def dropped(self) -> list[str]:
        """The sets that were recommended, and have yet to come back with a margin. They are not listed."""
        names = [
            name
            for name in sorted(self._last.unacceptable)
            if name and name not in self._figures.flight.engine.alternatives
        ]
        if self.held and not self.is_acceptable(self.held):
            names.insert(0, self.held.name)
        return [name for name in names if not self._verdicts.get(name)][:_REMEMBERED]

    def _within(self, margin: float) -> Goal:
        limit = self._model.platform_threshold
        share = 1 - margin
        return Goal(self._model.threshold * share * (1 + _NOISE), math.inf if limit is None else limit * share)

    # Steps 1 and 2.

    def first_acceptable(self) -> Choice | None:
        is_recovering = bool(self._last.had_no_option and self._hysteresis)
        first = self._first_with_margin() if is_recovering else self._first()
        in_flight = self._situation is not BEFORE_FLIGHT
        if first and in_flight and self._model.has_handovers and (busy := with_work_waiting(self._figures.flight)):
            first = self._sparing({*self._situation.inhibited, *busy}, first, self._within(0.0))
        first = first and self._sparing(self._situation.inhibited, first, self._within(0.0))
        held = self.held if self.held and self.is_acceptable(self.held) else None
        if first and held and first.name != held.name:
            first = self._steadied(first, held)
        return first or held

    def _first(self) -> Choice | None:
        for is_mixed in (False, True):
            self._later = filter(self.is_acceptable, self.sets.meeting(self._within(0.0), is_mixed))
            if first := next(self._later, None):
                return first
        return None

    def _first_with_margin(self) -> Choice | None:
        """Every set needs one now. Those without are ruled out by their scores, since they may be thousands."""
        wary = self.sets
        if self._model.has_endurance and self.sets.has_sets:
            wary = Sets(self._figures.with_reserve(self._hysteresis), self._situation.taken)
        sets = islice(wary.in_order(self._within(self._hysteresis)), _LOOKED_AT)
        firsts = (self._first_called(names) for names in (self._figures.alternatives, (one.name for one in sets)))
        return min(filter(None, firsts), key=lambda choice: choice.rank, default=None)

    def _first_called(self, names: Iterable[str]) -> Choice | None:
        return next(filter(self.is_acceptable, filter(None, map(self.sets.called, names))), None)

    def _steadied(self, first: Choice, held: Choice) -> Choice:
        """A set that is still acceptable gives way only to one that is clearly better."""
        seen = []
        for choice in chain([first], islice(self._later, _LOOKED_AT)):
            seen.append(choice)
            if choice.rank >= held.rank or self._has_margin(choice):
                break
        self._later = chain(seen, self._later)
        best = seen[-1]
        if best.rank == held.rank:
            inhibited = [len(self._takers_among(choice, self._situation.inhibited)) for choice in (best, held)]
            is_better = (
                self._is_clearly_safer(best, held) if inhibited[0] == inhibited[1] else inhibited[0] < inhibited[1]
            )
            return best if is_better else held
        return best if best.rank < held.rank and self._has_margin(best) else held

    def _has_margin(self, choice: Choice) -> bool:
        """An alternative that is always listed has a history of its own, which has been allowed for."""
        return choice.name in self._figures.alternatives or acceptable(self.sets.figures(choice), self._hysteresis)

    def _is_clearly_safer(self, choice: Choice, held: Choice) -> bool:
        limit = _hazard(self.sets.figures(held).unreliability) * (1 - self._hysteresis) * (1 - _NOISE)
        return _hazard(self.sets.figures(choice).unreliability) < limit

    def _takers_among(self, choice: Choice, platforms: Collection[str]) -> list[str]:
        return [name for name in self.sets.takers(choice) if name in platforms] if platforms else []

    def _sparing(self, avoided: Collection[str], choice: Choice, goal: Goal) -> Choice:
        """A set of the same rank that hands work to fewer of the platforms to be avoided, if there is one."""
        takers = self._takers_among(choice, avoided)
        if not takers:
            return choice
        but_one = [[name for name in avoided if name != kept] for kept in takers[:_SPARED] if len(takers) > 1]
        for spared in (avoided, *but_one):
            for other in islice(self.sets.sparing(spared).meeting(goal, choice.rank.is_mixed), _LOOKED_AT):
                if other.rank > choice.rank:
                    break
                if other.rank == choice.rank and (goal.counts_over is not None or self.is_acceptable(other)):
                    self._later = chain([choice], self._later)
                    return other
        return choice

    def runners_up(self, chosen: Choice, count: int) -> list[Choice]:
        """The next acceptable sets, but for those that only add to an earlier one."""
        found = [chosen]
        for choice in islice(self._later, _LOOKED_AT):
            if not any(other.members <= choice.members for other in found):
                found.append(choice)
            if len(found) > count:
                break
        return found[1:]

    # Step 3.

    def least_bad(self) -> Choice | None:
        risk = self._figures.unreliability
        safest = self._first_of_least(Goal(risk / (1 + ROUNDING)))
        if safest:
            return self.held if self.held and self._is_nearly_as_safe(self.held, safest) else safest
        if not is_certain(risk):
            return None
        goal = Goal(len(over_threshold(self._figures)) - 1, counts_over=own_threshold(self._model))
        fewest = self._first_of_least(goal) if goal.limit >= 0 else None
        if fewest is None:
            return None
        goal = goal._replace(limit=goal.value(self.sets.figures(fewest)))
        if self.held and self.held.rank == fewest.rank and goal.value(self.sets.figures(self.held)) <= goal.limit:
            fewest = self.held
        beyond_help = over_threshold(self.sets.figures(fewest))  # work that is handed to these adds nothing
        fewest = self._sparing(beyond_help, fewest, goal)
        return self._sparing({*beyond_help, *self._situation.inhibited}, fewest, goal)

    def _first_of_least(self, goal: Goal) -> Choice | None:
        least = self.sets.least(goal)
        if least is None:
            return None
        value, choice = least
        if self.sets.is_large and choice.rank.size > 1 and goal.counts_over is None:
            return choice  # it was found with ties in mind, and a second bounded search would do no better
        first = next(self.sets.in_order(goal._replace(limit=min(value * (1 + ROUNDING), goal.limit))), choice)
        return first if first.rank <= choice.rank else choice

    def _is_nearly_as_safe(self, held: Choice, safest: Choice) -> bool:
        figures = self.sets.figures(held)
        if not figures.unreliability < self._figures.unreliability / (1 + ROUNDING):
            return False
        helps_as_many = len(over_threshold(figures)) <= len(over_threshold(self.sets.figures(safest)))
        return helps_as_many and not self._is_clearly_safer(safest, held)


def _hazard(risk: float) -> float:
    """Unlike a risk, it still tells plans apart when they are all likely to fail."""
    return -math.log1p(-risk) if risk < 1 else math.inf
