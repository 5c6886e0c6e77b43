"""What a recommended set asks of each platform."""

from __future__ import annotations

from dataclasses import dataclass

from ..analysis.figures import Staggering
from ..model.casting import switches_called
from ..model.mission import Model, Plan


@dataclass(frozen=True)
class Order:
    platform: str
    switch: str
    words: str


def orders_of(model: Model, recommended: str | None, staggering: Staggering) -> list[Order]:
    return [
        Order(platform, switch.name, _words(platform, plan))
        for switch in (switches_called(model, recommended) if recommended else ())
        for platform, plan in staggering.switching(switch.plans).items()
    ]


def _words(platform: str, plan: Plan) -> str:
    return ", ".join(phase.name or f"rest of {phase.rest_of}" for phase in plan.phases) or "give up"
