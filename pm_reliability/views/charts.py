"""The report's charts, as SVG."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from ..advice.advisory import Advisory
from ..advice.review import Point
from ..analysis.flight import Flight
from ..model.observation import ALARMS, Kind
from .text import printable, risk

INK, BLUE, PALE, ORANGE, RED, GREY = "#1b2430", "#20639b", "#d6e4f0", "#e08a1e", "#b3261e", "#77818c"
_STYLE: Any = {
    "svg.fonttype": "none",
    "text.usetex": False,
    "font.size": 9,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.use_mathtext": False,
    "legend.frameon": False,
}
_WIDTH = 9.0
Arguments = ParamSpec("Arguments")


def _chart(draw: Callable[Concatenate[Axes, Arguments], float]) -> Callable[Arguments, str]:
    """`draw` fills the axes and returns the height that it needs, in inches."""

    @wraps(draw)
    def svg(*args: Arguments.args, **kwargs: Arguments.kwargs) -> str:
        with matplotlib.rc_context({**_STYLE, "svg.hashsalt": draw.__name__}), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of glyphs that the browser's fonts will have
            figure, text = Figure(layout="constrained"), io.StringIO()
            figure.set_size_inches(_WIDTH, draw(figure.subplots(), *args, **kwargs))
            for label in figure.findobj(Text):
                label.set_parse_math(False)  # a name may hold dollar signs
            figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        drawn = text.getvalue()
        return drawn[drawn.index("<svg") :].replace('<g id="', f'<g id="{draw.__name__}-')

    return svg


def _short(text: str, length: int = 40) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def _log_axis(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: f"{value:.0e}".replace("e-0", "e-") if value != 1 else "1")
    axis.set_minor_formatter(lambda *_: "")


def _legend(axes: Axes, handles: Sequence[Any]) -> None:
    axes.legend(handles=handles, ncol=len(handles), loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.2)


@_chart
def timeline(axes: Axes, flight: Flight, at: float) -> float:
    model, rows = flight.engine.model, {name: row for row, name in enumerate(flight.engine.scope)}
    end = max([flight.at, *(leg.end for name in rows for leg in flight.timeline[name])]) or 1.0
    for name, row in rows.items():
        for leg in flight.timeline[name]:
            width, style = leg.end - leg.start, "-" if leg.phase.required else "--"
            axes.barh(
                row,
                width,
                0.5,
                leg.start,
                color=PALE if leg.phase.required else "white",
                edgecolor=BLUE,
                linestyle=style,
                linewidth=0.7,
            )
            if (room := int(width / end * 135)) >= 4:
                axes.text(
                    leg.start + width / 2, row, _short(leg.phase.name, room), ha="center", va="center", fontsize=8
                )
    labels = 0
    for said in flight.evidence.observations:
        if said.kind is Kind.SWITCH:
            platforms, marker, colour = (
                [said.label] if said.label else list(model.alternatives[said.subject].plans),
                "D",
                ORANGE,
            )
        elif said.subject in model.subjects and said.kind not in (Kind.PHASE, Kind.FINISHED):
            own = model.subjects[said.subject].platform
            platforms, (marker, colour) = (
                [own] if own else list(rows),
                ("v", RED) if said.kind in ALARMS else ("|", GREY),
            )
        else:
            continue
        places = [rows[name] for name in platforms if name in rows]
        axes.plot(
            [said.at] * len(places),
            [row + (0.3 if marker == "D" else -0.3) for row in places],
            marker,
            color=colour,
            clip_on=False,
        )
        if places and marker == "v" and (labels := labels + 1) <= 12:
            side = "right" if said.at > 0.75 * end else "left"
            axes.annotate(
                _short(said.words),
                (said.at, places[0] - 0.38),
                (6 if side == "left" else -6, 0),
                textcoords="offset points",
                ha=side,
                va="center",
                color=RED,
                fontsize=8,
            )
    axes.axvline(at, color=INK, linewidth=1)
    axes.set(xlim=(-end / 200, end * 1.005), ylim=(len(rows) - 0.5, -0.6), xlabel=f"Mission time ({model.time_unit})")
    axes.set_yticks(range(len(rows)), [_short(name, 20) for name in rows])
    marks = [("fault", "v", RED), ("seen working", "|", GREY), ("switch", "D", ORANGE)]
    _legend(
        axes,
        [
            Patch(facecolor=PALE, edgecolor=BLUE, label="required"),
            Patch(facecolor="white", edgecolor=BLUE, linestyle="--", label="optional"),
            *(
                Line2D([], [], linestyle="", marker=marker, color=colour, label=label)
                for label, marker, colour in marks
            ),
            Line2D([], [], color=INK, linewidth=1, label="this report's moment"),
        ],
    )
    return 0.9 + len(rows) * (0.6 if len(rows) <= 10 else 0.28)


@_chart
def segments(axes: Axes, result: Advisory, unit: str) -> float:
    places, spans = range(len(result.segments)), result.segments
    transitions = [one.transition for one in spans]
    on_entry = axes.bar(
        places, transitions, color=ORANGE, hatch="///", edgecolor="white", linewidth=0, label="on entry (transition)"
    )
    inside = axes.bar(places, [one.in_phase for one in spans], bottom=transitions, color=BLUE, label="in phase")
    every = len(spans) // 16 + 1
    axes.set_xticks(places[::every], [f"{one.start:.5g}–\n{one.end:.5g}" for one in spans[::every]], fontsize=8)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:.4g}")
    axes.set(xlabel=f"Segment ({unit})", ylabel="Probability of first failing here")
    _legend(axes, [on_entry, inside])
    return 2.9


@_chart
def risk_over_time(axes: Axes, history: Sequence[Point], flight: Flight, at: float) -> float:
    model = flight.engine.model
    floor = min([model.threshold or 1.0, *(value for _, value, _ in history if value > 0)]) / 3
    known, ahead = [p for p in history if p[0] <= flight.at], [p for p in history if p[0] >= flight.at]
    handles = []
    for points, style, label in ((known, "-", "as known at the time"), (ahead, ":", "if nothing more is observed")):
        if points and points[-1][0] > points[0][0]:
            handles += axes.plot(
                [p[0] for p in points],
                [max(p[1], floor) for p in points],
                style,
                color=BLUE,
                linewidth=1.8,
                label=label,
            )
    handles.append(axes.axhline(max(model.threshold, floor), color=RED, linestyle="--", linewidth=1, label="threshold"))
    alarms = [one.at for one in flight.evidence.observations if one.kind in ALARMS]
    if alarms:
        handles += axes.plot(
            alarms,
            [1] * len(alarms),
            "v",
            color=RED,
            transform=axes.get_xaxis_transform(),
            clip_on=False,
            label="fault",
        )
    axes.axvline(at, color=INK, linewidth=1)
    axes.set(yscale="log", xlabel=f"Mission time ({model.time_unit})", ylabel="Remaining risk")
    top = max([model.threshold, *(value for _, value, _ in history), floor])
    axes.set_ylim(floor, top * 3)
    axes.grid(axis="y", color="#e3e7eb")
    _log_axis(axes.yaxis)
    _legend(axes, handles)
    return 2.9


@_chart
def alternatives(axes: Axes, result: Advisory, threshold: float) -> float:
    rows = [("plan in force", result.unreliability), *((one.name, one.unreliability) for one in result.alternatives)]
    floor = min([threshold or 1.0, *(value for _, value in rows if value > 0)]) / 10
    for index, (name, value) in enumerate(rows):
        chosen = index > 0 and name == result.recommended
        axes.barh(index, max(value - floor, 0), 0.6, floor, color=BLUE if chosen else PALE if index else GREY)
        axes.text(
            1.01,
            index,
            risk(value) + "  recommended" * chosen,
            transform=axes.get_yaxis_transform(),
            va="center",
            fontweight="bold" if chosen else "normal",
        )
    axes.set(
        xscale="log",
        xlim=(floor, max(threshold, floor, *(value for _, value in rows)) * 2),
        ylim=(len(rows) - 0.5, -0.5),
    )
    axes.set_yticks(range(len(rows)), [_short(name) for name, _ in rows])
    _log_axis(axes.xaxis)
    _legend(
        axes, [axes.axvline(max(threshold, floor), color=RED, linestyle="--", linewidth=1, label="mission threshold")]
    )
    return 0.8 + 0.28 * len(rows)
