"""The messages of one other node: which is the latest, how old it is, and what its times are on our clock."""

from __future__ import annotations

import math
from collections import deque

from .state import SequenceHeader

LINK_TIMEOUT = 5.0
_DRIFT = 1e-3  # two clocks that cannot be set are taken to differ in pace by no more than this
# A first message may have been kept for us since its sender died, so a second must follow. If its stamp is far from
# our time, it may be the head of a whole backlog, and the messages must keep coming for this many seconds.
_PROBATION = 5.0
_JITTER = 0.02  # seconds; the offset that is used is left alone within this, so that times stay put


class Link:
    def __init__(self, timeout: float, simulated: bool, sequence: SequenceHeader | None = None) -> None:
        """`sequence` is the latest that was heard before a restart."""
        self.sequence = sequence
        self.offset = 0.0  # our clock less theirs, with the least delay that a message has had
        self._timeout, self._simulated = timeout, simulated
        self._least = math.inf
        self._arrived = -math.inf
        self._delay = 0.0  # by which the latest message took longer than the quickest
        self._lives = False
        self._proven_from = math.inf
        self.first_skew = 0.0
        self._earlier: deque[SequenceHeader] = deque(maxlen=8)  # the last of each earlier run
        self._rival_heard = -math.inf

    def accept(self, sequence: SequenceHeader, now: float, skew: float = 0.0) -> bool:
        """Whether this message is later than all before it. `skew` is how far its stamp is ahead of our wall clock."""
        latest = self.sequence
        if latest and sequence.boot == latest.boot and sequence.number <= latest.number:
            return False
        if latest and sequence.run != latest.run and not self._changes_run(latest, sequence, now):
            return False
        same_run = latest is not None and sequence.run == latest.run and self._arrived > -math.inf
        lag = now - sequence.sent
        if self._simulated and sequence.simulated:  # one clock, so the stamp tells the age
            self.offset, self._delay, self._lives = 0.0, max(lag, 0.0), True
        else:
            self._least = min(self._least + _DRIFT * abs(now - self._arrived), lag) if same_run else lag
            if not same_run or abs(self._least - self.offset) > _JITTER:
                self.offset = round(self._least, 6)
            if not same_run:
                self.first_skew = skew if abs(skew) > LINK_TIMEOUT else 0.0
                self._proven_from = now + _PROBATION if self.first_skew else now
            self._delay, self._lives = lag - self._least, same_run and now >= self._proven_from
        self.sequence, self._arrived = sequence, now
        return True

    def _changes_run(self, latest: SequenceHeader, sequence: SequenceHeader, now: float) -> bool:
        """The numbers of two boots cannot be compared, so a boot that was left behind counts only in a silence."""
        before = [earlier for earlier in self._earlier if earlier.boot == sequence.boot]
        if any(sequence.number <= earlier.number for earlier in before):
            return False
        if any(earlier.run == sequence.run for earlier in before):
            self._rival_heard = now
        if before and sequence.boot != latest.boot and now - self._arrived <= self._timeout:
            return False
        self._earlier.append(latest)
        return True

    def age(self, now: float) -> float:
        """Of the latest message: the time since it arrived, and the time by which it was held up."""
        if now < self._arrived - 1.0:  # a simulated clock has jumped back
            return math.inf
        return max(now - self._arrived, 0.0) + self._delay

    def is_silent(self, now: float) -> bool:
        return not self._lives or self.age(now) > self._timeout

    def is_new(self, now: float) -> bool:
        """Heard just now, but not yet for long enough to know that it lives."""
        return not self._lives and self.age(now) <= self._timeout

    def has_rival(self, now: float) -> bool:
        """Whether two nodes speak under this name."""
        return 0 <= now - self._rival_heard <= self._timeout
