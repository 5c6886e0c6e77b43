"""The aircraft as it really is."""

from .site import HOME, MOTOR_RATE, SPEED, flown_on, ground_speed, seconds_for

_MOMENT = 2.0  # seconds


class Aircraft:
    def __init__(self, site, charge):
        self.site, self.charge = site, charge  # seconds of flight
        self.wind, self.motor_rate = 0j, MOTOR_RATE
        self.park()

    def park(self):
        """It is on its pad, with the mission's own plan ahead. One that has landed elsewhere is carried there."""
        self.point, self.way_out, self.legs = HOME, None, self.site.plan()
        self.is_started = self.is_airborne = self.is_paused = False
        self.velocity = 0j  # over the last step, or 0 if that was not all flown on one line
        self.sagged = self._blown_back = 0.0  # seconds of charge lost in this flight, and of time on its last line

    def speed_along(self, course):
        return ground_speed(course, self.wind)

    def switch(self, way_out):
        self.way_out, self.legs, self.is_paused = way_out, self.site.plan(way_out), False

    def sag(self, seconds):
        self.charge -= seconds
        self.sagged += seconds

    def fly(self, seconds):
        self.velocity = 0j
        if not self.is_airborne:
            return
        self.charge -= seconds
        if self.is_paused:
            return
        count, start = len(self.legs), self.point
        self.legs, self.point = flown_on(self.legs, start, self.speed_along, seconds)
        if len(self.legs) == count:
            self.velocity = (self.point - start) / seconds
        if self.velocity and self.is_on_last_line:
            self._blown_back += seconds * (1 - abs(self.velocity) / SPEED)

    @property
    def is_landing(self):
        """It is at the end of its last line, or a moment short of it. A node may then time the rest as flown."""
        return seconds_for(self.legs[:-1], self.point, lambda _: SPEED) <= _MOMENT

    @property
    def is_on_last_line(self):
        return sum(leg.point is not None for leg in self.legs) <= 1

    @property
    def foreseeable_shortfall(self):
        """The seconds of charge that it would lack even with no sag, and with no wind against its last line."""
        needed = seconds_for(self.legs, self.point, lambda _: SPEED)
        return needed - self.charge - self.sagged - self._blown_back
