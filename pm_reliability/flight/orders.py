"""A switch names a whole set. Each platform gets its own part of it, with the work that it takes over."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..model.casting import switches_called
from ..model.mission import Alternative, Model
from ..model.observation import Observation
from .life_cycle import LifeCycle


def switches_of(model: Model, said: Observation) -> dict[str, Alternative]:
    """By the platforms that it switches."""
    return {platform: switch for switch in switches_called(model, said.subject) for platform in switch.plans}


def takes_over(model: Model, said: Observation, platform: str) -> list[str]:
    """The other platforms whose work this one is handed."""
    return [name for name in switches_of(model, said)[platform].plans[platform].rests if name != platform]


def order_for(model: Model, said: Observation, platform: str, cycle_of: Callable[[str], LifeCycle]) -> Observation:
    """A platform that has made its part of the switch already hands over what it left then."""
    switches = switches_of(model, said)
    work = []
    for name in takes_over(model, said, platform):
        cycle = cycle_of(name)
        has_switched = name in switches and cycle.alternative == switches[name].name
        work.append(cycle.work_dropped(model) if has_switched else cycle.work(model, said.at))
    return said._replace(subject=switches[platform].name, work=tuple(filter(None, work)))


class Order(NamedTuple):
    """One platform's part of the last commit."""

    committed: str
    switch: str
    is_acknowledged: bool = False


class LastCommit:
    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}

    @property
    def name(self) -> str:
        return next((order.committed for order in self.orders.values()), "")

    def begin(self, name: str, switches: Mapping[str, Alternative]) -> None:
        self.orders = {platform: Order(name, switch.name) for platform, switch in switches.items()}

    def note(self, cycle: LifeCycle) -> None:
        """A platform has acknowledged its order once its own state has shown it."""
        order = self.orders.get(cycle.platform)
        if order and cycle.alternative == order.switch:
            self.orders[cycle.platform] = order._replace(is_acknowledged=True)

    def reopen(self, platform: str) -> None:
        """A node has turned up, and knows nothing of what was taken in its name."""
        if platform in self.orders:
            self.orders[platform] = self.orders[platform]._replace(is_acknowledged=False)

    def acknowledged(self) -> dict[str, bool]:
        return {platform: order.is_acknowledged for platform, order in self.orders.items()}
