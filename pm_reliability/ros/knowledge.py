"""A node's state to a Knowledge message, and back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from builtin_interfaces.msg import Time

from pm_reliability import msg

from ..decision.decide import LOOSEST_FIRST, UNKNOWN
from ..decision.inhibits import Code, inhibit_called
from ..flight.events import event_of
from ..flight.link.requests import Receipt, Request
from ..flight.link.state import GroundState, Relayed, SequenceHeader, VehicleState
from ..flight.tracking.life_cycle import LifeCycle
from ..flight.worst_case import View
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import OF_PLATFORMS, Kind, Observation
from ..model.roles import alternative_called
from ..model.route import Work
from .conversions import advice_code, observation_from

_ADVICE = {advice_code(advice): advice for advice in LOOSEST_FIRST}
_AIRBORNE = (None, False, True)
_WORKING = Kind.WORKING
_START = 0  # in place of a kind of observation
_MOST_32, _MOST_16 = 2**32 - 1, 2**16 - 1
_LARGEST_RATE = 3e38


def _milliseconds(time: float) -> int:
    return round(time * 1e6) // 1000


class Codec:
    def __init__(self, model: Model, stamp: Callable[[float], Time]) -> None:
        self._model, self._stamp = model, stamp
        self._names = cache(self._names_of)
        self._places = cache(lambda platform: {name: place for place, name in enumerate(self._names(platform))})

    def _names_of(self, platform: str) -> list[str]:
        return [name for name, subject in self._model.subjects.items() if subject.platform in ("", platform)][:_MOST_16]

    # Out.

    def message(self, state: VehicleState | GroundState) -> Any:
        sequence = state.sequence
        message = msg.Knowledge(
            model_hash=state.model_hash,
            flight=state.flight_name,
            boot=sequence.boot,
            run=sequence.run,
            number=sequence.number,
            elapsed=sequence.sent,
            simulated=sequence.simulated,
            memory=state.memory,
            alarms_raised=state.alarms_raised,
            requests=[self._request_out(request, sequence.sent) for request in state.requests],
            receipts=[msg.Receipt(run=run, serial=serial, dropped=dropped) for run, serial, dropped in state.receipts],
        )
        message.header.stamp = self._stamp(sequence.sent)
        if isinstance(state, GroundState):
            self._fill(message, "", state.start, state.view, sequence.sent)
            message.running, message.written_off = state.is_running, list(state.written_off)
            for cycle, view in state.relayed:
                relayed = msg.Relayed(origin=cycle.platform)
                self._fill(relayed, cycle.platform, cycle.start, (*_events(cycle), *view), sequence.sent)
                message.relayed.append(relayed)
            return message
        cycle = state.cycle
        self._fill(
            message, cycle.platform, cycle.start, (*_events(cycle), *state.withdrawals, *state.view), sequence.sent
        )
        message.flight_number, message.switches = cycle.number, cycle.switches
        message.autopilot = _AIRBORNE.index(cycle.airborne)
        message.advice = advice_code(state.advice or UNKNOWN)
        message.doubts = [inhibit.words for inhibit in state.inhibits]
        message.inhibits = [msg.Inhibit(code=str(code), arguments=arguments) for code, _, arguments in state.inhibits]
        return message

    def _fill(self, message: Any, platform: str, start: float | None, event: View, sent: float) -> None:
        if start is not None:
            message.started, message.start = True, self._stamp(start)
        places, streams = self._places(platform), message.streams
        for observation in event:
            age = min(max(_milliseconds(sent) - _milliseconds(observation.at), 0), _MOST_32)
            if observation.kind is Kind.WORKING and observation.subject in places:
                streams.working.append(places[observation.subject])
                streams.working_ages.append(age)
            elif observation.kind is Kind.RATE and observation.subject in places:
                streams.rated.append(places[observation.subject])
                streams.rate_ages.append(age)
                streams.rates.append(min(observation.value, _LARGEST_RATE))
            else:
                message.observations.append(self._observation_out(observation))

    def _observation_out(self, observation: Observation) -> Any:
        kind = getattr(msg.Observation, observation.kind.name)
        message = msg.Observation(
            kind=kind,
            subject=observation.subject,
            value=float(observation.value),
            label=observation.label,
            source=observation.source,
        )
        message.header.stamp = self._stamp(observation.at)
        message.sd = observation.sd or observation.delay
        if observation.point:
            message.latitude, message.longitude = observation.point
        message.work = [_work_out(work) for work in observation.work]
        return message

    def _request_out(self, request: Request, sent: float) -> Any:
        message = msg.Request(
            run=request.run,
            serial=request.serial,
            platform=request.platform,
            age=min(max(round((sent - request.made) * 1e3), 0), _MOST_32),
            memory=request.memory,
            alarms_raised=request.alarms_raised,
            flight_number=request.flight_number,
            switches=request.switches,
        )
        if request.told:
            message.observation = self._observation_out(request.told)
        else:
            message.observation.header.stamp = self._stamp(request.start)
        return message

    # In. Every time comes out on the sender's own clock.

    def vehicle_state(self, message: Any, platform: str) -> VehicleState:
        times = _Times(message, self._model.digest)
        event, unknown = self._read(message, platform, times)
        cycle = self._cycle(message, platform, event, times)
        inhibits = [
            inhibit_called(one.code, platform, tuple(text[:200] for text in one.arguments)) for one in message.inhibits
        ]
        inhibits = (inhibits or [Code.OTHER.inhibit(text[:200]) for text in message.doubts])[:10]
        if unknown:
            inhibits.append(Code.UNKNOWN_NAMES.inhibit())
        advice = None  # a sender that knows only the fields of the first release does not say
        if message.number:
            advice = _ADVICE.get(message.advice, UNKNOWN)
            airborne = _AIRBORNE[message.autopilot] if message.autopilot < len(_AIRBORNE) else None
            cycle = cycle._replace(number=message.flight_number, switches=message.switches, airborne=airborne)
        return VehicleState(
            times.sequence,
            message.model_hash,
            message.flight,
            message.memory,
            cycle,
            _view(event),
            message.alarms_raised,
            tuple(observation for observation in event if observation.kind is Kind.WITHDRAW),
            advice,
            tuple(inhibits),
            _requests_in(message.requests, times),
            _receipts_in(message.receipts),
        )

    def ground_state(self, message: Any) -> GroundState:
        times = _Times(message, self._model.digest)
        relayed = []
        for part in message.relayed:
            if part.origin in self._model.platforms:
                observation, _ = self._read(part, part.origin, times)
                relayed.append(Relayed(self._cycle(part, part.origin, observation, times), _view(observation)))
        return GroundState(
            times.sequence,
            message.model_hash,
            message.flight,
            times.of(message.start) if message.started else None,
            _view(self._read(message, "", times)[0]),
            tuple(relayed),
            message.alarms_raised,
            _requests_in(message.requests, times),
            _receipts_in(message.receipts),
            message.memory,
            message.running,
            tuple(message.written_off),
        )

    def _read(self, message: Any, platform: str, times: _Times) -> tuple[list[Observation], bool]:
        """Its observations and streams, and whether some were of kinds unknown here."""
        event, unknown = [], False
        for observation in message.observations:
            try:
                event.append(observation_from(observation, times.of(observation.header.stamp)))
            except InputError:
                unknown = True
        if times.same_model:  # or else the places in the streams mean other subjects
            names, streams = self._names(platform), message.streams
            working = zip(streams.working, streams.working_ages, strict=True)
            event += [Observation(times.aged(age), _WORKING, names[place]) for place, age in working]
            for place, age, rate in zip(streams.rated, streams.rate_ages, streams.rates, strict=True):
                event.append(Observation(times.aged(age), Kind.RATE, names[place], rate))
        return event, unknown

    def _cycle(self, message: Any, platform: str, observations: list[Observation], times: _Times) -> LifeCycle:
        own = []
        for observation in observations:
            if observation.kind is Kind.SWITCH:
                alternative = alternative_called(self._model, observation.subject)
                if alternative is None or platform in alternative.plans:
                    own.append(observation._replace(label=platform))
            elif observation.kind in OF_PLATFORMS and observation.subject == platform:
                own.append(observation)
        return LifeCycle.of(platform, map(event_of, own), times.of(message.start) if message.started else None)


class _Times:
    """From a message's stamps, only their ages are taken."""

    def __init__(self, message: Any, model_hash: str) -> None:
        self.same_model = message.model_hash == model_hash
        self._header = _microseconds(message.header.stamp)
        if message.number:
            self.sequence = SequenceHeader(
                message.boot, message.run, message.number, message.elapsed, message.simulated
            )
        else:
            self.sequence = SequenceHeader(0, 0, self._header, self._header / 1e6, simulated=True)
        self._sent = round(self.sequence.sent * 1e6)

    def of(self, stamp: Time) -> float:
        return (self._sent - (self._header - _microseconds(stamp))) / 1e6

    def aged(self, milliseconds: int) -> float:
        return (self._sent // 1000 - milliseconds) / 1e3


def _microseconds(stamp: Time) -> int:
    return int(stamp.sec) * 1_000_000 + int(stamp.nanosec) // 1000


def _events(cycle: LifeCycle) -> View:
    return tuple(event.observation for event in cycle.events)


def _work_out(work: Work) -> Any:
    lead = [degrees for point in work.lead for degrees in point]
    return msg.Work(platform=work.platform, phase=work.phase, duration=work.duration, waypoint=work.waypoint, lead=lead)


def _view(observations: Iterable[Observation]) -> View:
    return tuple(
        report for report in observations if report.kind not in OF_PLATFORMS and report.kind is not Kind.WITHDRAW
    )


def _requests_in(messages: Iterable[Any], times: _Times) -> tuple[Request, ...]:
    requests = []
    for message in messages:
        at = times.of(message.observation.header.stamp)
        is_start = message.observation.kind == _START
        requests.append(
            Request(
                message.platform,
                made=times.sequence.sent - message.age / 1e3,
                told=None if is_start else observation_from(message.observation, at),
                start=at if is_start else 0.0,
                memory=message.memory,
                alarms_raised=message.alarms_raised,
                flight_number=message.flight_number,
                switches=message.switches,
                run=message.run,
                serial=message.serial,
            )
        )
    return tuple(requests)


def _receipts_in(messages: Iterable[Any]) -> tuple[Receipt, ...]:
    return tuple(Receipt(message.run, message.serial, tuple(message.dropped)) for message in messages)
