"""Whether a vehicle makes the speed that its routes are timed by. A headwind or a wrong model would hide in them."""

from __future__ import annotations

from statistics import median

from ...model.geography import Point
from ...model.observation import Observation
from .motion import Motion

HOVERS = 0.15  # of the model's speed; any slower, it makes no headway at all
_STEPS = 10
_SLOW, _NO_LONGER_SLOW = 0.7, 0.85  # of the model's speed


class Headway:
    def __init__(self) -> None:
        self._motion = Motion(_STEPS)
        self._slow: float | None = None  # its speed, while that is much less than the model's

    def note(self, position: Observation, planned: float) -> None:
        """`planned` is as for `Motion`. It becomes slow only if even its fastest step was, so turns do not count."""
        self._motion.note(position.at, Point(*position.point), planned)
        speeds = self._motion.speeds(position.at)
        usual = median(speeds) if speeds else 0.0
        if usual <= HOVERS * planned or usual > _NO_LONGER_SLOW * planned:
            self._slow = None
        elif self._slow or speeds[-1] <= _SLOW * planned:
            self._slow = usual

    def delay(self, metres: float) -> float:
        """The seconds that it will lose over that distance."""
        return metres / self._slow - metres / self._motion.planned if self._slow else 0.0

    def warnings(self, now: float) -> list[str]:
        if not (self._slow and self._motion.speeds(now)):
            return []
        return [f"it makes well under the model's {self._motion.planned:g} m/s, so its routes will take longer"]
