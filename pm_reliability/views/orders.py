"""What a recommended set asks of each platform."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..analysis.figures import Staggering
from ..decision.advisory import Advisory
from ..decision.orders import order_in_words
from ..model.mission import Model, Plan
from ..model.roles import switches_called
from ..model.timeline import Timeline


@dataclass(frozen=True)
class Order:
    platforms: list[str]
    words: str


def plans_of(
    model: Model, recommended: str | None, timeline: Timeline, at: float, staggering: Staggering
) -> dict[str, Plan]:
    """With the work that is handed over filled in."""
    plans: dict[str, Plan] = {}
    for switch in switches_called(model, recommended) if recommended else ():
        plans.update(staggering.switching(timeline.offer(switch, at) or {}))
    return plans


def orders_of(model: Model, plans: Mapping[str, Plan]) -> list[Order]:
    told: dict[str, list[str]] = {}
    for platform in model.platforms:
        if platform in plans:
            told.setdefault(order_in_words(model, platform, plans[platform]), []).append(platform)
    return [Order(platforms, words) for words, platforms in told.items()]


def short_reason(result: Advisory, orders: Iterable[Order]) -> str:
    """Without the orders and the set's name, which are shown apart. An order that it adds a caution to stays."""
    reason = result.reason
    if result.recommended and len(result.switches) > 1:
        reason = reason.replace(result.recommended, "this set", 1)
    for order in orders:
        for names in (", ".join(order.platforms), *order.platforms):
            reason = reason.replace(f". {names}: {order.words}.", ".", 1)
    return reason
