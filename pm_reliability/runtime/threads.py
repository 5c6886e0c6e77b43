"""Run a node's runtime on threads of its own: one advises, and two use its spare time.

The thread that takes messages only files them. So a slow analysis loses none of them, and that thread is free to call
`Runtime.stand_in`, which says UNKNOWN in place of an old CONTINUE.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Callable, Iterable, Iterator

from ..model.errors import InputError, explained
from ..model.mission import Subject
from .precompiler import Precompiler
from .runtime import Runtime
from .spare_time import SpareTime

POLL = 0.05  # seconds between looks at what time alone can change


class Threads:
    def __init__(self, runtime: Runtime, gates: Iterable[Subject], on_death: Callable[[], None]) -> None:
        """`gates` are those that rules name. Without its worker a node can say nothing, so `on_death` should end it."""
        self._runtime, self._monitor, self._on_death = runtime, runtime.monitor, on_death
        engine, self._log_error = runtime.advisor.engine, runtime.outlet.log_error
        runtime.deadlines, runtime.busy_since = runtime.cache.holding, runtime.monitor.clock.real()
        self._worker = threading.Thread(target=self._run, daemon=True)
        self._precompiler = Precompiler(engine, gates)
        self._for_deadlines = SpareTime(
            lambda: runtime.cache.work_out(self._on_deadlines, self._log_error), len(engine.scope)
        )
        self._for_diagrams = SpareTime(self._compile_spare, len(engine.scope))
        self._has_deadlines = False  # that the latest advisory went without
        self._was_for_deadlines = False  # the latest advisory was; so they cannot set off one after another

    def _on_deadlines(self) -> None:
        self._has_deadlines = not self._was_for_deadlines
        self._monitor.news.set()

    def start(self) -> None:
        self._for_deadlines.start()
        self._for_diagrams.start()
        self._worker.start()

    def _run(self) -> None:
        try:
            while self._compile_one() and not self._runtime.is_stopping:
                pass
            gc.collect()
            gc.freeze()  # collecting all that start-up made would hold up an advisory for tens of milliseconds
            while not self._runtime.is_stopping:
                self._take_turn()
        finally:
            if not self._runtime.is_stopping:
                self._on_death()

    def _take_turn(self) -> None:
        runtime, monitor = self._runtime, self._monitor
        monitor.news.clear()
        if advice := runtime.step(force=self._has_deadlines, on_update=self._on_update):
            figures = advice.verdict.figures
            self._for_diagrams.resume(has_work=figures is not None and self._precompiler.follow(figures.flight))
            self._for_deadlines.resume()
        elif runtime.busy_since is None:
            runtime.busy_since = monitor.clock.real()
            has_more = self._compile_one()
            runtime.busy_since = None
            if has_more:
                return
        monitor.news.wait(max(min(POLL, monitor.really_updated_at + monitor.period - monitor.clock.real()), 0.001))

    def _on_update(self) -> None:
        self._for_deadlines.pause()
        self._for_diagrams.pause()
        self._was_for_deadlines, self._has_deadlines = self._has_deadlines, False

    def _compile_one(self) -> bool:
        try:
            return self._precompiler.compile_needed()
        except InputError as error:
            self._log_error(str(error))
            return False

    def _compile_spare(self) -> Iterator[None]:
        try:
            while self._precompiler.compile_spare():
                yield
        except Exception as error:
            self._log_error(f"some diagrams could not be compiled ahead: {explained(error)}")

    def stop(self) -> None:
        self._runtime.is_stopping = True
        self._monitor.news.set()
        self._worker.join(2.0)
        self._for_deadlines.stop()
        self._for_diagrams.stop()
        self._runtime.stop(can_analyse=not self._worker.is_alive())
