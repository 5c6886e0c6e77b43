"""A thread for work that can wait. It keeps to a share of a core, and stands still while an advisory is worked out."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator

_SHARE = 0.1  # of a core, in the long run
_BURST = 3.0  # seconds of CPU that may be spent at once,
_SMALL_FLEET = 30  # and less by a station that is kept busy by hearing more platforms than this
_PAUSE = 2e-4  # seconds between steps, in which the other threads have the interpreter to themselves


class SpareTime:
    def __init__(self, work: Callable[[], Iterator[None]], platforms: int) -> None:
        """`work` does all that there is to do, and yields between its steps."""
        self._work = work
        self._may_run, self._has_work, self._stopping = threading.Event(), threading.Event(), threading.Event()
        self._burst = _BURST * min(_SMALL_FLEET / platforms, 1.0)
        self._credit, self._credited_at = self._burst, time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def pause(self) -> None:
        """From the end of the present step."""
        self._may_run.clear()

    def resume(self, has_work: bool = True) -> None:
        """Call it once the advisory is out, which even waking this thread would delay."""
        self._may_run.set()
        if has_work:
            self._has_work.set()

    def stop(self) -> None:
        self._stopping.set()
        self.resume()
        self._thread.join(1.0)

    def _run(self) -> None:
        while self._has_work.wait() and self._may_go_on():
            self._has_work.clear()
            began = time.thread_time()
            for _ in self._work():
                self._rest(time.thread_time() - began)
                began = time.thread_time()
                if not self._may_go_on():
                    return
            self._rest(time.thread_time() - began)

    def _may_go_on(self) -> bool:
        return self._may_run.wait() and not self._stopping.is_set()

    def _rest(self, spent: float) -> None:
        now = time.monotonic()
        self._credit = min(self._credit + _SHARE * (now - self._credited_at), self._burst) - spent
        self._credited_at = now
        self._stopping.wait(max(-self._credit / _SHARE, _PAUSE))
