"""What a node has been told, in bounded memory. The order of arrival and any repeats make no difference.

Times here are seconds of the node's clock, not mission times.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from ..model.mission import Model
from ..model.observation import PROGRESS, Kind, Observation

# How many of one source's reports of one kind on one subject are kept.
_KEPT = {Kind.WORKING: 64, Kind.FAILED: 16, Kind.CAUSE: 2, Kind.STATE: 16, Kind.WITHDRAW: 1}
_KEPT_OTHERWISE = 256
_SOURCES = 32  # for one subject; further ones are filed together
_SUSPECT = (Kind.PROBABILITY, Kind.FROZEN)
# Among reports of the same instant the bad news comes last, so that it stands.
_RANK = {kind: rank for rank, kind in enumerate((Kind.WORKING, Kind.RATE, Kind.STATE, *_SUSPECT, Kind.FAILED))}
_RANK.update({Kind.CAUSE: 6, Kind.SWITCH: 7, Kind.PHASE: 8, Kind.FINISHED: 9, Kind.WITHDRAW: 10})

_Streams = dict[tuple[str, Kind, str], list[Observation]]  # (subject, kind, source) -> its reports, oldest first


def _in_order(observation: Observation) -> tuple[object, ...]:
    return observation.at, _RANK[observation.kind], observation[2:]


class Ledger:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._topics: dict[object, _Streams] = {}  # by component, gate, cause, platform or alternative

    def _streams(self, subject: str, kind: Kind) -> _Streams:
        about = None if kind in PROGRESS else self._model.subjects.get(subject)
        return self._topics.setdefault(about[:2] if about else (kind in PROGRESS, subject), {})

    def add(self, observation: Observation) -> bool:
        """File an observation. Returns whether it is news: not a repeat, withdrawn already, or a mere "working"."""
        at, kind, subject, _, _, source = observation
        streams = self._streams(subject, kind)
        if (subject, kind, source) not in streams and len(streams) >= _SOURCES and source:
            if kind is Kind.WITHDRAW:
                return False
            observation = observation._replace(source="others")
        if kind is not Kind.WORKING and self.is_withdrawn(observation):
            return False
        stream = streams.setdefault((subject, kind, observation.source), [])
        place = bisect_left(stream, observation)
        if stream[place : place + 1] == [observation]:
            return False
        stream.insert(place, observation)
        if kind is Kind.WITHDRAW:
            for reports in streams.values():
                reports[:] = [report for report in reports if not observation.voids(report)]
        if len(stream) > _KEPT.get(kind, _KEPT_OTHERWISE):
            _thin(stream, streams)
        if kind is Kind.WORKING or observation not in stream:
            return False
        return kind is not Kind.FAILED or stream[0].at == at

    def is_withdrawn(self, observation: Observation) -> bool:
        streams = self._streams(observation.subject, observation.kind)
        return any(one.voids(observation) for one in _of(streams, Kind.WITHDRAW))

    def alarms(self, subject: str, source: str) -> list[Observation]:
        """The latest alarm of each kind that stands from one source."""
        streams = self._streams(subject, Kind.FAILED)
        kinds = (Kind.FAILED, Kind.RATE, Kind.PROBABILITY, Kind.STATE)
        return [stream[-1] for kind in kinds if (stream := streams.get((subject, kind, source)))]

    def withdrawals(self) -> list[Observation]:
        return [one for streams in self._topics.values() for one in _of(streams, Kind.WITHDRAW)]

    def forget_good_news_after(self, time: float) -> None:
        for streams in self._topics.values():
            for (_, kind, _), stream in streams.items():
                if kind is Kind.WORKING:
                    stream[:] = [report for report in stream if report.at <= time]

    def effective(self) -> tuple[list[Observation], list[str]]:
        """The few observations that say it all, in order; and the subjects reported working after a fault."""
        found: list[Observation] = []
        disputed = []
        for streams in self._topics.values():
            if all(kind is Kind.WORKING for _, kind, _ in streams):
                found += {o.subject: o for o in sorted(s[-1] for s in streams.values() if s)}.values()
                continue
            alarms = _alarms(streams)
            barrier = _barrier(alarms)
            good: dict[str, Observation] = {}
            for (subject, kind, _), stream in streams.items():
                if kind is Kind.WORKING and stream:
                    before = bisect_right(stream, barrier, key=lambda report: report.at)
                    if before and (subject not in good or stream[before - 1] > good[subject]):
                        good[subject] = stream[before - 1]
                    failed = (a for a in alarms if a.kind is Kind.FAILED and f"{a.subject}.".startswith(f"{subject}."))
                    disputed += [subject] * any(alarm.at < stream[-1].at for alarm in failed)
            found += [*good.values(), *alarms]
        return sorted(found, key=_in_order), sorted(set(disputed))


def _of(streams: _Streams, *kinds: Kind) -> Iterator[Observation]:
    return (report for (_, kind, _), stream in streams.items() if kind in kinds for report in stream)


def _alarms(streams: _Streams) -> list[Observation]:
    """All but the good news, less what is repeated or overtaken."""
    failures = list({one.subject: one for one in sorted(_of(streams, Kind.FAILED), reverse=True)}.values())
    failed_at = min((one.at for one in failures), default=math.inf)
    found = [*failures, *_of(streams, *PROGRESS), *sorted(_of(streams, Kind.CAUSE))[-1:]]
    last: dict[tuple[str, Kind], tuple[float, str]] = {}
    for one in sorted(_of(streams, Kind.RATE, Kind.STATE)):
        if one.at <= failed_at and last.get((one.subject, one.kind)) != one[3:5]:
            last[one.subject, one.kind] = one.value, one.label
            found.append(one)
    for one in _of(streams, *_SUSPECT):  # only the source of a suspicion can clear it
        cleared = streams.get((one.subject, Kind.WORKING, one.source))
        if one.at <= failed_at and not (cleared and one.at < cleared[-1].at <= failed_at):
            found.append(one)
    return found


def _barrier(alarms: list[Observation]) -> float:
    """After this time, a report of "working" is not believed."""
    return min((one.at for one in alarms if one.kind is Kind.FAILED or one.kind in _SUSPECT), default=math.inf)


def _thin(stream: list[Observation], streams: _Streams) -> None:
    """Make room by giving up the report that matters least."""
    kind = stream[0].kind
    if kind is Kind.WORKING:  # the last one before a fault brackets it
        del stream[int(len(streams) > 1 and stream[1].at > _barrier(_alarms(streams)))]
    elif (
        kind is Kind.RATE or kind in _SUSPECT
    ):  # the oldest stands for all that have gone, at the worst of their values
        stream[:2] = [stream[0]._replace(value=max(stream[0].value, stream[1].value))]
    elif kind is Kind.PHASE:  # a time remaining that a later report has replaced
        middle = (i for i in range(1, len(stream) - 1) if len({one.label for one in stream[i - 1 : i + 2]}) == 1)
        del stream[next(middle, 0)]
    else:
        del stream[int(kind is Kind.FAILED)]
