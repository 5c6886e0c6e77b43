"""Hazards that change with age: Weibull and tabulated laws."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..diagram.table import Floats
from ..model.lifetime import Law
from .endurance import Charge

CERTAIN = 1e4  # a cumulative hazard that leaves no survivor, in place of infinity

# Tanh-sinh nodes on (0, 1). They crowd towards both ends, where a hazard may be infinite.
_STEPS = np.arange(-5.5, 3.0, 1 / 32)
_NODES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.cosh(_STEPS) * _NODES / (1 + np.exp(np.pi * np.sinh(_STEPS)))


def cumulative_hazard(law: Law, age: Floats, span: Floats) -> Floats:
    """The hazard gathered from `age` to `age + span`, without cancellation. No point of a table lies inside."""
    total = np.zeros(np.broadcast(age, span).shape)
    with np.errstate(all="ignore"):
        if law.weibull:
            shape, scale = law.weibull
            total += ((age + span) / scale) ** shape * -np.expm1(-shape * np.log1p(span / age))
        if law.cdf:
            slope, alive = _table(law, age, span)
            share = slope * span / alive
            total += np.where(share > 1 - 1e-13, CERTAIN, -np.log1p(-share)) * (slope > 0)
    return np.where(total > 0, np.minimum(total, CERTAIN), 0.0)


def _table(law: Law, age: Floats, span: Floats) -> tuple[Floats, Floats]:
    """A table's slope over each span, and its survival at the span's start."""
    ages, failed = np.array([(0.0, 0.0), *law.cdf]).T
    slopes = np.append(np.diff(failed) / np.diff(ages), 0.0)
    return slopes[np.searchsorted(ages, age + span / 2, side="right") - 1], 1 - np.interp(age, ages, failed)


def _hazard(law: Law, age: Floats, span: Floats, offset: Floats) -> Floats:
    rate = np.zeros(offset.shape)
    if law.weibull:
        shape, scale = law.weibull
        rate += shape / scale * ((age + offset) / scale) ** (shape - 1)
    if law.cdf:
        slope, alive = _table(law, age, span)
        rate += np.where(slope > 0, slope / (alive - slope * offset), 0.0)
    return rate


def first_failure_shares(
    laws: Sequence[Law],
    rates: Floats,
    wearing: NDArray[np.bool_],
    charges: Mapping[int, Charge],
    since: Floats,
    span: Floats,
) -> Floats:
    """[scenario, mode, interval]: which of several competing modes a failure in each interval is in.

    `rates` are the constant hazards, `wearing` is true where a mode's wear applies, and `since` is the time since the
    platform's start. The hazards are not proportional, so each mode's density is integrated numerically.
    """
    since, span = since[:, None], span[:, None]
    offset = span * _NODES
    with np.errstate(all="ignore"):
        on = wearing[:, :, None]
        hazard = np.where(on, [_hazard(law, law.age + since, span, offset) for law in laws], 0.0)
        gathered = np.where(on, [cumulative_hazard(law, law.age + since, offset) for law in laws], 0.0).sum(0)
        for mode, charge in charges.items():
            hazard[mode] += charge.hazard(offset)
            gathered += charge.gathered(offset)
        alive = np.exp(-gathered - rates.sum(1)[..., None] * offset)
        density = np.nan_to_num((hazard + rates[..., None]) * alive[:, None], nan=0.0, posinf=0.0)
        prob = np.maximum(density, 0.0) @ _WEIGHTS
        return np.nan_to_num(prob / prob.sum(1, keepdims=True))
