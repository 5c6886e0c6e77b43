"""The sets of switches that meet a goal, in the order of the policy."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from importlib import import_module
from itertools import combinations, islice
from typing import NamedTuple

from ..analysis.engine import Engine
from ..analysis.figures import Figures
from ..analysis.scores import Offer, Option, Scorer
from ..model.mission import Alternative, Plan
from ..model.roles import in_order, own_alternatives, set_name, switches_called
from .bounded_search import BoundedSearch
from .exact_search import ExactSearch
from .goal import Costs, Found, Goal, rounded
from .offers import Offers
from .orders import takers
from .thresholds import is_certain

EXACT_UP_TO = 6  # platforms


class Rank(NamedTuple):
    """The policy's order, but for the risk."""

    is_mixed: bool  # it has a plain alternative and something else
    last: int  # the position in the model of its least preferred member
    size: int
    positions: int


class Choice(NamedTuple):
    name: str
    rank: Rank
    offers: Sequence[Offer]

    @property
    def members(self) -> set[str]:
        return {offer.switch.name for offer in self.offers}

    @property
    def platforms(self) -> set[str]:
        return {platform for offer in self.offers for platform in offer.plans}


def load_solver(engine: Engine) -> None:
    """Importing SciPy takes longer than an update, so it is not left until the first fault."""
    if len(engine.scope) > 1 or len(engine.model.causes) > 1:
        import_module("scipy.sparse")
    if len(engine.scope) > EXACT_UP_TO and (engine.templates or len(engine.alternatives) > 1):
        import_module("scipy.optimize")


