"""Open-PSA's law of a component that is tested at intervals, for arrays of trials.

It is in closed form. The point figure comes from matrix exponentials in `formats/openpsa/laws.py`; a model's hash holds
that to the last bit.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def periodic_test(*arguments: Any) -> Floats:
    """The unavailability, in any of the format's three forms."""
    values = np.broadcast_arrays(*(np.asarray(argument, dtype=float) for argument in arguments))
    if len(values) == 4:
        rate, period, first, time = values
        since_test = (time - first) % period
        unseen = np.where(time <= first, time, np.where(since_test == 0, period, since_test))
        return np.asarray(-np.expm1(-rate * unseen))
    if len(values) == 5:
        rate, repair, period, first, time = values
        return periodic_test(rate, rate, repair, period, first, 0, 0, 1, 1, 0, time)
    return _tested(*values)


def _tested(*values: Floats) -> Floats:
    """A chain over (available, failed unseen, in repair). One that is in repair as a test starts is not tested."""
    rate, rate_in_test, repair, period, first, test_fails, test_lasts = values[:7]
    available_in_test, coverage, bad_restart, time = values[7:]

    def from_repair(span: Floats) -> list[Floats]:
        gap = np.abs(repair - rate)
        effective_span = np.where(gap > 0, -np.expm1(-gap * span) / np.where(gap > 0, gap, 1), span)
        available = (1 - bad_restart) * repair * np.exp(-np.minimum(rate, repair) * span) * effective_span
        return [available, np.maximum(-np.expm1(-repair * span) - available, 0), np.exp(-repair * span)]

    def waiting(span: Floats) -> Floats:
        return _matrix([np.exp(-rate * span), -np.expm1(-rate * span), 0], [0, 1, 0], from_repair(span))

    def testing(span: Floats) -> Floats:
        fails = test_fails - (1 - test_fails) * np.expm1(-rate_in_test * span)
        from_available = [1 - fails, fails * (1 - coverage), fails * coverage]
        return _matrix(from_available, [0, 1 - coverage, coverage], from_repair(span))

    periods, rest = np.divmod(np.maximum(time - first, 0), period)
    cycle = testing(test_lasts) @ waiting(period - test_lasts)
    state = waiting(first)[..., :1, :] @ _power(cycle, periods)
    after_test = (state @ testing(test_lasts) @ waiting(np.maximum(rest - test_lasts, 0)))[..., 0, 1:].sum(axis=-1)
    in_open_test = (state @ testing(rest))[..., 0, 1:].sum(axis=-1)
    in_closed_test = 1 - state[..., 0, 2] * from_repair(rest)[0]
    return np.select(
        [time <= first, rest > test_lasts, available_in_test != 0],
        [-np.expm1(-rate * time), after_test, in_open_test],
        in_closed_test,
    )


def _matrix(*rows: list[Any]) -> Floats:
    cells = np.broadcast_arrays(*(cell for row in rows for cell in row))
    return np.stack(cells, axis=-1).reshape(*cells[0].shape, 3, 3)


def _power(matrix: Floats, exponent: Floats) -> Floats:
    """By squaring, since each trial may have an exponent of its own."""
    result = np.broadcast_to(np.eye(3), matrix.shape)
    exponent = np.where(np.isfinite(exponent), exponent, 0)  # of a period of 0, whose answer is NaN anyway
    while np.any(exponent >= 1):
        exponent, odd = np.divmod(exponent, 2)
        result = np.where(np.asarray(odd == 1)[..., None, None], result @ matrix, result)
        matrix = matrix @ matrix
    return result
