"""The journal's file. No trouble with it ever stops the advice."""

from __future__ import annotations

import fcntl
import os
import shutil
import threading
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

from .journal_start import Found

_SYNC_EVERY = 0.25  # seconds
_BACKLOG = 16 << 20  # bytes held while the disk is full


class JournalFile:
    def __init__(self, path: Path) -> None:
        """Raises `OSError` if it cannot be opened, and `BlockingIOError` if another node has it."""
        self.path = path
        self.trouble = ""
        self.has_gap = False  # something could be neither written nor held, so a snapshot is due
        self._backlog, self._unsynced = b"", False
        self._closing = threading.Event()
        self._syncer: threading.Thread | None = None
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = _locked(path)

    def found(self) -> Found | None:
        if not self.path.is_file() or not self.path.stat().st_size:
            return None
        return Found(self.path.read_bytes(), str(self.path), self.path.stat().st_mtime)

    def begin_anew(self, beginning: bytes) -> Path:
        """Keep the file under another name, which is returned. Killed at any point, a restart finds a whole journal."""
        path = self.path.resolve()
        names = (path.with_name(f"{path.stem}.{number}{path.suffix}") for number in count(1))
        aside, draft = next(name for name in names if not name.exists()), path.with_name(f"{path.name}.new")
        with draft.open("wb") as file:
            file.write(beginning)
            file.flush()
            os.fsync(file.fileno())
        try:
            os.link(path, aside)
        except OSError:  # not every file system has links
            shutil.copy2(path, aside)
        old, self._file = self._file, _locked(draft)
        draft.replace(path)
        os.close(old)
        return aside

    def keep_alive(self) -> None:
        self._syncer = threading.Thread(target=self._keep_synced, daemon=True)
        self._syncer.start()

    def write(self, data: bytes) -> None:
        """What cannot be written now is written when it can, from the very byte at which it stopped."""
        if len(self._backlog) < _BACKLOG:
            self._backlog += data
        else:
            self.has_gap = True
        try:
            while self._backlog:
                written = os.write(self._file, self._backlog)
                self._backlog, self._unsynced = self._backlog[written:], True
            self.trouble = ""
        except OSError as error:
            self.trouble = f"the journal {self.path} cannot be written ({error.strerror}), so a restart would lose data"

    def _keep_synced(self) -> None:
        """Make what was written outlast a power cut, and mark the journal as alive. A slow disk holds up only this."""
        closing = False
        while not closing:
            closing = self._closing.wait(_SYNC_EVERY)
            with suppress(OSError):
                if self.path.is_file():
                    os.utime(self._file, (time.time(), time.time()))
            with suppress(OSError):
                if self._unsynced:
                    self._unsynced = False
                    os.fsync(self._file)

    def close(self) -> None:
        if self._syncer:
            self._closing.set()
            self._syncer.join()
        os.close(self._file)


def _locked(path: Path) -> int:
    file = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT | os.O_NONBLOCK, 0o644)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(file)
        raise
    return file