class Sets:
    def __init__(self, figures: Figures, taken: Container[str] = ()) -> None:
        """The switches in `taken` are in no set."""
        self._figures, self._taken, self._engine = figures, taken, figures.flight.engine
        self.is_large = len(self._engine.scope) > EXACT_UP_TO
        self._scorer = Scorer(figures)
        self._offers = Offers(figures, self._scorer, taken)
        self._positions = {name: position for position, name in enumerate(self._engine.model.alternatives)}
        self._worked_out = dict(figures.alternatives)

    def sparing(self, platforms: Collection[str]) -> Sets:
        """Those that hand no work to `platforms`."""
        other = copy(self)
        other._offers = Offers(self._figures, self._scorer, self._taken, platforms)
        return other

    def takers(self, choice: Choice) -> list[str]:
        return [platform for offer in choice.offers for platform in takers(self._figures.flight, offer.plans)]

    def choice(self, offers: Iterable[Offer]) -> Choice:
        by_name = {offer.switch.name: offer for offer in offers}
        switches = in_order(self._engine.model, (offer.switch for offer in by_name.values()))
        positions = list(map(self._position, switches))
        is_mixed = len(switches) > 1 and not all(switch.assignment for switch in switches)
        rank = Rank(is_mixed, max(positions), len(positions), sum(positions))
        return Choice(set_name(switches), rank, [by_name[switch.name] for switch in switches])

    def called(self, name: str) -> Choice | None:
        """None unless all of it is on offer."""
        switches = switches_called(self._engine.model, name)
        offers = list(filter(None, map(self._offers.offer, switches)))
        return self.choice(offers) if len(offers) == len(switches) else None

    def figures(self, choice: Choice) -> Figures:
        """Exact, however the set was found."""
        if choice.name not in self._worked_out:
            self._worked_out[choice.name] = self._figures.after_switch(_plans(choice.offers))
        return self._worked_out[choice.name]

    def always_listed(self) -> list[Choice]:
        switches = (self._engine.alternatives[name] for name in self._figures.alternatives)
        return [self.choice([Offer(switch, self._figures.offer(switch) or {})]) for switch in switches]

    def ways_out(self) -> list[Choice]:
        """In a small fleet: for each platform that has more to fly, the most preferred instance of its own."""
        flight = self._figures.flight
        found: list[Choice] = []
        if not self._engine.templates or self.is_large:
            return []
        for platform in self._engine.scope:
            own = [switch for switch in own_alternatives(self._engine.model, platform).values() if switch.assignment]
            is_busy = any(leg.end > flight.at and leg.in_force for leg in flight.timeline[platform])
            if is_busy and not any(switch.name in self._taken for switch in own):
                found += islice(filter(None, map(self._alone, own)), 1)
        return found

    @property
    def has_sets(self) -> bool:
        """Other than the alternatives that are always listed."""
        return bool(self._engine.templates) or self._can_mix

    def in_order(self, goal: Goal) -> Iterator[Choice]:
        yield from self.meeting(goal, is_mixed=False)
        yield from self.meeting(goal, is_mixed=True)

    def meeting(self, goal: Goal, is_mixed: bool) -> Iterator[Choice]:
        """Of one step. In a large fleet only some, of which the first is the best that was found."""
        if not is_mixed:
            for alternative in self._alternatives:
                if alternative.roles:
                    yield from self._ending_with(alternative, goal, is_mixed)
                elif (choice := self._alone(alternative)) and self._meets(choice, goal):
                    yield choice
        elif not self.is_large:
            for alternative in self._alternatives if self._can_mix else ():
                yield from self._ending_with(alternative, goal, is_mixed)
        elif self.has_sets:
            if self._can_mix:
                yield from self._mixed_by_bisection(goal)
            yield from self._each_for_itself(goal)

    def least(self, goal: Goal) -> tuple[float, Choice] | None:
        """A set of the least value, if that meets the goal."""
        choices = [self._alone(alternative) for alternative in self._alternatives if not alternative.roles]
        if self.has_sets:
            choices += [self.choice(found.offers) for found in self._least_sets(goal) if found]
        valued = [(goal.value(self.figures(choice)), choice) for choice in choices if choice]
        return min((pair for pair in valued if pair[0] <= goal.limit), key=lambda pair: pair[0], default=None)

    def _position(self, switch: Alternative) -> int:
        return self._positions[switch.instance_of or switch.name]

    @cached_property
    def _alternatives(self) -> list[Alternative]:
        listed = [self._engine.alternatives[name] for name in self._figures.alternatives]
        return sorted([*listed, *self._engine.templates], key=self._position)

    @cached_property
    def _can_mix(self) -> bool:
        plain = [alternative for alternative in self._alternatives if not alternative.roles]
        if self._engine.templates:
            return any(len(alternative.plans) < len(self._engine.scope) for alternative in plain)
        return any(first.plans.keys().isdisjoint(second.plans) for first, second in combinations(plain, 2))

    def _alone(self, switch: Alternative) -> Choice | None:
        offer = self._offers.offer(switch)
        return self.choice([offer]) if offer else None

    def _ending_with(self, last: Alternative, goal: Goal, is_mixed: bool) -> Iterator[Choice]:
        """The sets whose least preferred member is this alternative, or an instance of it."""
        position = self._position(last)
        members = [one for one in self._alternatives if self._position(one) <= position and (is_mixed or one.roles)]
        if is_mixed and (len(members) < 2 or all(member.roles for member in members)):
            return
        if self.is_large:
            yield from self._first_round_to_meet(members, goal)
        elif self._offers.every(last):
            searches = [search.sets() for search in self._exact_searches(members, goal, self._positions)]
            for _, found in heapq.merge(*searches, key=lambda pair: (pair[0], rounded(pair[1].value))):
                choice = self.choice(found.offers)
                if (choice.rank.is_mixed, choice.rank.last) == (is_mixed, position):
                    yield choice

    def _least_sets(self, goal: Goal) -> Iterator[Found | None]:
        if self.is_large:
            for offers in self._offers.in_rounds(self._alternatives):
                yield self._bounded_search(offers, goal).least()
        else:
            for search in self._exact_searches(self._alternatives, goal, {}):
                yield next((found for _, found in search.sets()), None)

    def _exact_searches(
        self, members: Sequence[Alternative], goal: Goal, positions: dict[str, int]
    ) -> Iterator[ExactSearch]:
        def exact(offers: Sequence[Offer]) -> float:
            return goal.value(self._figures.after_switch(_plans(offers)))

        offers = [offer for member in members for offer in self._offers.every(member)]
        if offers and self._could_do(offers, goal):
            for scores in self._scorer.bounds(offers):
                yield ExactSearch(self._engine.scope, offers, Costs(scores, goal), exact, positions)

    def _could_do(self, offers: Sequence[Offer], goal: Goal) -> bool:
        """A platform that has failed its phase must be switched. That is known before anything is scored."""
        switched = {platform for offer in offers for platform in offer.plans}
        failed = {platform for platform, leg in self._figures.flight.broken if leg.phase.required}
        return goal.counts_over is not None or failed <= switched

    # Large fleets.

    def _bounded_search(self, offers: Sequence[Offer], goal: Goal) -> BoundedSearch:
        scope = self._engine.scope
        options: list[Option] = [(platform, None) for platform in scope]
        options += [option for offer in offers for option in offer.options]
        costs = Costs(self._scorer.estimates(list(dict.fromkeys(options))), goal)
        return BoundedSearch(scope, offers, costs, self._positions, self._offers.troubled)

    def _meets(self, choice: Choice, goal: Goal) -> bool:
        return goal.value(self.figures(choice)) <= goal.limit

    def _first_round_to_meet(self, members: Sequence[Alternative], goal: Goal) -> Iterator[Choice]:
        for offers in self._offers.in_rounds(members):
            if not self._could_do(offers, goal):
                return
            choices = (self.choice(found.offers) for found in self._bounded_search(offers, goal).sets())
            good = (choice for choice in choices if self._meets(choice, goal))
            if first := next(good, None):
                yield first
                yield from good
                return

    def _mixed_by_bisection(self, goal: Goal) -> Iterator[Choice]:
        """There may be a plain alternative for each platform, which is too many to take one by one."""

        def is_enough(last: Alternative) -> bool:
            return any(self._ending_with(last, goal, is_mixed=True))

        if is_enough(self._alternatives[-1]):
            place = bisect_left(self._alternatives[:-1], True, key=is_enough)
            yield from self._ending_with(self._alternatives[place], goal, is_mixed=True)

    def _each_for_itself(self, goal: Goal) -> Iterator[Choice]:
        """These must not be missed, even where a cause ties the platforms so that their scores mislead."""
        safest = self._offers.safest_alone(self._alternatives)
        certain = [offer for platform, offer in safest.items() if is_certain(self._figures.platforms[platform])]
        choices = (self.choice(offers) for offers in (certain, list(safest.values())) if offers)
        return (choice for choice in choices if self._meets(choice, goal))


def _plans(offers: Iterable[Offer]) -> dict[str, Plan]:
    return {platform: plan for offer in offers for platform, plan in offer.plans.items()}
