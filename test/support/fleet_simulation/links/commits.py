"""Why a vehicle's plan in force may change. Any other change is a stale commit, or a switch that was forgotten."""

import math
from typing import NamedTuple

_COMMIT_LASTS = 30.0  # seconds
_UNSEEN_DELAY = 12.0  # seconds by which two links may have made a commit late, unknown to any node


class _Request(NamedTuple):
    switch: str
    expires: float
    overtaken_from: float  # before then, the delay of two links may hide that it came first


class CommitTruth:
    """Of one vehicle."""

    def __init__(self):
        self.in_force = None
        self._requests = []  # the commits that other nodes may pass on to it
        self._has_had = {None}
        self._taken_back, self._has_landed = set(), False
        self._excused = set()  # what it may have next, on the word of its own operator or autopilot

    def committed_elsewhere(self, time, switch, is_kept, is_relayed):
        """The ground station keeps a commit for a vehicle that it has never heard, until that turns up."""
        expires = math.inf if is_kept else time + _COMMIT_LASTS + _UNSEEN_DELAY
        self._requests.append(_Request(switch, expires, time + _UNSEEN_DELAY * is_relayed))

    def taken_back(self, switch):
        self._taken_back.add(switch)

    def may_have(self, *switches):
        self._excused.update(switches)

    def may_resume(self):
        """Its autopilot's mode names a phase of a plan that it has left."""
        self.may_have(*self._has_had)

    def overtaken(self, time):
        """Its own operator has changed its plan, or it has landed. That voids each commit that is on its way."""
        self._requests = [
            request for request in self._requests if request.expires == math.inf or time < request.overtaken_from
        ]

    def landed(self, time):
        """Its switch ends as its next flight begins."""
        self.overtaken(time)
        self._has_landed = True

    def faults(self, time, in_force):
        """Call it with each advisory of its own node."""
        before, self.in_force = self.in_force, in_force
        self._has_had.add(before)
        excused, self._excused = self._excused, set()
        has_landed, self._has_landed = self._has_landed, self._has_landed and in_force is not None
        if in_force == before or in_force in excused or before in self._taken_back:
            return
        if in_force is None and not has_landed:
            yield "switch forgotten", f"it no longer has {before}"
        elif in_force and not any(request.switch == in_force and time <= request.expires for request in self._requests):
            yield "stale commit", f"it now has {in_force}"
