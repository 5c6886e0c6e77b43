"""What one node can know from the messages that have reached it, and the least and most risk that follows from that.

No estimate is exact. So each figure has a hopeful bound and a wary one, and only advice outside them is wrong.
"""

import math

from .site import ENDURANCE, SPEED, SPREAD, degrees_between, flown_on, seconds_for

POSITION_OVERDUE, CHARGE_OVERDUE = 5.0, 12.0  # seconds of silence
WIND_SHOWS = 36.0  # seconds of flight on one line
CHARGE_SHOWS = 16.0  # seconds of readings, after a sag or a swap
_JUMP_TAKES, _JUMP_DOUBTED = 6.0, 30.0  # seconds for which a node doubts a jump, at least and at most
_SETTLES = 8.0  # seconds after a stream has come back
_ALIKE, _UNLIKE = 15.0, 110.0  # degrees between two courses
_SPEED_ERROR = 0.06  # as a share
_CHARGE_ERROR = 3.0  # seconds, from a gauge's noise and from the moment of a launch
_RESOLUTION = 0.01 * ENDURANCE
_REACH = 20.0  # metres within which a point counts as reached
_NEARBY = 100.0  # metres from its pad or a route's end, within which it may be slow on purpose
_TIMING_ERROR = 2.0  # seconds
_PAUSE = 120.0  # seconds for which a pause is taken to go on
_HYSTERESIS = 0.1


def _tail(deviations):
    return math.erfc(deviations / math.sqrt(2)) / 2


def risk_of(seconds, charge, deviation, motor_rate):
    """That the pack runs flat or a motor fails within so many seconds."""
    lasts = _tail((seconds - charge) / deviation) / _tail(-charge / deviation)
    return 1 - lasts * math.exp(-motor_rate * seconds)


class Stream:
    def __init__(self):
        self.heard_at, self._since = -math.inf, math.inf

    def hear(self, time, step):
        if time - self.heard_at > step:
            self._since = time
        self.heard_at = time

    def unbroken_for(self, time):
        return time - self._since if time == self.heard_at else -math.inf


