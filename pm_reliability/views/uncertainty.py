"""The band that unsure rates give, in words."""

from __future__ import annotations

from ..analysis.uncertainty.bands import Band, Uncertainty
from .text import printable, risk, share, table

IN_FORCE = "plan in force"
_MOST_RATES = 10
_MOST_NAMES = 12
_LEAST_SHARE = 0.0005  # less would read as 0.0%


def plans(result: Uncertainty) -> list[tuple[str, Band]]:
    return [(IN_FORCE, result), *result.alternatives.items()]


def worth_measuring(result: Uncertainty) -> list[tuple[str, float]]:
    return [(name, part) for name, part in result.components.items() if part >= _LEAST_SHARE][:_MOST_RATES]


def taken_as_certain(result: Uncertainty) -> str:
    """Empty if every law is unsure."""
    if not result.certain:
        return ""
    names = ", ".join(result.certain[:_MOST_NAMES])
    if len(result.certain) > _MOST_NAMES:
        names += f" and {len(result.certain) - _MOST_NAMES} more"
    return (
        f"Taken as certain, wholly or in part: {names}. Without the unsure laws the risk would be "
        f"{risk(result.certain_unreliability)} of the {risk(result.unreliability)}."
    )


def summary(result: Uncertainty, is_lost: bool) -> str:
    low, _, high = result.percentiles.values()
    lines = [
        f"Mission unreliability {risk(result.unreliability)}: 90% band {risk(low)} to {risk(high)}, "
        f"mean {risk(result.mean)}",
        f"The chance that it is really over the threshold of {risk(result.threshold)} is "
        f"{share(result.over_threshold)}.",
    ]
    if is_lost:
        lines.append("A required phase has failed already, whatever the rates are.")
    rows = (
        [name, risk(band.unreliability), *map(risk, band.percentiles.values()), share(band.over_threshold)]
        for name, band in plans(result)
    )
    lines += ["", table(["Plan", "Point figure", "5%", "Median", "95%", "Over the threshold"], rows)]
    if rates := worth_measuring(result):
        shares = ([name, share(part)] for name, part in rates)
        lines += ["", table(["Most worth measuring", "Share of the variance"], shares)]
    if result.components and result.certain and not is_lost:
        lines += ["", printable(taken_as_certain(result))]
    return "\n".join(lines)
