"""What the operations of a formula do to arrays of trials. A rate or a time that is drawn below 0 counts as 0."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from statistics import NormalDist
from typing import Any

import numpy as np

from .periodic_test import Floats, periodic_test

_TINY = 1e-300


def _exponential(rate: Floats, time: Floats) -> Any:
    return -np.expm1(-rate * time)


def _glm(on_demand: Floats, rate: Floats, repair: Floats, time: Floats) -> Any:
    total = rate + repair
    return on_demand * np.exp(-total * time) + rate / np.maximum(total, _TINY) * _exponential(total, time)


def _weibull(scale: Floats, shape: Floats, shift: Floats, time: Floats) -> Any:
    worn = np.maximum(time - shift, 0) / np.maximum(scale, _TINY)
    return -np.expm1(-(worn ** np.maximum(shape, _TINY)))


def _switch(*values: Floats) -> Any:
    return np.select([condition != 0 for condition in values[:-1:2]], values[1::2], values[-1])


def _not_negative(law: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: law(*(np.maximum(value, 0) for value in values))


def _folded(operation: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: reduce(operation, values)


_SAME_NAME = ("cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt", "ceil", "floor", "abs")

OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _SAME_NAME},
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
    "neg": np.negative,
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "mod": np.fmod,
    "pow": np.power,
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": lambda *values: np.mean(values, axis=0),
    "not": np.logical_not,
    "and": lambda *values: np.all(values, axis=0),
    "or": lambda *values: np.any(values, axis=0),
    "switch": _switch,
    "exponential": _not_negative(_exponential),
    "GLM": _not_negative(_glm),
    "Weibull": _weibull,
    "periodic-test": _not_negative(periodic_test),
}


def _uniform(rng: np.random.Generator, low: Floats, high: Floats) -> Any:
    return low + (high - low) * rng.random(len(low))


def _normal(rng: np.random.Generator, mean: Floats, deviation: Floats) -> Any:
    return rng.normal(mean, np.maximum(deviation, 0))


def _lognormal(rng: np.random.Generator, *values: Floats) -> Any:
    """Given by its mean, an error factor and that factor's level, or by the mean and deviation of its logarithm."""
    if len(values) == 2:
        return np.exp(_normal(rng, *values))
    mean, error_factor, level = values
    levels, which = np.unique(level, return_inverse=True)
    scores = np.array([NormalDist().inv_cdf(one) if 0.5 < one < 1 else np.nan for one in levels])
    deviation = np.log(np.maximum(error_factor, 1)) / scores[which]
    return mean * np.exp(deviation * rng.standard_normal(len(mean)) - deviation**2 / 2)


def _gamma(rng: np.random.Generator, shape: Floats, scale: Floats) -> Any:
    return rng.gamma(np.maximum(shape, 0), np.maximum(scale, 0))


def _beta(rng: np.random.Generator, alpha: Floats, beta: Floats) -> Any:
    return rng.beta(np.maximum(alpha, _TINY), np.maximum(beta, _TINY))


def _histogram(rng: np.random.Generator, lower: Floats, *bins: Floats) -> Any:
    """Each bin is an upper bound and a value, and is as likely as it is wide."""
    bounds, values = bins[::2], bins[1::2]
    place = _uniform(rng, lower, bounds[-1])
    return np.select([place <= bound for bound in bounds], values, values[-1])


DEVIATES: dict[str, Callable[..., Any]] = {
    "uniform-deviate": _uniform,
    "normal-deviate": _normal,
    "lognormal-deviate": _lognormal,
    "gamma-deviate": _gamma,
    "beta-deviate": _beta,
    "histogram": _histogram,
}
