"""Split a common-cause group's probability among the subsets of its members that fail together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from ...model.errors import unknown_name
from ..xml_file import Element
from .definitions import Definitions
from .expressions import Expressions, Scope
from .uncertain import as_probability, at_point

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
SUBSET_LIMIT = 5000


def subsets(
    group: Element, scope: Scope, members: list[str], definitions: Definitions, expressions: Expressions
) -> Iterator[tuple[tuple[str, ...], float]]:
    """Each subset that can fail, with its share of a member's total probability."""
    model, size = group.get("model"), len(members)
    written = [
        f
        for child in group.children
        for f in (child.children if child.tag == "factors" else [child])
        if f.tag == "factor"
    ]
    if model not in MODELS:
        return definitions.refuse(group, unknown_name("common-cause model", model, MODELS))
    if size < 2 or not written:
        return definitions.refuse(group, "a common-cause group needs two or more members, and its factors")
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    factors, level = {}, lowest - 1
    for factor in written:
        text = factor.get("level", str(level + 1))
        level = size if model == "beta-factor" else int(text) if text.isdecimal() and len(text) < 9 else 0
        if not lowest <= level <= size or level in factors or len(factor.children) != 1:
            return definitions.refuse(
                factor, f"expected one factor for each level from {lowest} to {size}, each one expression"
            )
        factors[level] = expressions.value(factor.children[0], scope)
        if factors[level] < 0 or factors[level] > 1:
            return definitions.refuse(factor, f"the factor {factors[level]:g} is not between 0 and 1")
    if len(factors) != max(factors) - lowest + 1 or (lowest == 1 and not any(factors.values())):
        return definitions.refuse(group, f"the factors must go from level {lowest} with no gap, and not all be 0")
    if model == "phi-factor" and abs(sum(factors.values()) - 1) > 1e-4:
        definitions.warn(group, "the phi factors do not add up to 1")
    shares = _shares(model, factors, size)
    if sum(math.comb(size, k) for k in shares) > SUBSET_LIMIT:
        return definitions.refuse(
            group, f"this group has more subsets than the limit of {SUBSET_LIMIT:,}; use fewer levels"
        )
    for k, share in shares.items():
        yield from ((subset, share) for subset in combinations(members, k))


def _shares(model: str, factors: dict[int, float], size: int) -> dict[int, float]:
    """By the size of the subset, for those that can fail. A factor that is drawn is cut off at 0 and 1."""
    points = {level: float(factor) for level, factor in factors.items()}
    drawn = {level: as_probability(factor) for level, factor in factors.items()}
    shares = {
        k: at_point(_share(model, drawn, k, size), _share(model, points, k, size)) for k in range(1, max(factors) + 1)
    }
    return {k: share for k, share in shares.items() if share != 0}


def _share(model: str, factors: dict[int, float], k: int, size: int) -> float:
    if model == "beta-factor":
        return factors[size] if k == size else 1 - factors[size] if k == 1 else 0.0
    if model == "phi-factor":
        return factors[k]
    ways = min(math.comb(size - 1, k - 1), 10**300)
    if model == "MGL":
        return math.prod(factors[i] for i in range(2, k + 1)) * (1 - factors.get(k + 1, 0.0)) / ways
    return k * factors[k] / sum(i * alpha for i, alpha in factors.items()) / ways
