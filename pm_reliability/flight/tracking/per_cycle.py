"""Keep what follows from a life cycle. A node asks many times between two changes, of every platform."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from ...model.mission import Model

_Answer = TypeVar("_Answer")


def per_cycle(work_out: Callable[[Model, Any], _Answer]) -> Callable[[Model, Any], _Answer]:
    """A cycle and a model never change, so the answer for each platform's latest cycle is kept."""
    latest: dict[str, tuple[Model, object, _Answer]] = {}

    @wraps(work_out)
    def answer(model: Model, cycle: Any) -> _Answer:
        known = latest.get(cycle.platform)
        if known is None or known[0] is not model or known[1] is not cycle:
            known = latest[cycle.platform] = (model, cycle, work_out(model, cycle))
        return known[2]

    return answer
