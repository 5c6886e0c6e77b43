"""A switch names a whole set. Each platform gets its own part of it, with the work that it takes over."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..model.errors import InputError
from ..model.mission import Alternative, Model
from ..model.roles import switches_called
from ..model.route import Work
from .events import Switch
from .tracking.life_cycle import LifeCycle


def switches_of(model: Model, name: str) -> dict[str, Alternative]:
    """The members of a set, by the platforms that they switch."""
    return {platform: switch for switch in switches_called(model, name) for platform in switch.plans}


def takes_over(model: Model, name: str, platform: str) -> list[str]:
    """The other platforms whose work this one is handed."""
    return [giver for giver in switches_of(model, name)[platform].plans[platform].rests if giver != platform]


def order_for(model: Model, commit: Switch, platform: str, cycle_of: Callable[[str], LifeCycle]) -> Switch:
    """Raises `InputError` if the work that the switch is meant for is over."""
    switch, givers = switches_of(model, commit.name)[platform], takes_over(model, commit.name, platform)
    work = [_handed_over(model, switch, giver, cycle_of, commit.at) for giver in givers]
    return Switch(commit.at, switch.name, work=tuple(filter(None, work)))


def _handed_over(
    model: Model, switch: Alternative, giver: str, cycle_of: Callable[[str], LifeCycle], at: float
) -> Work | None:
    """A platform that has turned away already, by this switch or another, hands over what it left then."""

    def phase_of(work: Work | None) -> str | None:
        return model.phases[work.phase].name if work else None

    cycle = cycle_of(giver)
    meant = [phase for name, phase in switch.when if name == giver]
    left = cycle.work_left_behind()
    meant_and_left = [work for work in left if phase_of(work) in meant]
    if cycle.alternative == switch.name:
        return next(iter([*meant_and_left, *left]), None)
    in_hand = cycle.work(model, at)
    if not meant or any(phase_of(cycle_of(name).work(model, at)) == phase for name, phase in switch.when):
        return in_hand
    if in_hand and not meant_and_left:
        raise InputError(f"{switch.name} is for the {' or '.join(meant)} of {giver}, which is not being flown")
    return next(iter(meant_and_left), None)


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

    def take_back(self, switches: Mapping[str, Alternative]) -> None:
        taken_back = [(platform, switch.name) for platform, switch in switches.items()]
        self.orders = {name: order for name, order in self.orders.items() if (name, order.switch) not in taken_back}

    def reopen(self, platform: str) -> None:
        """Its node has only now turned up, or has lost its memory."""
        if platform in self.orders:
            self.orders[platform] = self.orders[platform]._replace(is_acknowledged=False)

    def acknowledged(self) -> dict[str, bool]:
        return {platform: order.is_acknowledged for platform, order in self.orders.items()}
