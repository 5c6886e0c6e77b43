"""Work out `until` in a node's spare time."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator

from ..analysis.figures import Figures
from ..deadline.cache import DeadlineCache, Job
from ..deadline.forecast import Forecast
from ..decision.advisor import Advice
from ..flight.situation import Situation
from ..model.errors import explained


class Deadlines:
    def __init__(self, on_news: Callable[[], None], on_error: Callable[[str], object]) -> None:
        """`on_news` is called when deadlines have been found that the latest advisory went without."""
        self._on_news, self._on_error = on_news, on_error
        self._cache, self._lock = DeadlineCache(), threading.Lock()

    def added_to(self, advice: Advice, basis: Figures | None, situation: Situation) -> Advice:
        try:
            with self._lock:
                return self._cache.added_to(advice, basis, situation)
        except Exception as error:
            self._on_error(f"the deadlines could not be checked: {explained(error)}")
            return advice

    def work_out(self) -> Iterator[None]:
        """All that are due, step by step, on another thread."""
        has_news = False
        while job := self._next_job():
            found = yield from self._done(job)
            with self._lock:
                has_news |= self._cache.file(job, found)
            yield
        if has_news:
            self._on_news()

    def _next_job(self) -> Job | None:
        with self._lock:
            return self._cache.next_job()

    def _done(self, job: Job) -> Generator[None, None, Forecast | None]:
        steps = job.steps()
        while self._cache.job is job:
            try:
                next(steps)
            except StopIteration as stop:
                found: Forecast = stop.value
                return found
            except Exception as error:
                self._on_error(f"the deadline of {job.name} could not be worked out: {explained(error)}")
                return None
            yield
        return None
