"""The Gazebo pilot's logic with no ROS: a fleet is flown on stand-ins, and switched at given times.

In test/, `python -m support.gazebo_fleet` flies the demo's whole mission on rigid bodies, and prints how it went.
"""

import math
from itertools import combinations
from typing import NamedTuple

from pm_reliability import load_model
from pm_reliability.formats.script_file import load_script
from pm_reliability.simulation.craft import Craft, hand_over
from pm_reliability.simulation.sortie import Sortie, plans_for
from pm_reliability.simulation.steering import in_body_frame

from . import CONFIG, ROOT
from .multicopter import STANDS_AT, Multicopter

WORLD = ROOT / "worlds" / "search_and_rescue.sdf"


class Dot:
    """It flies a tenth slower than it is told, and takes no time to compute."""

    attitude = 0.0, 0.0, 0.0, 1.0

    def __init__(self, world, name):
        self.position, self.command = Multicopter(world, name).position, None

    def stop_rotor(self, joint):
        pass

    def fly(self, seconds):
        for axis, speed in enumerate(self.command or ()):
            self.position[axis] += 0.9 * speed * seconds
        self.position[2] = max(self.position[2], STANDS_AT)


class Flown(NamedTuple):
    """One phase."""

    name: str
    planned: float  # seconds
    track: list  # of times and positions

    @property
    def took(self):
        return self.track[-1][0] - self.track[0][0]

    def passes(self, east, north):
        return any(math.dist(position[:2], (east, north)) < 3 for _, position in self.track)


class Fleet:
    def __init__(self, model, script, body=Multicopter, step=0.1):
        self.model = load_model(model)
        self.script, self.now, self._step = load_script(script, self.model), 0.0, step
        self.bodies = {name: body(WORLD, name) for name in self.model.platforms}
        self.sorties = {name: Sortie(self.model, name) for name in self.bodies}
        self.crafts = {
            name: Craft(self.model, self.script, self.sorties[name], tuple(body.position))
            for name, body in self.bodies.items()
        }
        self.flown = {name: [] for name in self.bodies}
        self.closest = math.inf  # of any two

    def switch(self, switches):
        plans = plans_for(self.model, switches, self.sorties, self.now)
        hand_over(self.model, switches, plans, self.crafts)
        for name, plan in plans.items():
            self.crafts[name].stay(self.now)
            self.sorties[name].switch(plan, self.now)

    def fly_until(self, end):
        while self.now < end:
            for name in self.bodies:
                self._fly(name)
            self.now += self._step
            for first, second in combinations(self.bodies.values(), 2):
                self.closest = min(self.closest, math.dist(first.position, second.position))

    def fly_to_the_end(self):
        while not all(sortie.has_finished for sortie in self.sorties.values()):
            assert self.now < 3600, {name: sortie.label for name, sortie in self.sorties.items()}
            self.fly_until(self.now + 10)
        self.fly_until(self.now + 10)

    def _fly(self, name):
        body, craft, sortie = self.bodies[name], self.crafts[name], self.sorties[name]
        if sortie.is_due_to_begin(self.now) or (sortie.phase and craft.is_done(self.now)):
            sortie.move_on(self.now)
            craft.enter(self.now)
            if sortie.leg:
                self.flown[name].append(Flown(sortie.phase.name, sortie.leg.end - sortie.leg.start, []))
        if sortie.phase:
            self.flown[name][-1].track.append((self.now, tuple(body.position)))
        for fault in self.script.faults:
            if fault.joint and fault.subject.platform == name and fault.at <= self.now:
                body.stop_rotor(fault.joint)
        velocity = craft.steer(tuple(body.position), self.now)
        if velocity is not None:
            body.command = velocity if isinstance(body, Dot) else in_body_frame(velocity, body.attitude)
        body.fly(self._step)


def demo(body, step):
    fleet = Fleet(CONFIG / "search_and_rescue.yaml", CONFIG / "search_and_rescue_script.yaml", body, step)
    fleet.fly_until(fleet.script.faults[1].at + 40)
    fleet.switch("cover(uav2,uav1)")
    fleet.fly_until(fleet.script.faults[-1].at + 50)
    fleet.switch("home(uav1) + relay_home(uav3)")
    fleet.fly_to_the_end()
    return fleet


def report(fleet):
    for name, phases in fleet.flown.items():
        for phase in phases:
            heights = [position[2] for _, position in phase.track]
            times = f"{phase.took:6.1f} s of {phase.planned:6.1f} s"
            print(f"{name} {phase.name:9} {times}, {min(heights):4.1f} to {max(heights):4.1f} m up")
        body = fleet.bodies[name]
        east, north, up = body.position
        print(f"{name} touched down at {body.hardest_landing:.2f} m/s, and is at {east:.1f}, {north:.1f}, {up:.2f}")
    print(f"The closest that two came was {fleet.closest:.1f} m.")


if __name__ == "__main__":
    report(demo(Multicopter, 0.1))
