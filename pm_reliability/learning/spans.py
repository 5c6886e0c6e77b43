"""Stretches of time, in order and apart."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

_MOST = 128  # that `extend` keeps


class Span(NamedTuple):
    begin: float
    end: float


Spans = list[Span]


def extend(spans: Spans, begin: float, end: float) -> None:
    """Add a stretch near the end. If they grow too many, the nearest two become one of the same total length."""
    if end <= begin:
        return
    if spans and spans[-1].begin <= begin <= spans[-1].end:
        spans[-1] = Span(spans[-1].begin, max(end, spans[-1].end))
        return
    spans[:] = union([*spans, Span(begin, end)])
    if len(spans) > _MOST:
        place = min(range(_MOST // 2), key=lambda place: spans[place + 1].begin - spans[place].end)
        first = spans[place].begin
        spans[place : place + 2] = [Span(first, first + length(spans[place : place + 2]))]


def union(spans: Iterable[Span]) -> Spans:
    joined: Spans = []
    for span in sorted(spans):
        if joined and span.begin <= joined[-1].end:
            joined[-1] = Span(joined[-1].begin, max(span.end, joined[-1].end))
        elif span.end > span.begin:
            joined.append(span)
    return joined


def within(spans: Iterable[Span], limits: Spans) -> Spans:
    return union(Span(max(span.begin, limit.begin), min(span.end, limit.end)) for span in spans for limit in limits)


def without(spans: Iterable[Span], holes: Iterable[Span]) -> Spans:
    edges = [-math.inf, *(edge for hole in union(holes) for edge in hole), math.inf]
    return within(spans, list(map(Span, edges[::2], edges[1::2])))


def shifted(spans: Iterable[Span], seconds: float) -> Spans:
    return [Span(span.begin + seconds, span.end + seconds) for span in spans]


def length(spans: Iterable[Span]) -> float:
    return sum(span.end - span.begin for span in spans)
