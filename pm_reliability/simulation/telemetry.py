"""What the simulated platforms tell their nodes: a status for each component, positions, and the charge left."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from pm_reliability import msg

from ..formats.topic_names import topic_name
from ..health.rules import DIAGNOSTICS
from ..model.mission import Model, Subject
from ..ros.clock import to_stamp
from .sortie import Sortie

# Closer positions would be a stream, which counts as lost after 5 s. At 60 times real time that is a short hiccup.
_REPORT_EVERY = 3.9  # seconds
_SOURCE = "simulator"


class Telemetry:
    def __init__(self, node: Node, model: Model) -> None:
        self._arrays = {
            platform: DiagnosticArray(
                status=[
                    DiagnosticStatus(name=name, hardware_id=platform, message="OK")
                    for name in (*vehicle.components, *vehicle.shared)
                ]
            )
            for platform, vehicle in model.platforms.items()
        }
        self._diagnostics = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 100)
        self._observations = {
            platform: node.create_publisher(msg.Observation, topic_name(platform, "observations"), 100)
            for platform in model.platforms
        }
        self._reported_at = -math.inf

    def fail(self, subject: Subject, message: str) -> None:
        for platform, array in self._arrays.items():
            if subject.platform in ("", platform):
                array.status = [status for status in array.status if status.name not in (subject.name, subject.local)]
                failed = DiagnosticStatus(
                    level=DiagnosticStatus.ERROR, name=subject.local, hardware_id=platform, message=message
                )
                array.status.append(failed)

    def publish_statuses(self, now: float) -> None:
        for array in self._arrays.values():
            array.header.stamp = to_stamp(now)
            self._diagnostics.publish(array)

    def report(self, sorties: Iterable[Sortie], now: float, at: float) -> None:
        """On those that are flying, if it is time to. `at` is the mission's time."""
        if now - self._reported_at < _REPORT_EVERY:
            return
        self._reported_at = now
        for sortie in sorties:
            for observation in _observations(sortie, at) if sortie.phase else ():
                observation.header.stamp, observation.source = to_stamp(now), _SOURCE
                self._observations[sortie.platform].publish(observation)


def _observations(sortie: Sortie, at: float) -> list[Any]:
    observations = [
        msg.Observation(kind=msg.Observation.REMAINING, subject=f"{sortie.platform}.{name}", value=empty_at - at)
        for name, empty_at in sortie.empty_at.items()
        if at < empty_at < math.inf
    ]
    if sortie.point:
        position = msg.Observation(kind=msg.Observation.POSITION, subject=sortie.platform, value=float(sortie.waypoint))
        position.latitude, position.longitude = sortie.point
        observations.append(position)
    return observations
