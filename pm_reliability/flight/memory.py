"""What a node must still know after a restart. Each field is a table, so that a journal can record single changes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ..model.mission import Model
from ..model.observation import Kind
from .alarms import AlarmBook, StandingAlarm, key_of
from .battery.pack import PackState
from .checks import fits, known_part, makes_sense
from .ground.write_offs import StandingWriteOff
from .link.requests import Receipt, Request
from .link.state import GroundState, VehicleState
from .orders import Order
from .rates import Steps
from .tracking.life_cycle import LifeCycle, Stage
from .worst_case import View

_LOST_NUMBERS = 10_000  # more alarms than can have been raised and not yet recorded


@dataclass
class Memory:
    counters: dict[str, int] = field(default_factory=dict)  # "memory" and "alarms_raised"
    cycles: dict[str, LifeCycle] = field(default_factory=dict)  # of the platforms that the node owns
    alarms: dict[str, StandingAlarm] = field(default_factory=dict)
    rates: dict[str, Steps] = field(default_factory=dict)
    working: dict[str, float] = field(default_factory=dict)
    packs: dict[str, PackState] = field(default_factory=dict)
    withdrawn: dict[str, float] = field(default_factory=dict)
    ended: dict[str, float] = field(default_factory=dict)
    requests: dict[str, Request] = field(default_factory=dict)
    receipts: dict[str, Receipt] = field(default_factory=dict)
    # Of a vehicle.
    statuses: dict[str, bool] = field(default_factory=dict)  # with no rules, those that it listens for
    grounds: dict[str, GroundState] = field(default_factory=dict)
    # Of the ground station.
    vehicles: dict[str, VehicleState] = field(default_factory=dict)
    flown: dict[str, LifeCycle] = field(default_factory=dict)
    forgotten: dict[str, View] = field(default_factory=dict)
    called_up: dict[str, bool] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    write_offs: dict[str, StandingWriteOff] = field(default_factory=dict)


def memory_of(book: AlarmBook) -> Memory:
    return Memory(
        counters={"alarms_raised": book.raised},
        alarms={f"{key.subject} {key.kind.value} {key.source}": alarm for key, alarm in book.alarms.items()},
        rates=dict(book.rates),
        working=dict(book.working),
        withdrawn=dict(book.withdrawn),
        ended=dict(book.ended),
    )


def restore_book(book: AlarmBook, memory: Memory) -> None:
    book.raised = memory.counters.get("alarms_raised", 0) + _LOST_NUMBERS
    book.alarms = {key_of(alarm.observation): alarm for alarm in memory.alarms.values()}
    book.rates, book.working = dict(memory.rates), dict(memory.working)
    book.withdrawn, book.ended = dict(memory.withdrawn), dict(memory.ended)
    book.mend_rates()


def is_over(memory: Memory, model: Model) -> bool:
    """Whether every platform that flew has reported that it finished, and nothing known of them would be lost."""
    if any(observation.kind is Kind.FAILED for state in memory.vehicles.values() for observation in state.view):
        return False
    heard = [state.cycle for state in memory.vehicles.values()]
    cycles = heard or list(memory.cycles.values())
    is_starting = any(request.told is None for request in memory.requests.values())
    if is_starting or any(cycle.is_under_way(model) for cycle in cycles):
        return False
    return any(cycle.stage is Stage.LANDED for cycle in cycles)


def for_next_flight(memory: Memory, model: Model, same_model: bool, stayed_on: bool) -> Memory:
    """What stands when a node starts on another flight than its journal's: as after a landing.

    `stayed_on` says that the computer has not lost its power, and the node was not down for long.
    """
    book = AlarmBook(model)
    kept = {name: alarm for name, alarm in memory.alarms.items() if _is_carried(alarm, same_model)}
    restore_book(book, Memory(memory.counters, alarms=kept, withdrawn=memory.withdrawn, ended=memory.ended))
    book.land()
    carried = memory_of(book)
    cycles = {
        name: LifeCycle(name, number=cycle.number + 1, home=cycle.home if stayed_on else None)
        for name, cycle in memory.cycles.items()
    }
    alarms = {name: request for name, request in memory.requests.items() if request.is_report and same_model}
    # Of a pack that nothing has ever read, there is no telling whether it was swapped while the power was off.
    packs = {name: pack for name, pack in memory.packs.items() if pack.readings or stayed_on}
    return replace(carried, counters=memory.counters | carried.counters, cycles=cycles, requests=alarms, packs=packs)


def _is_carried(alarm: StandingAlarm, same_model: bool) -> bool:
    """Into another model, only the failures that stand until they are withdrawn."""
    return alarm.flown and (same_model or (alarm.latched and alarm.lasting))


def sound_part(memory: Memory, model: Model) -> Memory:
    """What makes sense in the model: it may be another, or the journal may have been damaged."""
    return replace(
        memory,
        cycles={name: cycle for name, cycle in memory.cycles.items() if fits(model, cycle)},
        flown={name: cycle for name, cycle in memory.flown.items() if fits(model, cycle)},
        alarms={name: alarm for name, alarm in memory.alarms.items() if known_part(model, (alarm.observation,))},
        forgotten={name: known_part(model, view) for name, view in memory.forgotten.items()},
        working={name: at for name, at in memory.working.items() if name in model.subjects},
        orders={name: order for name, order in memory.orders.items() if name in model.platforms},
        write_offs={name: write_off for name, write_off in memory.write_offs.items() if name in model.platforms},
        requests={
            name: request
            for name, request in memory.requests.items()
            if request.told is None or makes_sense(model, request.told)
        },
        vehicles={
            name: state._replace(view=known_part(model, state.view))
            for name, state in memory.vehicles.items()
            if name == state.cycle.platform and fits(model, state.cycle)
        },
    )
