"""The thread that works out `until`. It stands still while an advisory is being worked out."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from ..analysis.figures import Figures
from ..flight.advisor import Advice
from ..flight.countdown import Countdown, Job
from ..flight.forecast import Forecast
from ..flight.situation import Situation
from ..model.errors import explained

_SHARE = 0.1  # of a core, in the long run
_BURST = 3.0  # seconds of CPU that may be spent at once
_PAUSE = 2e-4  # seconds between steps, in which the other threads have the interpreter to themselves


class Deadlines:
    def __init__(self, on_news: Callable[[], None], on_error: Callable[[str], object]) -> None:
        """`on_news` is called when deadlines have been found that the latest advisory went without."""
        self._on_news, self._on_error = on_news, on_error
        self._countdown, self._lock = Countdown(), threading.Lock()
        self._may_run = threading.Event()
        self._has_work = threading.Event()
        self._stopping = False
        self._credit, self._credited_at = _BURST, time.monotonic()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def pause(self) -> None:
        self._may_run.clear()

    def resume(self) -> None:
        """Call it once the advisory is out, which even waking this thread would delay."""
        self._may_run.set()
        self._has_work.set()

    def added_to(self, advice: Advice, basis: Figures | None, situation: Situation) -> Advice:
        try:
            with self._lock:
                return self._countdown.added_to(advice, basis, situation)
        except Exception as error:
            self._on_error(f"the deadlines could not be checked: {explained(error)}")
            return advice

    def stop(self) -> None:
        self._stopping = True
        self._has_work.set()
        self._may_run.set()
        self._thread.join(1.0)

    def _run(self) -> None:
        while self._has_work.wait() and self._may_run.wait() and not self._stopping:
            self._has_work.clear()
            has_news = False
            while job := self._next_job():
                found = self._done(job)
                with self._lock:
                    has_news |= self._countdown.file(job, found)
            if has_news and not self._stopping:
                self._on_news()

    def _next_job(self) -> Job | None:
        with self._lock:
            return None if self._stopping else self._countdown.next_job()

    def _done(self, job: Job) -> Forecast | None:
        steps = job.steps()
        while self._may_run.wait() and self._countdown.job is job and not self._stopping:
            began = time.thread_time()
            try:
                next(steps)
            except StopIteration as stop:
                found: Forecast = stop.value
                return found
            except Exception as error:
                self._on_error(f"the deadline of {job.name} could not be worked out: {explained(error)}")
                return None
            self._rest(time.thread_time() - began)
        return None

    def _rest(self, spent: float) -> None:
        now = time.monotonic()
        self._credit = min(self._credit + _SHARE * (now - self._credited_at), _BURST) - spent
        self._credited_at = now
        time.sleep(max(-self._credit / _SHARE, _PAUSE))
