"""The table that `rates:` reads."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping

from ..model.lifetime import Component
from ..model.mission import SECONDS, Model
from .counting import Count, Tally, components_of

COLUMNS = ("Vehicle", "Component", "Failure mode", "Failures", "Exposure (h)")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NOT_TEXT = re.compile(rf"(?is)[\W\d].*|true|false|({_MONTHS})[a-z]*\W*\d+")  # a formula, a number or a date


def why_left_out(owner: str, component: Component, tally: Tally) -> str:
    """Of a component that has exposure: why a row would misstate it, if it would."""
    if not owner:
        return "it is shared, and a table is of one vehicle's own parts"
    if component.markov:
        return "it is a Markov module"
    watched = [law for mode, law in zip(component.modes, component.laws, strict=True) if _count(tally, mode).exposure]
    if any(law.rate_in or law.weibull or law.cdf for law in watched):
        return "its hazard changes with the task or with age"
    if any((law.endurance or law.probability) and not law.rate for law in watched):
        return "it has an endurance or a probability in place of a rate"
    return ""


def is_told_in_part(component: Component, tally: Tally) -> bool:
    """Whether the model says more of it than its rows do."""
    has_more = any(law.endurance or law.probability for law in component.laws)
    return has_more or not all(count.exposure for count in tally.modes.values())


def _count(tally: Tally, mode: str) -> Count:
    return tally.modes[mode] if mode else tally


def rows_of(model: Model, tallies: Mapping[tuple[str, str], Tally]) -> list[dict[str, str]]:
    rows = []
    for (owner, name), component in components_of(model).items():
        tally = tallies[owner, name]
        if tally.exposure and not why_left_out(owner, component, tally):
            watched = {mode: _count(tally, mode) for mode in component.modes if _count(tally, mode).exposure}
            for mode, count in watched.items():
                figures = str(count.failures), _hours(count.exposure)
                rows.append(dict(zip(COLUMNS, (*map(_as_text, (owner, name, mode)), *figures), strict=True)))
    return rows


def table_text(model: Model, rows: list[dict[str, str]]) -> str:
    needless = {"Vehicle": len(model.vehicles) == 1, "Failure mode": not any(row["Failure mode"] for row in rows)}
    text = io.StringIO()
    columns = [column for column in COLUMNS if not needless.get(column)]
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _hours(seconds: float) -> str:
    """Never with three decimals, which could be read as thousands."""
    text = f"{seconds / SECONDS['h']:.9g}"
    return f"{text}0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) else text


def _as_text(name: str) -> str:
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name
