"""The platforms that do not move as their plans say. A deadline must allow for their going on like that."""

from __future__ import annotations

from collections import defaultdict
from statistics import median

from ..analysis.figures import Figures
from ..flight.tracking.motion import Motion
from ..flight.tracking.speed import HOVERS
from ..model.leg import current_leg

_STEPS = 4
_MOVES = 1.5  # metres a second; a hover's noise comes to less


class Strays:
    def __init__(self) -> None:
        self._motions: defaultdict[str, Motion] = defaultdict(lambda: Motion(_STEPS))

    def speeds(self, figures: Figures) -> dict[str, float]:
        """Call it with each advisory. 0 for one that stands still on a route; more for one that moves on none."""
        flight, found = figures.flight, {}
        seconds = flight.engine.model.seconds
        for platform in flight.engine.scope:
            track = flight.timeline.tracks[platform]
            leg = current_leg(track.legs, flight.at)
            if track.sighting is None or leg is None:
                continue
            motion, is_delayed = self._motions[platform], track.sighting.delay > 0
            planned = (leg.phase.speed or track.chart.speed) if leg.phase.route and not is_delayed else 0.0
            motion.note(track.sighting.at * seconds, track.sighting.point, planned)
            speeds = motion.speeds(flight.at * seconds)
            if speeds and not planned and median(speeds) > _MOVES:
                found[platform] = median(speeds)
            elif is_delayed or (speeds and median(speeds) < HOVERS * planned):
                found[platform] = 0.0
        return found