class Evidence:
    def __init__(self, aircraft, has_gauge):
        self._aircraft, self._has_gauge = aircraft, has_gauge
        self.autopilot, self.position, self.gauge = Stream(), Stream(), Stream()
        self._wrong_since = self._wrong_at = self._seen_at = self._laid_out_at = -math.inf
        self._unseen_loss = self._unseen_gain = 0.0  # seconds by which the true charge has changed
        self._changed_at = -math.inf
        self._read_with = self._surely_read_with = aircraft.charge  # a reading's deviation is a share of it
        self._line, self._on_line_for = 0j, 0.0
        self._was_paused = False
        self.forget_flight()

    def forget_flight(self):
        self._measured, self._flown_slowly = [], set()  # velocities
        self._has_left_pad = False
        self.forget_plan()

    def forget_plan(self):
        self._legs_when_seen, self.has_missed_a_turn = None, False
        self._unheard_pause = 0.0  # seconds

    def restart(self):
        self.autopilot.heard_at = self.position.heard_at = -math.inf
        self.gauge.hear(self.gauge.heard_at, step=-1.0)

    def mislead(self, time):
        self._wrong_since = self._wrong_since if time - self._wrong_at <= POSITION_OVERDUE else time
        self._wrong_at = time

    def charge_changed(self, time, seconds):
        if not self._has_gauge:
            self._read_with = self._surely_read_with = self._aircraft.charge
            self._unseen_loss = 0.0
        elif seconds < 0:
            self._unseen_loss, self._changed_at = self._unseen_loss - seconds, time
        else:
            self._unseen_gain, self._changed_at = self._unseen_gain + seconds, time

    def follow(self, time, step):
        """Call it at each step, after the streams have been heard."""
        aircraft = self._aircraft
        self._follow_charge(time)
        self._follow_wind(time, step)
        self._follow_turns(time)
        self._has_left_pad |= self.position.heard_at == time and abs(aircraft.point) > 2 * _REACH
        if self.autopilot.heard_at == time:
            self._was_paused = aircraft.is_paused
        elif aircraft.is_paused and not self._was_paused:
            self._unheard_pause += step
        if aircraft.is_paused and abs(aircraft.point) <= _REACH + 1 and not self._has_gauge:
            self._unseen_loss += step  # hovering over its pad looks like standing on it
        if aircraft.is_started and not aircraft.is_airborne and self.position.unbroken_for(time) < _SETTLES:
            self._unseen_gain, self._changed_at = self._unseen_gain + step, time  # it may have left unseen

    def _follow_charge(self, time):
        read_for = self.gauge.unbroken_for(time)
        if min(read_for, time - self._changed_at) >= CHARGE_SHOWS:
            self._unseen_loss = self._unseen_gain = 0.0
        if read_for >= 0:
            self._read_with = self._aircraft.charge
        if read_for >= _SETTLES:
            self._surely_read_with = self._aircraft.charge + self._unseen_loss

    def _follow_turns(self, time):
        """A node that has not seen a leg end cannot know that it has been flown."""
        left = len(self._aircraft.legs)
        is_seen = self.position.unbroken_for(time) > 0 and time > self._wrong_at
        if is_seen or self._legs_when_seen is None:
            self._legs_when_seen, self._seen_at = left, time
        elif left < self._legs_when_seen and time - self._seen_at > POSITION_OVERDUE:
            self.has_missed_a_turn = True

    def _follow_wind(self, time, step):
        velocity = self._aircraft.velocity
        is_seen = self.position.unbroken_for(time) > 0 and not (self.is_misled(time) or self.has_missed_a_turn)
        self._on_line_for = self._on_line_for + step if is_seen and abs(velocity - self._line) < 0.01 else 0.0
        self._line = velocity
        if not velocity:
            return
        self._flown_slowly.add(complex(round(velocity.real, 2), round(velocity.imag, 2)))
        # Flying faster on any course that the same wind could hold back is evidence that the wind has dropped.
        self._measured = [
            slow
            for slow in self._measured
            if degrees_between(slow, velocity) >= _UNLIKE or abs(velocity) < abs(slow) + 0.01
        ]
        if self._on_line_for >= WIND_SHOWS + self._seconds_arriving() and abs(self._aircraft.point) > _NEARBY:
            self._measured = [*(slow for slow in self._measured if abs(slow - velocity) >= 0.01), velocity]

    def _seconds_arriving(self):
        """For how long it has been near the end of a route."""
        aircraft = self._aircraft
        leg, *later = aircraft.legs
        if leg.point is None or (later and later[0].phase == leg.phase):
            return 0.0
        return max(_NEARBY - abs(leg.point - aircraft.point), 0.0) / abs(aircraft.velocity)

    # Whether it has what it needs.

    def overdue(self, time):
        """The news whose absence rules out CONTINUE."""
        aircraft, found = self._aircraft, []
        has_route_ahead = sum(abs(leg.point - aircraft.point) for leg in aircraft.legs if leg.point is not None) > 100
        if aircraft.is_airborne and has_route_ahead and self._is_position_overdue(time):
            found.append("its position")
        if 0 < self.gauge.heard_at < time - CHARGE_OVERDUE:
            found.append("its charge")
        if self.autopilot.heard_at < time - POSITION_OVERDUE:
            found.append("its autopilot")
        return found

    def _is_position_overdue(self, time):
        """A commit that is taken back lays the plan out anew from the last position, which then counts as new."""
        return 0 < max(self.position.heard_at, self._laid_out_at) < time - POSITION_OVERDUE

    def taken_back(self, time):
        if time - max(self.position.heard_at, self._laid_out_at) <= POSITION_OVERDUE:
            self._laid_out_at = time

    def is_located(self, time):
        return self.position.unbroken_for(time) >= _SETTLES and not self.is_misled(time)

    def is_complete(self, time):
        streams = [self.autopilot, *([self.gauge] if self._has_gauge else [])]
        return self.is_located(time) and all(stream.unbroken_for(time) >= _SETTLES for stream in streams)

    def may_not_know_the_wind(self, time):
        is_slowed = any(abs(velocity) < 0.99 * SPEED for velocity in self._flown_slowly)
        return is_slowed and self.position.unbroken_for(time) < WIND_SHOWS

    def is_deceived(self, time):
        """Its positions have been wrong for so long that the aircraft could have flown there, and are wrong still."""
        return time - self._wrong_at <= _TIMING_ERROR and self._wrong_at - self._wrong_since > _JUMP_TAKES

    def is_misled(self, time):
        return time <= self._wrong_at + _JUMP_DOUBTED

    # The bounds.

    def _hopeful_speed(self, course):
        alike = [abs(slow) for slow in self._measured if degrees_between(slow, course) <= _ALIKE]
        return min([SPEED, *(speed * (1 + _SPEED_ERROR) for speed in alike)])

    def _wary_speed(self, course):
        near = [abs(slow) for slow in self._flown_slowly if degrees_between(slow, course) < _UNLIKE]
        slowest = min([SPEED, *near])
        return SPEED if slowest > 0.99 * SPEED else slowest * (1 - _SPEED_ERROR)

    def _legs(self, way_out):
        return self._aircraft.site.plan(way_out) if way_out else self._aircraft.legs

    def least_risk(self, time, way_out=None, after=0.0):
        """Of the plan in force; or of a way out, which is taken `after` so many more seconds of that plan."""
        aircraft, legs = self._aircraft, self._legs(way_out)
        unseen = min(time - self.position.heard_at, POSITION_OVERDUE + _TIMING_ERROR) if aircraft.is_airborne else 0.0
        seconds = min(seconds_for(legs, point, self._hopeful_speed) for point in self._points_after(after))
        seconds = max(seconds - self._slack() - unseen - (0.0 if way_out else self._unheard_pause), 0.0)
        charge = aircraft.charge + self._unseen_loss + _CHARGE_ERROR - after
        deviation = SPREAD * max(self._read_with - _CHARGE_ERROR, 1.0)
        return risk_of(seconds, max(charge, 0.0), deviation, aircraft.motor_rate)

    def _points_after(self, seconds):
        """Some of those that a node may expect it to reach, at paces from the hopeful one to the wary one."""
        for share in (0.0, 0.25, 0.5, 0.75, 1.0) if seconds else (0.0,):

            def speed_along(course, share=share):
                return share * self._wary_speed(course) + (1 - share) * self._hopeful_speed(course)

            yield flown_on(self._aircraft.legs, self._aircraft.point, speed_along, seconds)[1]

    def most_risk(self, way_out=None, with_hysteresis=False):
        """It is a bound only while the aircraft `is_located`."""
        aircraft = self._aircraft
        if self.has_missed_a_turn and not way_out:
            return 1.0
        seconds = seconds_for(self._legs(way_out), aircraft.point, self._wary_speed) + self._slack()
        is_held = aircraft.is_started and not self._has_left_pad
        if not way_out and (self._was_paused or is_held):
            seconds += _PAUSE
        charge = aircraft.charge - self._unseen_gain - _CHARGE_ERROR
        deviation = math.hypot(SPREAD * (self._surely_read_with + _CHARGE_ERROR), _RESOLUTION)
        if not with_hysteresis:
            return risk_of(seconds, max(charge, 0.0), deviation, aircraft.motor_rate)
        charge -= _HYSTERESIS * max(self._surely_read_with, ENDURANCE / 3)
        return risk_of(seconds, max(charge, 0.0), deviation, aircraft.motor_rate) / (1 - _HYSTERESIS)

    def _slack(self):
        """The seconds by which a node may misplace the end of a route."""
        return _TIMING_ERROR + _REACH / min([SPEED, *map(abs, self._flown_slowly)])
