"""One component's charge: which pack is fitted, whether it is draining, and each source's last reading.

Every reading is counted down by the time that the pack has drained since, and the least of them counts. Only a reading
that shows a swap or a charge refills the pack. All times and amounts here are seconds.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from ...analysis.charge_left import DEVIATIONS
from ...decision.inhibits import Code, Inhibit
from ...health.findings import GaugeReading
from ...model.lifetime import Endurance
from .gauge import MOVES, Gauge, GaugeState, silence_of

_SOURCES = 24  # the fullest makes room for another
_STREAM_GAP, _STREAM_RUN = 5.0, 5  # so many reports, each within so many seconds of the last, are a stream
_SWAP = 0.2  # a rise on the ground by this share of a pack is more than a rest explains,
_TOP_UP, _FULL = 0.04, 0.9  # and so is a smaller one, to this share, of a pack that has flown
_NO_LOAD = 1.25  # times a full pack; on the ground, a longer time left is that of a pack with no load
_OUTVOTED = 0.1  # of a pack
_REMOVED = 7.0  # seconds of silence on the ground
_QUICK = 1.3  # times the model's pace
_USED = 0.02  # of a pack


class Reading(NamedTuple):
    at: float
    left: float
    sd: float
    drained: float  # how long the pack had drained by then
    lowest: float  # the least share that its source has given since the pack last drained
    run: int = 1  # reports on end
    interval: float = 0.0  # since the one before, if they are a stream


class PackState(NamedTuple):
    number: int = 1
    fitted_at: float = 0.0
    is_draining: bool = False
    changed_at: float = 0.0  # when it last began or ceased to drain
    drained: float = 0.0  # until then
    readings: Mapping[str, Reading] = {}  # by source
    gauges: Mapping[str, GaugeState] = {}


class Pack:
    def __init__(self, subject: str, full: Endurance, state: PackState) -> None:
        self._subject, self._full = subject, full
        self.number, self._fitted_at, self.is_draining, self.changed_at, self._drained = state[:5]
        self.readings = dict(state.readings)
        self._gauges = {source: Gauge(full, gauge) for source, gauge in state.gauges.items()}
        self._has_fallen = state.is_draining  # a gauge has shown it, since the pack began to drain

    @property
    def state(self) -> PackState:
        gauges = {source: gauge.state for source, gauge in self._gauges.items()}
        when = self._fitted_at, self.is_draining, self.changed_at, self._drained
        return PackState(self.number, *when, dict(self.readings), gauges)

    @property
    def change_key(self) -> tuple[object, ...]:
        """Changes with everything but the further readings of a stream."""
        told = (one for source, one in self.readings.items() if one.run == 1 and source not in self._gauges)
        return self.number, self.is_draining, self.changed_at, tuple(self.readings), *told

    # Draining.

    def drained(self, at: float) -> float:
        if self.is_draining:
            return self._drained + max(at - self.changed_at, 0.0)
        return max(self._drained - max(self.changed_at - at, 0.0), 0.0)

    def set_draining(self, is_draining: bool, at: float) -> None:
        self._drained = self.drained(max(at, self.changed_at))
        self.is_draining, self.changed_at, self._has_fallen = is_draining, at, False
        for gauge in self._gauges.values() if not is_draining else ():
            gauge.land(at)

    def launch(self, at: float, needs_gauge: bool) -> None:
        """It was taken to be flying, but only sets off now. A gauge that has fallen shows otherwise."""
        if not self.is_draining or self._has_fallen or (needs_gauge and not self.has_live_gauge(at)):
            return
        self.changed_at = at
        for source, reading in self.readings.items():
            self.readings[source] = reading._replace(drained=min(reading.drained, self._drained))
        for gauge in self._gauges.values():
            gauge.land(None)

    def rewind(self, now: float, was: float) -> None:
        """The clock has jumped back from `was`."""
        self.set_draining(False, was)
        self.changed_at, self._fitted_at = now, min(self._fitted_at, now)
        self.readings = {source: one._replace(at=min(one.at, now)) for source, one in self.readings.items()}
        self._gauges = {source: Gauge(self._full, gauge.state) for source, gauge in self._gauges.items()}

    # Readings.

    def report(self, source: str, at: float, left: Endurance, delayed: bool) -> None:
        """What the node is told directly is believed as it is. A `delayed` report may be one that it has had."""
        last = self.readings.get(source)
        if at < self._fitted_at or (last and (at < last.at or (delayed and at <= last.at))):
            return
        run, interval, share = 1, 0.0, left.mean / self._full.mean
        if last and (last.interval or at - last.at <= _STREAM_GAP):
            run = min(last.run + (at > last.at), _STREAM_RUN)
            interval = min(at - last.at, _STREAM_GAP) or last.interval if run == _STREAM_RUN else 0.0
        before = last and self._share_expected(last, at)
        self._take(source, Reading(at, left.mean, left.sd, self.drained(at), share, run, interval), before)

    def read(self, reading: GaugeReading, now: float) -> None:
        source = f"{reading.rule}\n{reading.instance}"
        if reading.is_time and not self.is_draining and reading.value > _NO_LOAD * self._full.mean:
            return
        for other in self._instances(source) if reading.replaces else ():
            self._forget(other)
        if source not in self._gauges and len(self._gauges) >= _SOURCES:
            return
        if source not in self._gauges:
            self._gauges[source] = Gauge(self._full, GaugeState(reading.is_time))
        gauge, last = self._gauges[source], self.readings.get(source)
        share = reading.value / self._full.mean if reading.is_time else min(reading.value, 1.0)
        was_silent = last is not None and _is_silent(last, now)
        if gauge.read(share, now, self.is_draining) and (left := gauge.left(now)):
            self._has_fallen |= gauge.is_falling
            interval = gauge.interval if gauge.interval < math.inf else last.interval if last else 0.0
            is_estimate = gauge.is_time and not all(other.is_time for other in self._gauges.values())
            before = last and last.lowest
            if last and was_silent and gauge.level > last.lowest + MOVES:  # or else it may only be stuck
                before = self._share_expected(last, now)
            before = math.inf if is_estimate else before  # with no load, a time left says little
            self._take(source, Reading(now, left.mean, left.sd, self.drained(now), gauge.level, 1, interval), before)

    def _share_expected(self, last: Reading, at: float) -> float:
        return min(last.lowest, self._counted(last, at) / self._full.mean)

    def _take(self, source: str, reading: Reading, before: float | None) -> None:
        """`before` is the share that its source stood at, if it has spoken of this pack."""
        at, share = reading.at, reading.lowest
        if before is None:
            before = self.estimate(at).mean / self._full.mean if self._drained else share
        self.readings[source] = reading
        rise = share - before
        is_topped_up = share >= _FULL and rise >= (_TOP_UP if self._drained else _SWAP / 2)
        if self.is_draining or at < self.changed_at:
            if share >= _FULL and rise >= _SWAP:  # a swap, should the flight turn out to have ended
                self.readings[source] = reading._replace(lowest=before)
        elif rise >= _SWAP or is_topped_up:
            self._swap(source, at)
        elif share or before < math.inf:  # a gauge reads 0 while its autopilot starts
            self.readings[source] = reading._replace(lowest=min(share, before) if share else before)
        if len(self.readings) > _SOURCES:
            self._forget(max(self.readings, key=lambda other: self._counted(self.readings[other], at)))

    def _swap(self, shown_by: str, at: float) -> None:
        """Only the streams that are still speaking can be of the pack that is fitted now."""
        for source, reading in list(self.readings.items()):
            is_live = reading.interval and reading.at >= self.changed_at and at - reading.at <= 2 * reading.interval + 1
            if source != shown_by and not is_live:
                self._forget(source)
                continue
            if gauge := self._gauges.get(source):
                gauge.renew()
                left = gauge.left(at) or self._full
                reading = reading._replace(left=left.mean, sd=left.sd)
            self.readings[source] = reading._replace(drained=0.0)
        self.number, self._fitted_at, self._drained = self.number + 1, at, 0.0

    def forget_removed(self, now: float) -> None:
        """On the ground: the sources that fell silent at a swap, and one pack of several that has been taken off."""
        for source, reading in list(self.readings.items()) if not self.is_draining else ():
            if now - reading.at > _REMOVED and reading.at >= self.changed_at:
                others = (self.readings.get(other) for other in self._instances(source))
                if reading.at < self._fitted_at or any(other and other.at > reading.at + _REMOVED for other in others):
                    self._forget(source)

    def _instances(self, source: str) -> list[str]:
        """The gauges of the same rule."""
        return [other for other in self._gauges if other.partition("\n")[0] == source.partition("\n")[0]]

    def _forget(self, source: str) -> None:
        self.readings.pop(source, None)
        self._gauges.pop(source, None)

    # What follows from it.

    def _counted(self, reading: Reading, at: float) -> float:
        return max(reading.left - max(self.drained(at) - reading.drained, 0.0), 0.0)

    def estimate(self, at: float) -> Endurance:
        """With no reading at all, it is the model's full pack less what has been flown on it."""
        each = [Endurance(self._counted(reading, at), reading.sd) for reading in self.readings.values()]
        return least_of(each) if each else Endurance(max(self._full.mean - self.drained(at), 0.0), self._full.sd)

    @property
    def has_gauges(self) -> bool:
        return bool(self._gauges)

    def has_live_gauge(self, now: float) -> bool:
        return any(not _is_silent(self.readings[source], now) for source in self._gauges if source in self.readings)

    @property
    def is_falling(self) -> bool:
        return any(gauge.is_falling for gauge in self._gauges.values())

    def inhibits(self, now: float) -> list[Inhibit]:
        """A time left is given only when the autopilot can tell it, so it is missed only in flight, and only alone."""
        if not self.readings:
            return [Code.CHARGE_UNSETTLED.inhibit(self._subject)] if self._gauges else []
        times = [source for source, gauge in self._gauges.items() if gauge.is_time]
        excused = times if len(times) < len(self._gauges) or not self.is_draining else []
        missed = [one.at for source, one in self.readings.items() if _is_silent(one, now) and source not in excused]
        told = [one.at for source, one in self.readings.items() if not one.interval and source not in self._gauges]
        is_lost = missed and max(missed) >= max(told, default=-math.inf)
        return [Code.CHARGE_LOST.inhibit(self._subject)] if is_lost else []

    def warnings(self, now: float) -> list[str]:
        name, found = self._subject, []
        gauges = [gauge for gauge in self._gauges.values() if not gauge.is_time] or list(self._gauges.values())
        if any(gauge.is_stuck(now) for gauge in gauges) and self.has_live_gauge(now):
            found.append(f"the charge of {name} does not fall, so it is counted down instead")
        if any(gauge.pace > _QUICK for gauge in gauges):
            found.append(f"{name} runs down faster than the model says")
        is_read = self.has_live_gauge(now) or any(one.drained >= self._drained for one in self.readings.values())
        if self._drained > _USED * self._full.mean and not is_read:
            found.append(f"{name} is taken to be the pack that was flown before; after a swap, report its charge")
        if not self.is_draining and (outvoted := self._outvoted(now)) is not None:
            source = f"from '{outvoted}'" if outvoted else "with no source"
            found.append(f"an earlier report {source} holds the charge of {name} down; after a swap, send another")
        return found

    def _outvoted(self, now: float) -> str | None:
        """The source of a direct report that counts, though a later reading is much higher."""
        left = {source: self._counted(reading, now) for source, reading in self.readings.items()}
        least = min(left, key=left.__getitem__, default=None)
        if least is None or least in self._gauges:
            return None
        later = (left[source] for source, one in self.readings.items() if one.at > self.readings[least].at)
        return least if max(later, default=0.0) > left[least] + _OUTVOTED * self._full.mean else None


def least_of(estimates: list[Endurance]) -> Endurance:
    """One that is no more hopeful than any of them, neither in its mean nor where it meets a threshold."""
    if len(estimates) == 1:
        return estimates[0]
    mean = min(one.mean for one in estimates)
    return Endurance(mean, (mean - min(one.mean - DEVIATIONS * one.sd for one in estimates)) / DEVIATIONS)


def _is_silent(reading: Reading, now: float) -> bool:
    return bool(reading.interval) and now - reading.at > silence_of(reading.interval)
