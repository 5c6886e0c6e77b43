"""The diagrams of one vehicle type, built once and shared by all its platforms."""

from __future__ import annotations

import threading
import time
from collections.abc import Collection, Sequence
from functools import cached_property

from ..model.errors import LimitError
from ..model.mission import Model, VehicleType
from ..model.tree import components
from .bdd import NODE_LIMIT
from .boi import boi_order
from .build import build
from .checks import Checks, Form
from .layout import Structure
from .table import Diagram

ENTRY_LIMIT = 100_000_000  # table entries kept for one vehicle type, of 8 bytes each
_DIAGRAM_LIMIT = 2000
_IDLE = 60.0  # real seconds without a question, after which a diagram for reports on gates may be dropped


class Store:
    def __init__(self, model: Model, vehicle: VehicleType) -> None:
        self.vehicle = vehicle
        self.structure = Structure(
            vehicle.gates,
            {name: component.modes for name, component in vehicle.components.items()},
            {name: model.shared[name].modes for name in vehicle.shared},
        )
        self.diagrams: dict[tuple[Checks, Form], Diagram] = {}
        self._unused: set[Checks] = set()  # built on speculation, for a moment that will pass
        self._of_reports: dict[Diagram, float] = {}  # those that check a report on a gate, and when each was last used
        self._lock = threading.Lock()

    @cached_property
    def order(self) -> list[str]:
        """BOI over all the tasks, then whatever only the gates name."""
        gates = self.vehicle.gates
        return list(dict.fromkeys([*boi_order(gates, self.vehicle.tasks.values()), *components(gates, gates)]))

    def reorder(self, order: Sequence[str]) -> None:
        self.order = list(order)
        self.diagrams, self._of_reports = {}, {}

    @property
    def entries(self) -> int:
        return sum(diagram.entries for diagram in list(self.diagrams.values()))

    @property
    def has_room(self) -> bool:
        """Whether there is room for diagrams that may never be needed."""
        return len(self.diagrams) < _DIAGRAM_LIMIT // 2 and self.entries < ENTRY_LIMIT // 5

    def has(self, checks: Checks) -> bool:
        return (checks, Form.STAGED) in self.diagrams

    def build_for_now(self, checks: Checks) -> None:
        """Build a diagram on speculation. `drop_unused` removes it, unless it has been asked for by then."""
        self.diagram(checks)
        self._unused.add(checks)

    def drop_unused(self, but: Collection[Checks]) -> None:
        """Drop the speculative diagrams that were never asked for, and the idle ones for reports on gates."""
        with self._lock:
            long_ago = time.monotonic() - _IDLE
            for key, diagram in list(self.diagrams.items()):
                checks = key[0]
                is_idle = self._of_reports.get(diagram, long_ago) < long_ago
                if (is_idle or checks in self._unused) and checks not in but:
                    self._drop(key)

    def _drop(self, key: tuple[Checks, Form]) -> None:
        self._unused.discard(key[0])
        self._of_reports.pop(self.diagrams.pop(key), None)

    def diagram(self, checks: Checks, form: Form = Form.STAGED) -> Diagram:
        if self._unused:
            self._unused.discard(checks)
        diagram = self.diagrams.get((checks, form))
        if diagram is None:
            try:
                diagram = build(self.structure, checks, self.order, form)
            except MemoryError:
                raise self.too_large(checks, f"more than {NODE_LIMIT:,} BDD nodes") from None
            with self._lock:
                # The newest go first: the oldest were compiled before flight, and the plan needs them.
                while self.diagrams and (len(self.diagrams) >= _DIAGRAM_LIMIT or self.entries > ENTRY_LIMIT):
                    self._drop(next(reversed(self.diagrams)))
                diagram = self.diagrams.setdefault((checks, form), diagram)
                tops = self.vehicle.tasks.values()
                if not all(check.trips_if and check.tree in tops for check in checks):
                    self._of_reports[diagram] = time.monotonic()
        elif diagram in self._of_reports:
            with self._lock:
                if diagram in self._of_reports:  # another thread may have dropped it
                    self._of_reports[diagram] = time.monotonic()
        return diagram

    def too_large(self, checks: Checks, need: str) -> LimitError:
        tasks = {top: task for task, top in self.vehicle.tasks.items()}
        names = ", ".join(dict.fromkeys(tasks.get(check.tree, check.tree) for check in checks))
        return LimitError(
            f"vehicle {self.vehicle.name}: the trees of {names} need {need}; run `pm-reliability compile` to search "
            "for a better order, or replace a subsystem by one component, or use fewer different tasks in one plan"
        )
