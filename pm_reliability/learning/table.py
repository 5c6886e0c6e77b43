"""The table that `rates:` reads."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import replace

from ..model.lifetime import Component, Law
from ..model.mission import SECONDS, Model
from .counting import Tally, components_of

COLUMNS = ("Vehicle", "Component", "Failure mode", "Failures", "Exposure (h)")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NOT_TEXT = re.compile(rf"(?is)[\W\d].*|true|false|({_MONTHS})[a-z]*\W*\d+")  # a formula, a number or a date


def why_left_out(owner: str, component: Component, tally: Tally) -> str:
    """Of a component that has exposure: why a row would misstate it, if it would."""
    if not owner:
        return "it is shared, and a table is of one vehicle's own parts"
    if component.markov:
        return "it is a Markov module"
    if any(replace(law, rate=0.0, age=0.0, endurance=None, spread=None) != Law() for law in component.laws):
        return "its law is not a constant rate"
    if any(law.endurance and not law.rate for law in component.laws):
        return "it has an endurance in place of a rate"
    if unwatched := [mode for mode, count in tally.modes.items() if not count.exposure]:
        return f"no rule watched its mode {', '.join(unwatched)}"
    return ""


def rows_of(model: Model, tallies: Mapping[tuple[str, str], Tally]) -> list[dict[str, str]]:
    rows = []
    for (owner, name), component in components_of(model).items():
        tally = tallies[owner, name]
        if tally.exposure and not why_left_out(owner, component, tally):
            for mode, count in (tally.modes or {"": tally}).items():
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
    return f"{text}0" if re.fullmatch(r"\d+\.\d{3}", text) else text


def _as_text(name: str) -> str:
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name
