"""A timed phase is flown where the route before it ended. A vehicle that resumes it elsewhere must fly back first."""

from __future__ import annotations

from ...model.geography import distance
from ...model.mission import Model
from ..events import Pause
from .life_cycle import LifeCycle, WorkSite, label_of, time_since
from .waypoints import is_near, reach


def with_way_back(model: Model, cycle: LifeCycle, is_paused: bool) -> LifeCycle:
    """Call it after each position. On the way back to its site, a phase waits and lasts that much longer."""
    position, site = cycle.positions[-1], cycle.work_site
    if site and not site.was_left and (is_paused or cycle.switches != site.switches):
        site = site._replace(was_left=True)
        cycle = cycle._replace(work_site=site)
    if is_paused or position.waypoint or (site and site.alternative != cycle.alternative):
        return cycle
    track = cycle.track(model)
    found = track.position(time_since(model, cycle.start, position.at))
    if found is None or not any(phase.route for phase in track.plan.phases[: found[0]]):
        return cycle
    phase, within = label_of(track.plan, found[0]), reach(track.chart.speed)
    here = WorkSite(cycle.alternative, phase, position.point, cycle.switches)
    if site is None or site.phase != phase:
        return cycle._replace(work_site=here)

    metres, remaining = distance(position.point, site.point), site.remaining or found[1]
    if not site.was_left or is_near(position.point, site.point, within):
        if site.remaining:
            cycle = cycle.with_pause(Pause(position.at, cycle.platform, phase, remaining))
        return cycle._replace(work_site=here) if site.was_left or metres > within else cycle
    if site.remaining and metres > site.metres - within:
        return cycle
    # The distance counts twice, because the next route is laid out from where the vehicle is, not from the site.
    longer = 2 * metres / track.chart.speed / model.seconds
    cycle = cycle.with_pause(Pause(position.at, cycle.platform, phase, remaining + longer))
    return cycle._replace(work_site=site._replace(remaining=remaining, metres=metres))
