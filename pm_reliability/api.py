"""The library's public face. Observations go in as a file has them, and plain data classes come out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path

from .analysis.engine import Engine
from .analysis.figures import Figures, assess
from .analysis.importance import Importance, importance
from .analysis.prepare import after_switches, compile_each, compile_spare, needed
from .deadline.until import with_until
from .decision.advisory import Advisory, advisory, with_breakdown
from .decision.next_failure import NextFailure, next_failures
from .decision.sets import load_solver
from .formats import quantities
from .formats.cache_files import cache_folder, load_cache
from .formats.document import collector_paused
from .formats.model.observations import observations_from
from .model.mission import Model

Observations = Iterable[Mapping[str, object]]


class Analyzer:
    """Analyses one model at any time of the flight. Keep it: its diagrams are built once."""

    def __init__(self, model: Model, *, cache: str | Path | None = None) -> None:
        """Uses what `pm-reliability compile` left in the folder `cache`, or in the usual one."""
        self._engine = Engine(model)
        load_cache(self._engine, cache_folder(cache))

    def compile(self) -> None:
        """Build the diagrams of every phase and alternative, and of flying those, now and not when first needed."""
        load_solver(self._engine)
        for _ in chain(compile_each(needed(self._engine)), compile_spare(after_switches(self._engine))):
            pass

    def analyze(self, at: float | str = 0, observations: Observations = (), *, summary: bool = False) -> Advisory:
        """The figures and the advice at time `at`. With `summary`, no breakdown and no `until`."""
        with collector_paused():
            figures = self._figures(at, observations)
            result = advisory(figures)
            return result if summary else with_until(with_breakdown(result, figures), figures)

    def importance(self, at: float | str = 0, observations: Observations = ()) -> dict[str, Importance]:
        """Each component's importance measures, by its full name."""
        return importance(self._figures(at, observations))

    def what_if(self, at: float | str = 0, observations: Observations = (), *, platform: str = "") -> list[NextFailure]:
        """For each component, the figure and the advice that its failure at `at` would bring, the worst first."""
        return next_failures(self._figures(at, observations), [platform] if platform else ())

    def _figures(self, at: float | str, observations: Observations) -> Figures:
        model = self._engine.model
        if not (isinstance(at, float) and 0 <= at < math.inf):
            at = quantities.time_argument("at", str(at), model.seconds)
        return assess(self._engine, float(at), observations_from(observations, model))
