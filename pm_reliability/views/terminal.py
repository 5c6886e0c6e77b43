"""Results as tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from ..analysis.breakdown import PhaseRisk
from ..analysis.failure_modes import Failure, FailureMode
from ..analysis.importance import Importance
from ..decision.advisory import Advisory, AlternativeRisk
from ..decision.next_failure import NextFailure
from ..model.mission import SECONDS
from .text import clock, factor, printable, risk, share, table

_DECIMALS = {"s": 0, "min": 2, "h": 4}
_SET_WIDTH = 40  # characters, past which the name of a set goes on in the next line


def label(advice: str) -> str:
    return advice.upper().replace("_", " ")


def in_full(advisory: Advisory) -> str:
    """The reason, and the warnings that it does not have."""
    more = [f"Warning: {warning}." for warning in advisory.warnings if warning not in advisory.reason]
    return printable(" ".join([advisory.reason, *more]))


def advisory_line(at: float, advisory: Advisory, unit: str) -> str:
    """One line of a timeline."""
    return f"{at:8.{1 if unit == 's' else 3}f} {unit}  {label(advisory.advice):<14}  {in_full(advisory)}"


def analysis(advisory: Advisory, unit: str) -> str:
    head = [
        f"{label(advisory.advice)} at {advisory.at:g} {unit}: mission unreliability {risk(advisory.unreliability)}",
        advisory.reason,
        *(f"Warning: {warning}." for warning in advisory.warnings),
    ]
    times = [f"From ({unit})", f"To ({unit})", "Failure", "Transition", "In phase"]
    tables: list[tuple[list[str], list[list[str]]]] = [
        _alternatives(advisory, unit),
        (
            ["Platform", "Flying", "Unreliability"],
            [[name, one.phase or "-", risk(one.unreliability)] for name, one in advisory.platforms.items()],
        ),
        (["Cause", "Probability"], [[name, share(chance)] for name, chance in advisory.causes.items()]),
        (["Contributor", "Share of the risk"], [[name, share(part)] for name, part in advisory.contributors.items()]),
        (
            ["Segment", *times],
            [
                [str(number), f"{s.start:g}", f"{s.end:g}", risk(s.failure), risk(s.transition), risk(s.in_phase)]
                for number, s in enumerate(advisory.segments, 1)
            ],
        ),
        (
            ["Phase", *times],
            [
                [
                    _phase_name(name, p),
                    f"{p.start:g}",
                    f"{p.end:g}",
                    risk(p.failure),
                    risk(p.transition),
                    risk(p.in_phase),
                ]
                for name, platform in advisory.platforms.items()
                for p in platform.phases
            ],
        ),
    ]
    loss = [f"Expected loss: {advisory.expected_loss:.4g}"] if advisory.expected_loss else []
    return "\n\n".join(["\n".join(map(printable, head)), *(table(*one) for one in tables if one[1]), *loss])


def _alternatives(advisory: Advisory, unit: str) -> tuple[list[str], list[list[str]]]:
    header = ["Alternative", "Unreliability", "Acceptable"]
    rows = [[one.name, risk(one.unreliability), "yes" if one.acceptable else "no"] for one in advisory.alternatives]
    if any(one.until is not None or one.to_the_end for one in advisory.alternatives):
        header.append("Until")
        for row, alternative in zip(rows, advisory.alternatives, strict=True):
            row.append(_until(alternative, advisory.at, unit))
    return header, _with_sets_folded(rows, 0)


def _until(alternative: AlternativeRisk, at: float, unit: str) -> str:
    if alternative.until is None:
        return "the end" if alternative.to_the_end else "-"
    left = clock((alternative.until - at) * SECONDS[unit])
    return f"{alternative.until:.{_DECIMALS[unit]}f} {unit} (for another {left})"


def _with_sets_folded(rows: Iterable[list[str]], column: int) -> list[list[str]]:
    """A long set in that column takes several lines, so that it does not widen the table."""
    folded = []
    for row in rows:
        first, *members = row[column].split(" + ")
        lines = [first]
        for member in members:
            if len(f"{lines[-1]} + {member}") <= _SET_WIDTH:
                lines[-1] += f" + {member}"
            else:
                lines.append(f"  + {member}")
        folded.append([*row[:column], lines[0], *row[column + 1 :]])
        folded += [[line if place == column else "" for place in range(len(row))] for line in lines[1:]]
    return folded


def _phase_name(platform: str, phase: PhaseRisk) -> str:
    return f"{platform}.{phase.name}{'' if phase.required else ' (optional)'}"


def importance(measures: Mapping[str, Importance]) -> str:
    ranked = sorted(measures.items(), key=lambda item: -round(item[1].mission, 12))

    def peak(shares: list[float]) -> str:
        return f"{share(max(shares))} in {shares.index(max(shares)) + 1}" if max(shares, default=0) > 1e-12 else "-"

    return table(
        ["Component", "Mission", "Top transition", "Top in phase", "Birnbaum", "Achievement worth", "Reduction worth"],
        (
            [
                name,
                share(m.mission),
                peak(m.transition),
                peak(m.in_phase),
                risk(m.birnbaum),
                factor(m.achievement_worth),
                factor(m.reduction_worth),
            ]
            for name, m in ranked
        ),
    )


def next_failures(rows: Sequence[NextFailure]) -> str:
    cells = (
        [
            row.component,
            "lost" if row.lost else risk(row.unreliability),
            label(row.advice),
            row.recommended or "-",
            risk(row.fallback_unreliability),
        ]
        for row in rows
    )
    header = ["If this fails now", "Unreliability", "Advice", "Fallback", "Its unreliability"]
    return table(header, _with_sets_folded(cells, 3))


def failures(parts: Sequence[Failure], time: Callable[[float], str] = "{:g}".format) -> str:
    """A failure mode in words."""
    words = []
    for part in parts:
        when = f"by {time(part.by)}" if part.after is None else f"in ({time(part.after)}, {time(part.by)}]"
        words.append(f"{part.component} {when}")
    return " and ".join(words) or "always"


def failure_modes(phases: Sequence[tuple[str, PhaseRisk, Sequence[FailureMode]]], unit: str) -> str:
    blocks = []
    for platform, phase, modes in phases:
        loss = f", expected loss {phase.expected_loss:.4g}" if phase.expected_loss else ""
        times = f"{phase.start:g} to {phase.end:g} {unit}"
        head = f"{_phase_name(platform, phase)}, {times}: failure {risk(phase.failure)}{loss}"
        rows = [[risk(mode.probability), mode.kind.replace("_", " "), failures(mode.failures)] for mode in modes]
        blocks.append(printable(head) + ("\n" + table(["Probability", "Kind", "Failures"], rows) if rows else ""))
    return "\n\n".join(blocks) or "No phase is left to fly."
