"""What each vehicle of the fleet really flies, and what the advice must therefore be."""

from typing import NamedTuple

from ..links.sets import platforms_in


class Phase(NamedTuple):
    name: str  # "work" needs the camera
    seconds: float


class TrueVehicle:
    def __init__(self, name, phases):
        self.name, self.phases = name, phases  # those that are left
        self.switch, self.switches = None, 0
        self.has_camera, self.is_written_off = True, False
        self._before = None

    def fly(self, seconds):
        while self.phases and seconds >= self.phases[0].seconds:
            seconds -= self.phases[0].seconds
            self.phases = self.phases[1:]
        if self.phases:
            self.phases = [self.phases[0]._replace(seconds=self.phases[0].seconds - seconds), *self.phases[1:]]

    def take(self, switch, phases):
        if switch != self.switch:
            self._before = self.switch, self.phases
            self.switch, self.phases, self.switches = switch, phases, self.switches + 1

    def take_back(self):
        """Nothing of the earlier plan counts as flown meanwhile."""
        self.take(*self._before)

    @property
    def counts(self):
        return bool(self.phases) and not self.is_written_off

    @property
    def is_troubled(self):
        return not self.has_camera and _has_work(self.phases)


def _has_work(phases):
    return any(phase.name == "work" for phase in phases)


class TrueFleet:
    def __init__(self, plans, way_home):
        self.vehicles = {name: TrueVehicle(name, phases) for name, phases in plans.items()}
        self._way_home = way_home

    @property
    def counted(self):
        return [vehicle for vehicle in self.vehicles.values() if vehicle.counts]

    def orders(self, switches):
        """The switch and the new plan of each vehicle that a commit moves."""
        if switches == "return":
            return dict.fromkeys(self.counted, (switches, self._way_home))
        orders = {}
        for switch, names in platforms_in(switches).items():
            lame, *helpers = (self.vehicles[name] for name in names)
            orders[lame] = switch, self._way_home
            for helper in helpers:
                orders[helper] = switch, [*helper.phases[:1], *lame.phases[:1], *self._way_home]
        return orders

    def commit(self, switches):
        for vehicle, order in self.orders(switches).items():
            vehicle.take(*order)

    def objections(self, switches, vehicles):
        """To recommending that set, at a node that advises on those vehicles."""
        orders = self.orders(switches)
        for vehicle in vehicles:
            _, phases = orders.get(vehicle, (None, vehicle.phases))
            if not vehicle.has_camera and _has_work(phases):
                yield f"{vehicle.name} would work with no camera"
        if switches != "return":
            yield from (f"{vehicle.name} cannot take part" for vehicle in orders if vehicle not in vehicles)

    def can_cover(self):
        """Whether exactly one vehicle is in trouble, and another can take over its work."""
        troubled = [vehicle for vehicle in self.counted if vehicle.is_troubled]
        if len(troubled) != 1 or troubled[0].phases[0].name != "work":
            return False
        return any(vehicle.has_camera for vehicle in self.counted)
