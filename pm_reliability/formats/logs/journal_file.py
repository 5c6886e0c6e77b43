"""Keep a node's journal, and come back from it after a restart. No trouble with the file ever stops the advice."""

from __future__ import annotations

import fcntl
import math
import os
import threading
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from ...advice.advisory import Advisory
from ...advice.monitor import SKEW, Monitor, Situation
from ...model.errors import InputError, Problem
from ...model.observation import Kind, validated
from .journal import MAGIC, Advised, Header, Record, Started, encode, read_header, read_records

RESUME_WITHIN = 300.0
_STEPS = 100  # checkpoints over the planned flight; after twice as many, each waits twice as long as the last
_SYNC_EVERY = 0.25  # seconds
_BACKLOG = 16 << 20  # bytes held while the disk is full


class Journal:
    def __init__(self, path: Path, header: Header, monitor: Monitor, resume_within: float = RESUME_WITHIN) -> None:
        self.reports: list[str] = []
        self.unacceptable: frozenset[str] = frozenset()  # as restored
        self._path, self._header, self._monitor, self._resume_within = path, header, monitor, resume_within
        self._file: int | None = None
        self._backlog, self._trouble, self._unsynced = b"", "", False
        self._syncer: threading.Thread | None = None
        self._closing = threading.Event()
        self._signature: object = None
        self._due, self._steps = 0.0, 0

    @property
    def warnings(self) -> list[str]:
        return [*self.reports, *filter(None, [self._trouble])]

    def open(self, now: float) -> None:
        """Restore this flight's journal into the monitor, or set another flight's aside and begin anew."""
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._lock()
            if self._path.is_file() and self._path.stat().st_size:
                why = self._restore(now)
                if not why:
                    self._backlog = b"\n" * (not self._ends_whole()) + self._backlog
                    return
                self._set_aside(why)
            self._backlog = encode(self._header) + self._backlog
        except (OSError, InputError) as error:
            self.close()
            cause = (
                "another node is using it" if isinstance(error, BlockingIOError) else getattr(error, "strerror", error)
            )
            self.reports.append(f"no journal is kept in {self._path}: {cause}")
        finally:
            self._flush()
            if self._file is not None:
                self._syncer = threading.Thread(target=self._keep_synced, args=(self._file,), daemon=True)
                self._syncer.start()

    def _lock(self) -> None:
        self._file = os.open(self._path, os.O_WRONLY | os.O_APPEND | os.O_CREAT | os.O_NONBLOCK, 0o644)
        fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _ends_whole(self) -> bool:
        with self._path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            return file.read() == b"\n"

    def _set_aside(self, why: str) -> None:
        names = (self._path.with_name(f"{self._path.stem}.{number}{self._path.suffix}") for number in count(1))
        aside = self._path.rename(next(name for name in names if not name.exists()))
        self.close()
        self._lock()
        self.reports.append(f"the journal that was there is {why}; it is kept as {aside}, and a new one begins")

    def _restore(self, now: float) -> str:
        """Returns why the journal is not this flight's, if it is not."""
        own, model = self._header, self._monitor.model
        with self._path.open("rb") as file:
            first = file.readline(4096)
            if not first.endswith(b"\n") and MAGIC.startswith(first[: len(MAGIC)]):
                return "cut off in its first line"
            file.seek(0)
            header = read_header(file, str(self._path))
            if header.model != own.model or header.platform != own.platform:
                return "from another model" if header.model != own.model else "from another node"
            past, revision = Monitor(model), 0
            last: Advised | None = None
            damage: list[Problem] = []
            for record in read_records(file, str(self._path), damage.append):
                if isinstance(record, Started):
                    past.start = record.at
                    continue
                revision = max(revision, record.revision)
                last = record if isinstance(record, Advised) else last
                for observation in record.working if isinstance(record, Advised) else [record.observation]:
                    with suppress(InputError):
                        past.observe(validated(model, observation))
        idle = time.time() - self._path.stat().st_mtime
        old = idle > self._resume_within or (last is not None and last.at > now + 5 * SKEW) or past.is_over(now)
        if header.flight != own.flight or (old and not own.flight):
            return "from an earlier flight"
        for observation in (*past.ledger.withdrawals(), *past.ledger.effective()[0]):
            self._monitor.observe(observation)
        self._monitor.revision = max(self._monitor.revision, revision)
        self._monitor.start = self._monitor.start if past.start is None else past.start
        self.unacceptable = frozenset(last.unacceptable if last else ())
        self.reports += map(str, damage[-3:])
        return ""

    def write(self, record: Record) -> None:
        if isinstance(record, Started):
            self._due, self._steps = 0.0, 0
        if len(self._backlog) < (_BACKLOG // 2 if isinstance(record, Advised) else _BACKLOG):
            self._backlog += encode(record)
        self._flush()

    def _flush(self) -> None:
        """What cannot be written now is written when it can, from the very byte at which it stopped."""
        try:
            while self._backlog and self._file is not None:
                self._backlog, self._unsynced = self._backlog[os.write(self._file, self._backlog) :], True
            self._trouble = ""
        except OSError as error:
            self._trouble = (
                f"the journal {self._path} cannot be written ({error.strerror}), so a restart would lose data"
            )

    def checkpoint(
        self, situation: Situation, result: Advisory, unacceptable: frozenset[str], last: bool = False
    ) -> None:
        """Record an advisory if anything about it but the figures is new, and otherwise only now and then."""
        working = tuple(one for one in situation.believed if one.kind is Kind.WORKING)
        decision = unacceptable, result.advice, result.recommended
        signature = situation.revision, situation.start, situation.doubts, len(working), decision
        if situation.now >= self._due:
            model, self._steps = self._monitor.model, self._steps + 1
            step = max(model.duration * model.seconds / _STEPS, 1.0)
            self._due = situation.now + step * math.pow(2, min(max(self._steps - 2 * _STEPS, 0), 60))
        elif signature == self._signature and not last:
            self._flush()
            return
        self._signature = signature
        facts = situation.now, situation.revision, situation.start, working, situation.doubts, dict(situation.delays)
        self.write(
            Advised(*facts, tuple(sorted(unacceptable)), result.advice, result.recommended, result.unreliability)
        )

    def _keep_synced(self, file: int) -> None:
        """Make what was written outlast a power cut, and mark the journal as alive. A slow disk holds up only this."""
        closing = False
        while not closing:
            closing = self._closing.wait(_SYNC_EVERY)
            with suppress(OSError):
                os.utime(file)
                if self._unsynced:
                    self._unsynced = False
                    os.fsync(file)

    def close(self) -> None:
        if self._syncer:
            self._closing.set()
            self._syncer.join()
        if self._file is not None:
            os.close(self._file)
        self._file = self._syncer = None
