"""Between our messages and the core's plain data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from builtin_interfaces.msg import Duration
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from pm_reliability import msg

from ..advice.advisory import Advisory, PlatformRisk
from ..advice.next_failure import NextFailure
from ..advice.policy import CONTINUE, UNKNOWN
from ..health.peers import Knowledge
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import Kind, Observation
from .clock import FlightClock, to_stamp

_KINDS = {getattr(msg.Observation, kind.name): kind for kind in Kind}


def observation_from(message: Any, clock: FlightClock) -> Observation:
    if message.kind not in _KINDS:
        raise InputError(f"{message.kind} is not a kind of observation")
    texts = message.label[:200], message.source[:200]
    return Observation(clock.read(message.header.stamp), _KINDS[message.kind], message.subject, message.value, *texts)


def knowledge_from(message: Any, clock: FlightClock) -> Knowledge:
    known = tuple(observation_from(one, clock) for one in message.observations if one.kind in _KINDS)
    doubts = (
        *message.doubts[:50],
        *["it reports kinds of observation unknown here"] * (len(known) < len(message.observations)),
    )
    start = clock.read(message.start) if message.started else None
    return Knowledge(clock.read(message.header.stamp), message.model_hash, message.flight, start, known, doubts)


def knowledge_message(knowledge: Knowledge, clock: FlightClock) -> Any:
    message = msg.Knowledge(model_hash=knowledge.model_hash, flight=knowledge.flight, doubts=list(knowledge.doubts))
    message.header.stamp = clock.stamp(knowledge.sent)
    if knowledge.start is not None:
        message.started, message.start = True, clock.stamp(knowledge.start)
    for at, kind, subject, value, label, source in knowledge.observations:
        one = msg.Observation(
            kind=getattr(msg.Observation, kind.name), subject=subject, value=value, label=label, source=source
        )
        one.header.stamp = clock.stamp(at)
        message.observations.append(one)
    return message


def advice_code(advice: str) -> int:
    return int(getattr(msg.Advisory, advice.upper()))


def platform_messages(platforms: Mapping[str, PlatformRisk], link_ages: Mapping[str, float] | None) -> list[Any]:
    """`link_ages` is None on a vehicle."""
    return [
        msg.PlatformRisk(
            name=name,
            phase=one.phase or "",
            unreliability=one.unreliability,
            link_age=0.0 if link_ages is None else max(link_ages[name], 0.0) if name in link_ages else -1.0,
        )
        for name, one in platforms.items()
    ]


def advisory_message(result: Advisory, model: Model, valid_for: float, link_ages: Mapping[str, float] | None) -> Any:
    lasts = to_stamp(valid_for)
    return msg.Advisory(
        valid_for=Duration(sec=lasts.sec, nanosec=lasts.nanosec),
        mission_time=result.at,
        time_unit=model.time_unit,
        advice=advice_code(result.advice),
        recommended=result.recommended or "",
        reason=result.reason,
        unreliability=result.unreliability,
        threshold=model.threshold,
        lost=result.lost,
        platforms=platform_messages(result.platforms, link_ages),
        alternatives=[
            msg.AlternativeRisk(
                name=one.name,
                unreliability=one.unreliability,
                worst_platform_unreliability=max(one.platforms.values()),
                acceptable=one.acceptable,
            )
            for one in result.alternatives
        ],
        contributors=[msg.Share(name=name, value=value) for name, value in result.contributors.items()],
        causes=[msg.Share(name=name, value=value) for name, value in result.causes.items()],
        faults=result.faults,
        warnings=result.warnings,
    )


def next_failure_message(one: NextFailure, in_doubt: bool) -> Any:
    return msg.NextFailure(
        component=one.component,
        unreliability=one.unreliability,
        lost=one.lost,
        advice=advice_code(UNKNOWN if in_doubt and one.advice == CONTINUE else one.advice),
        recommended=one.recommended or "",
        fallback_unreliability=1.0 if one.fallback_unreliability is None else one.fallback_unreliability,
    )


def own_status(result: Advisory, platform: str, update_seconds: float) -> Any:
    """The node's own health: whether it can advise, not whether the advice is good news."""
    if not result.platforms:
        level, text = DiagnosticStatus.ERROR, result.reason
    elif result.warnings:
        level, text = DiagnosticStatus.WARN, "; ".join(result.warnings)
    else:
        level, text = DiagnosticStatus.OK, "advising"
    values = {
        "advice": result.advice,
        "unreliability": f"{result.unreliability:.6g}",
        "update (ms)": f"{update_seconds * 1e3:.2f}",
    }
    return DiagnosticStatus(
        level=level,
        name=f"pm_reliability: advice for {platform or 'the mission'}",
        hardware_id="pm_reliability",
        message=text,
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
