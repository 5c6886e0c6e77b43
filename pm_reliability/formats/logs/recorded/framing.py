"""Walk a file of records, and step over its damage.

Few formats have a checksum for each record. But a stretch of zeros or garbage that begins inside one record nearly
always reaches the header of the next, so a record is trusted only once a sound header follows it.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator

from .recording import Bytes, Damage

NO_RECORD = 0
CUT_SHORT = "it is cut short"
UNDEFINED = "messages whose definition is lost"
_CONVINCING_RUN = 3  # records in a row, which garbage does not give by chance


class Framing:
    """How one format's records are told from other bytes."""

    likely_start: re.Pattern[bytes]  # only makes the search quick: `measure` decides

    def __init__(self, data: Bytes) -> None:
        self.data = data

    def measure(self, start: int) -> int:
        """Where the record at `start` ends, or NO_RECORD. It may read past the end of the data."""
        raise NotImplementedError

    def has_checksum(self, start: int) -> bool:
        """Such a record needs no other to vouch for it."""
        return False

    def records(self, start: int, stop: int, damage: Damage) -> Iterator[tuple[int, int]]:
        """The start and end of each record that can be trusted."""
        held = None
        position = start
        while position < stop:
            end = self._end_of(position)
            if position < end <= stop:
                if held is not None:
                    yield held, position
                held, position = position, end
                continue

            # The held record's own length may be what is wrong, so the search begins inside it.
            is_checked = held is not None and self.has_checksum(held)
            search_from = position if held is None or is_checked else held
            resumed = self._resume(search_from + 1, stop)
            is_cut = end > stop and resumed == stop and any(self.data[position : position + 16])
            lost_from = position
            if held is not None:
                if is_cut or is_checked:
                    yield held, position
                else:
                    lost_from = held
            if is_cut:
                damage.report(CUT_SHORT)
            else:
                damage.skipped("bytes that cannot be trusted", resumed - lost_from)
            held, position = None, resumed
        if held is not None:
            yield held, position

    def _end_of(self, start: int) -> int:
        try:
            return self.measure(start)
        except (struct.error, IndexError):
            return len(self.data) + 1

    def _resume(self, position: int, stop: int) -> int:
        while match := self.likely_start.search(self.data, position, stop):
            if self._convinces(match.start(), stop):
                return match.start()
            position = match.start() + 1
        return stop

    def _convinces(self, position: int, stop: int) -> bool:
        for count in range(_CONVINCING_RUN):
            end = self._end_of(position)
            if end == NO_RECORD:
                return False
            if end > stop:
                return count == _CONVINCING_RUN - 1
            if end == stop or self.has_checksum(position):
                return True
            position = end
        return True
