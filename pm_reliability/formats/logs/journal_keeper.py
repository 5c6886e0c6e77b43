"""A node's journal: come back from it, and then keep it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from ...decision.advisory import Advisory
from ...decision.situation import Situation
from ...flight.participant import Participant
from ...model.errors import InputError
from .journal import Header, header_line
from .journal_file import JournalFile
from .journal_start import RESUME_WITHIN, Comeback, come_back
from .journal_writer import JournalWriter
from .restart import Anchor


class Journal:
    def __init__(
        self,
        path: Path,
        header: Header,
        node: Participant,
        clock: Anchor,
        resume_within: float = RESUME_WITHIN,
        opener: Callable[[Path], JournalFile] = JournalFile,
    ) -> None:
        """Restores into `node` what still holds. The node's clock must go on from `comeback.now`."""
        self.comeback = Comeback(clock.at)
        self._reports: list[str] = []
        self._writer = JournalWriter(node, clock)
        self._file: JournalFile | None = None
        try:
            self._file = opener(path)
            self._begin(self._file, header, node, clock, resume_within)
            self._file.keep_alive()
        except (OSError, InputError) as error:
            self.close()
            in_use = isinstance(error, BlockingIOError)
            cause = "another node is using it" if in_use else getattr(error, "strerror", error)
            self._reports.append(f"no journal is kept in {path}: {cause}")

    def _begin(self, file: JournalFile, header: Header, node: Participant, clock: Anchor, resume_within: float) -> None:
        found = file.found()
        if found:
            self.comeback = come_back(node, header, found, clock, resume_within)
        now, why = self.comeback.now, self.comeback.set_aside
        self._writer = JournalWriter(node, clock._replace(at=now), self.comeback.unacceptable)
        snapshot = self._writer.snapshot(now)
        if not found:
            file.write(header_line(header) + snapshot)
        elif why:
            aside = file.begin_anew(header_line(header) + snapshot)
            self._reports.append(f"the journal that was there is {why}; it is kept as {aside}, and a new one begins")
        else:
            file.write(snapshot if found.content.endswith(b"\n") else b"\n" + snapshot)

    @property
    def warnings(self) -> list[str]:
        trouble = [self._file.trouble] if self._file and self._file.trouble else []
        return [*self._reports, *self.comeback.warnings, *trouble]

    def note(self, clock: Anchor, concerns: frozenset[object]) -> None:
        """Record what has changed. Call it before anything that shows the change is published."""
        if self._file is None:
            return
        if not self._writer.anchor.holds_at(clock):
            self._writer.anchor = clock
        self._file.write(self._writer.changes(clock.at, concerns))
        if self._file.has_gap and not self._file.trouble:
            self._file.has_gap = False
            self._file.write(self._writer.snapshot(clock.at))

    def advised(
        self, situation: Situation, result: Advisory, unacceptable: frozenset[str], now: float, last: bool = False
    ) -> None:
        if self._file:
            self._file.write(self._writer.advised(situation, result, unacceptable, now, last))

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None
