"""The format's operations, built-in laws and random deviates, as functions of their arguments' values."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise


def _not_negative(*values: float) -> None:
    if min(values) < 0:
        raise ValueError("a rate, time or probability is negative")


def _exponential(rate: float, time: float) -> float:
    _not_negative(rate, time)
    return -math.expm1(-rate * time)


def _glm(on_demand: float, rate: float, repair: float, time: float) -> float:
    _not_negative(on_demand, rate, repair, time)
    total = rate + repair
    return on_demand * math.exp(-total * time) + (rate / total * _exponential(total, time) if total else 0.0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _not_negative(scale, shape, time)
    return -math.expm1(-((max(time - shift, 0.0) / scale) ** shape))


def _periodic_test(*values: float) -> float:
    if len(values) == 4:
        rate, period, first, time = values
        _not_negative(*values)
        return _exponential(rate, time if time <= first else (time - first) % period or period)
    if len(values) == 5:
        rate, repair, period, first, time = values
        return _tested(rate, rate, repair, period, first, 0, 0, 1, 1, 0, time)
    return _tested(*values)


def _tested(
    rate: float,
    rate_in_test: float,
    repair: float,
    period: float,
    first: float,
    test_fails: float,
    test_lasts: float,
    available_in_test: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> float:
    """A chain over (available, failed unseen, in repair). One that is in repair as a test starts is not tested."""
    import numpy as np
    from scipy.linalg import expm

    _not_negative(
        rate, rate_in_test, repair, period, first, test_fails, test_lasts, period - test_lasts, coverage, bad_restart
    )
    if time <= first:
        return _exponential(rate, time)
    flows = np.array([[-rate, rate, 0], [0, 0, 0], [repair * (1 - bad_restart), repair * bad_restart, -repair]])

    def test(span: float) -> np.ndarray:
        fails = test_fails + (1 - test_fails) * _exponential(rate_in_test, span)
        return np.array(
            [[1 - fails, fails * (1 - coverage), fails * coverage], [0, 1 - coverage, coverage], expm(flows * span)[2]]
        )

    periods, rest = divmod(time - first, period)
    cycle = test(test_lasts) @ expm(flows * (period - test_lasts))
    state = expm(flows * first)[0] @ np.linalg.matrix_power(cycle, int(periods))
    if rest > test_lasts:
        return float((state @ test(test_lasts) @ expm(flows * (rest - test_lasts)))[1:].sum())
    return float((state @ test(rest))[1:].sum() if available_in_test else 1 - state[2] * test(rest)[2, 0])


def _lognormal(*values: float) -> float:
    """Its mean: given with an error factor and a level, or else by the mean and deviation of the logarithm."""
    return values[0] if len(values) == 3 else math.exp(values[0] + values[1] ** 2 / 2)


def _histogram(lower: float, *bins: float) -> float:
    """Each bin is an upper bound and a value, and is as likely as it is wide."""
    widths = [high - low for low, high in pairwise((lower, *bins[::2]))]
    if min(widths) <= 0:
        raise ValueError("its bounds must rise")
    return sum(width * value for width, value in zip(widths, bins[1::2], strict=True)) / sum(widths)


def why_not_drawn(tag: str, values: Sequence[float]) -> str:
    """What is wrong with a deviate that has a mean, if anything is."""
    if tag == "uniform-deviate" and values[0] > values[1]:
        return "its bounds must rise"
    if tag in ("normal-deviate", "lognormal-deviate") and len(values) == 2 and values[1] < 0:
        return "its deviation is negative"
    if tag == "lognormal-deviate" and len(values) == 3 and not (values[1] >= 1 and 0.5 < values[2] < 1):
        return "it needs an error factor of 1 or more, and a level between 0.5 and 1"
    if tag in ("gamma-deviate", "beta-deviate") and min(values) <= 0:
        return "its arguments must be positive"
    return ""


def has_no_width(tag: str, values: Sequence[float]) -> bool:
    if tag == "lognormal-deviate" and len(values) == 3:
        return values[0] == 0 or values[1] == 1
    if tag in ("normal-deviate", "lognormal-deviate"):
        return values[1] == 0
    return tag == "uniform-deviate" and values[0] == values[1]


def is_deviate(tag: str) -> bool:
    return tag.endswith("-deviate") or tag == "histogram"


_MANY = range(1, 1 << 30)
_UNARY = (
    "acos",
    "asin",
    "atan",
    "cos",
    "cosh",
    "exp",
    "log",
    "log10",
    "sin",
    "sinh",
    "tan",
    "tanh",
    "sqrt",
    "ceil",
    "floor",
)
_COMPARISONS = {
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}

# tag -> how many arguments it takes, and what it does with them
OPERATIONS: dict[str, tuple[range | tuple[int, ...], Callable[..., float]]] = {
    **{name: ((1,), getattr(math, name)) for name in _UNARY},
    **{name: ((2,), compare) for name, compare in _COMPARISONS.items()},
    "pi": ((0,), lambda: math.pi),
    "neg": ((1,), operator.neg),
    "abs": ((1,), abs),
    "add": (_MANY, lambda *values: math.fsum(values)),
    "sub": (_MANY, lambda *values: reduce(operator.sub, values)),
    "mul": (_MANY, lambda *values: math.prod(values)),
    "div": (_MANY, lambda *values: reduce(operator.truediv, values)),
    "mod": ((2,), math.fmod),
    "pow": ((2,), math.pow),
    "min": (_MANY, lambda *values: min(values)),
    "max": (_MANY, lambda *values: max(values)),
    "mean": (_MANY, lambda *values: math.fsum(values) / len(values)),
    "not": ((1,), operator.not_),
    "and": (_MANY, lambda *values: all(values)),
    "or": (_MANY, lambda *values: any(values)),
    "exponential": ((2,), _exponential),
    "GLM": ((4,), _glm),
    "Weibull": ((4,), _weibull),
    "periodic-test": ((4, 5, 11), _periodic_test),
    "uniform-deviate": ((2,), lambda low, high: (low + high) / 2),
    "normal-deviate": ((2,), lambda mean, _: mean),
    "lognormal-deviate": ((2, 3), _lognormal),
    "gamma-deviate": ((2,), operator.mul),
    "beta-deviate": ((2,), lambda alpha, beta: alpha / (alpha + beta)),
    "histogram": (range(3, 1 << 30, 2), _histogram),
}
