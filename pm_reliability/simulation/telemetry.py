"""What simulated platforms tell their nodes on /diagnostics: each component's health, the charge, the position."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ..health.rules import DIAGNOSTICS
from ..model.mission import Model, Subject
from ..ros.clock import to_stamp
from .sortie import Sortie


class Telemetry:
    def __init__(self, node: Node, model: Model) -> None:
        self._seconds = model.seconds
        self._statuses = {
            platform: {
                name: DiagnosticStatus(name=name, hardware_id=platform, message="OK")
                for name in (*vehicle.components, *vehicle.shared)
            }
            for platform, vehicle in model.platforms.items()
        }
        self._diagnostics = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 100)

    def fail(self, subject: Subject, message: str) -> None:
        for platform, statuses in self._statuses.items():
            if subject.platform in ("", platform):
                statuses.pop(subject.name, None)
                statuses[subject.local] = DiagnosticStatus(
                    level=DiagnosticStatus.ERROR, name=subject.local, hardware_id=platform, message=message
                )

    def publish(self, sorties: Iterable[Sortie], now: float) -> None:
        """In one message, as every node hears them all, and each message costs it a turn of its executor."""
        array = DiagnosticArray(status=[status for sortie in sorties for status in self._of(sortie)])
        array.header.stamp = to_stamp(now)
        self._diagnostics.publish(array)

    def _of(self, sortie: Sortie) -> Iterator[DiagnosticStatus]:
        for name, status in self._statuses[sortie.platform].items():
            if name in sortie.charge and status.level == DiagnosticStatus.OK:
                status.values = [KeyValue(key="Seconds left", value=f"{sortie.charge[name] * self._seconds:.1f}")]
            yield status
        if sortie.point:
            latitude, longitude = (f"{degrees:.7f}" for degrees in sortie.point)
            values = [KeyValue(key="Latitude", value=latitude), KeyValue(key="Longitude", value=longitude)]
            yield DiagnosticStatus(name="own position", hardware_id=sortie.platform, values=values)
