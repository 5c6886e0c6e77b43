"""The instances on offer: all of them or, in a large fleet, a short list that helps the platforms in trouble."""

from __future__ import annotations

import math
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, product

import numpy as np

from ..analysis.figures import Figures
from ..analysis.scores import Offer, Option, Scorer
from ..model.leg import current_leg
from ..model.mission import Alternative
from ..model.roles import eligible, instance
from .orders import takers
from .thresholds import own_threshold

_ALL = 130  # instances of one alternative; up to so many are all scored
_TRIED_FIRST, _TRIED_AT_MOST = 48, 200  # partners in one role
_RISKIEST = 8  # platforms that are offered partners, when the risk is too high only in sum
_SHORT_LIST = 40  # instances, shared among the platforms that need help in one role
_SPARE = 3  # partners, beyond one for each of those platforms
_TRIES = 300  # role assignments that are looked at to find one on offer

Assignment = tuple[str, ...]


class Offers:
    def __init__(self, figures: Figures, scorer: Scorer, taken: Container[str], spared: Collection[str] = ()) -> None:
        """Without the switches in `taken`, and those that hand work to a platform in `spared`."""
        self._figures, self._scorer, self._taken, self._spared = figures, scorer, taken, spared
        self._every: dict[str, list[Offer]] = {}
        self._short_lists: dict[tuple[str, tuple[str, ...], int], list[Offer]] = {}

    def offer(self, switch: Alternative) -> Offer | None:
        plans = None if switch.name in self._taken else self._figures.offer(switch)
        if not plans:
            return None
        spared = [platform for platform in plans if platform in self._spared]
        if spared and not set(spared).isdisjoint(takers(self._figures.flight, plans)):
            return None
        return Offer(switch, plans)

    def _offered(self, alternative: Alternative, assignments: Iterable[Assignment]) -> Iterator[Offer]:
        switches = (
            instance(alternative, assignment) for assignment in assignments if len(set(assignment)) == len(assignment)
        )
        return filter(None, map(self.offer, switches))

    def every(self, alternative: Alternative) -> list[Offer]:
        if alternative.name not in self._every:
            self._every[alternative.name] = list(self._offered(alternative, product(*self._pools(alternative))))
        return self._every[alternative.name]

    def _pools(self, alternative: Alternative) -> list[list[str]]:
        """For each role, the platforms that could take it now, as far as that does not depend on the others."""
        flight = self._figures.flight
        handing_over = {name for plan in alternative.plans.values() for name in plan.rests}
        watched = {name for name, _ in alternative.when}

        def can_take(role: str, platform: str) -> bool:
            if flight.timeline.tracks[platform].written_off or platform in self._figures.staggering.landed:
                return False
            leg = current_leg(flight.timeline[platform], flight.at)
            if watched == {role}:
                return leg is not None and (role, leg.phase.name) in alternative.when
            return leg is not None or role not in handing_over

        model, scope = flight.engine.model, flight.engine.scope
        return [
            [platform for platform in eligible(model, alternative, role, scope) if can_take(role, platform)]
            for role, _ in alternative.roles
        ]

    # Large fleets.

    @cached_property
    def troubled(self) -> list[str]:
        """The platforms that are over a threshold on their own."""
        model = self._figures.flight.engine.model
        limit = min(model.threshold, own_threshold(model))
        return [platform for platform, risk in self._figures.platforms.items() if risk > limit]

    def in_rounds(self, alternatives: Sequence[Alternative]) -> Iterator[list[Offer]]:
        """First what helps the troubled platforms; then also more partners, and what lowers the others' risk."""
        templates = [alternative for alternative in alternatives if alternative.roles]
        offers = [offer for plain in alternatives if not plain.roles for offer in self.every(plain)]
        offers += [offer for template in templates for offer in self._helping(template, self.troubled, _TRIED_FIRST)]
        yield offers
        risks = self._figures.platforms
        others = sorted((name for name in risks if name not in self.troubled), key=lambda name: -risks[name])
        more = list(offers)
        for template in templates:
            if self._are_few(template):
                more += self.every(template)
            else:
                more += self._helping(template, self.troubled, _TRIED_AT_MOST)
                more += self._helping(template, others[:_RISKIEST], _TRIED_FIRST)
        if templates:
            yield list({offer.switch.name: offer for offer in more}.values())

    def safest_alone(self, alternatives: Sequence[Alternative]) -> dict[str, Offer]:
        """For each troubled platform that has one: the switch of it alone that is the least risky to it."""
        alone = [
            offer
            for offer in next(self.in_rounds([one for one in alternatives if len(one.plans) == 1]))
            if any(platform in self.troubled for platform in offer.plans)
        ]
        scores = self._scorer.estimates([offer.options[0] for offer in alone]).options
        safest: dict[str, Offer] = {}
        for offer in sorted(alone, key=lambda offer: scores[offer.options[0]].own):
            safest.setdefault(next(iter(offer.plans)), offer)
        return safest

    def _are_few(self, alternative: Alternative) -> bool:
        return len(alternative.roles) < 2 or math.prod(map(len, self._pools(alternative))) <= _ALL

    def _helping(self, alternative: Alternative, needy: Sequence[str], tried: int) -> list[Offer]:
        """Instances that switch some of `needy`, with the best of so many partners `tried` in each other role."""
        key = alternative.name, tuple(needy), tried
        if key not in self._short_lists:
            self._short_lists[key] = self._short_list(alternative, needy, tried)
        return self._short_lists[key]

    def _short_list(self, alternative: Alternative, needy: Sequence[str], tried: int) -> list[Offer]:
        pools = self._pools(alternative)
        is_named = any(platform in alternative.plans for platform in needy)  # then every instance switches it
        assignments = (
            assignment
            for assignment in product(*pools)
            if is_named or any(platform in needy for platform in assignment)
        )
        if self._are_few(alternative):
            return list(self._offered(alternative, assignments))
        found = {}
        if is_named:
            found = {offer.switch.name: offer for offer in islice(self._offered(alternative, assignments), _SHORT_LIST)}
        pools = [self._likeliest_first(pool) for pool in pools]
        for place, (role, _) in enumerate(alternative.roles):
            if role in alternative.plans:
                for offer in self._in_role(alternative, pools, place, needy, tried):
                    found[offer.switch.name] = offer
        return list(found.values())

    def _likeliest_first(self, pool: Sequence[str]) -> list[str]:
        """By turns the soundest, and those with the most risk left, which a new plan may relieve them of."""
        ranked = sorted(pool, key=self._figures.platforms.__getitem__)
        return list(dict.fromkeys(name for pair in zip(ranked, reversed(ranked), strict=True) for name in pair))

    def _in_role(
        self, alternative: Alternative, pools: list[list[str]], place: int, needy: Sequence[str], tried: int
    ) -> list[Offer]:
        """Each partner is tried with one of the needy, and the best few with each of them."""
        samples = {}
        for platform in (name for name in needy if name in pools[place]):
            assignments = islice(product(*pools[:place], [platform], *pools[place + 1 :]), _TRIES)
            if offer := next(self._offered(alternative, assignments), None):
                samples[platform] = offer
        helped = self._helped(samples)
        if not helped:
            return []
        sample = samples[helped[0]].switch.assignment
        others = [other for other in range(len(pools)) if other != place]
        wanted = len(helped) * len(others) + _SPARE
        partners = {
            other: self._partners(alternative, sample, other, pools[other][: max(tried, wanted)])[:wanted]
            for other in others
        }
        turns = min(max(_SHORT_LIST // len(helped), 2), wanted)
        chosen = []
        for (number, platform), turn in product(enumerate(helped), range(turns)):
            assignment = {place: platform}
            for other in others:
                assignment[other] = (
                    _next_free(partners[other], number * len(others) + turn, assignment.values()) or platform
                )
            chosen.append(tuple(assignment[role] for role in range(len(pools))))
        return [*(samples[platform] for platform in helped), *self._offered(alternative, dict.fromkeys(chosen))]

    def _helped(self, samples: dict[str, Offer]) -> list[str]:
        """Those whose own risk falls."""
        options: list[Option] = [(platform, offer.plans[platform]) for platform, offer in samples.items()]
        if not options:
            return []
        scores, risks = self._scorer.estimates(options).options, self._figures.platforms
        return [option[0] for option in options if scores[option].own < risks[option[0]] * (1 - 1e-9)]

    def _partners(self, alternative: Alternative, sample: Assignment, place: int, pool: Sequence[str]) -> list[str]:
        """The best first: those that stay within their threshold, and then by what they add to the mission's risk."""
        assignments = ((*sample[:place], platform, *sample[place + 1 :]) for platform in pool)
        offers = list(self._offered(alternative, assignments))
        scores = self._scorer.estimates(list(dict.fromkeys(option for offer in offers for option in offer.options)))
        model, joint = self._figures.flight.engine.model, self._figures.joint
        to_mission = dict(zip(joint.platforms, joint.own[:, 0].tolist(), strict=True))
        limit, risks = model.platform_threshold or math.inf, self._figures.platforms

        def harm(offer: Offer) -> tuple[bool, float]:
            own = [scores.options[option] for option in offer.options]
            after = sum(-scores.chances.dot(np.expm1(-score.hazards)) for score in own)
            before = sum(1.0 if risks[platform] == 1 else to_mission[platform] for platform in offer.plans)
            return any(score.own > limit for score in own), round(after - before, 15)

        return [offer.switch.assignment[place] for offer in sorted(offers, key=harm)]


def _next_free(platforms: Sequence[str], start: int, busy: Collection[str]) -> str | None:
    turned = (platforms[(start + step) % len(platforms)] for step in range(len(platforms)))
    return next((platform for platform in turned if platform not in busy), None)
