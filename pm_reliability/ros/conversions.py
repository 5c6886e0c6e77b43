"""Between our messages and the core's plain data."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from builtin_interfaces.msg import Duration
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from pm_reliability import msg

from ..decision.advisory import Advisory, AlternativeRisk, PlatformRisk
from ..decision.next_failure import NextFailure
from ..decision.situation import Situation
from ..formats.logs.entries import observation_in
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import Kind, Observation
from .clock import to_stamp

_KINDS = {getattr(msg.Observation, kind.name): kind for kind in Kind}


def observation_from(message: Any, at: float) -> Observation:
    if message.kind not in _KINDS:
        raise InputError(f"{message.kind} is not a kind of observation")
    return observation_in(message, _KINDS[message.kind], at)


def advice_code(advice: str) -> int:
    return int(getattr(msg.Advisory, advice.upper()))


def platform_messages(platforms: Mapping[str, PlatformRisk], situation: Situation, on_vehicle: bool) -> list[Any]:
    return [
        msg.PlatformRisk(
            name=name,
            phase=risk.phase or "",
            unreliability=risk.unreliability,
            link_age=0.0 if on_vehicle else situation.link_ages.get(name, -1.0),
            flying=name in situation.flying,
            alternative=situation.in_force.get(name, ""),
            written_off=name in situation.written_off,
        )
        for name, risk in platforms.items()
    ]


def advisory_message(
    result: Advisory, situation: Situation, model: Model, platform: str | None, valid_for: float
) -> Any:
    lasts = to_stamp(valid_for)
    return msg.Advisory(
        valid_for=Duration(sec=lasts.sec, nanosec=lasts.nanosec),
        platform=platform or "",
        started=situation.started,
        mission_time=result.at,
        time_unit=model.time_unit,
        advice=advice_code(result.advice),
        recommended=result.recommended or "",
        reason=result.reason,
        unreliability=result.unreliability,
        threshold=model.threshold,
        lost=result.lost,
        platforms=platform_messages(result.platforms, situation, on_vehicle=platform is not None),
        alternatives=[
            msg.AlternativeRisk(
                name=one.name,
                unreliability=one.unreliability,
                worst_platform_unreliability=max(one.platforms.values()),
                acceptable=one.acceptable,
                until=_until(one),
            )
            for one in result.alternatives
        ],
        contributors=[msg.Share(name=name, value=value) for name, value in result.contributors.items()],
        causes=[msg.Share(name=name, value=value) for name, value in result.causes.items()],
        faults=result.faults,
        warnings=result.warnings,
        pending=list(situation.pending),
        switches=result.switches,
        inhibits=result.inhibits,
        committed=situation.committed,
        acknowledged=[name for name, has_switched in situation.acknowledged.items() if has_switched],
        unacknowledged=[name for name, has_switched in situation.acknowledged.items() if not has_switched],
    )


def _until(alternative: AlternativeRisk) -> float:
    if alternative.until is not None:
        return alternative.until
    return math.inf if alternative.to_the_end else -1.0


def next_failure_message(one: NextFailure) -> Any:
    return msg.NextFailure(
        component=one.component,
        unreliability=one.unreliability,
        lost=one.lost,
        advice=advice_code(one.advice),
        recommended=one.recommended or "",
        fallback_unreliability=1.0 if one.fallback_unreliability is None else one.fallback_unreliability,
    )


def own_status(result: Advisory, platform: str | None, update_seconds: float) -> Any:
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
