"""The report's charts, as SVG."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from ..analysis.flight import Flight
from ..analysis.uncertainty.bands import Uncertainty
from ..decision.advisory import Advisory
from ..decision.review import Point
from ..model.mission import Model, Phase
from ..model.observation import ALARMS, Kind, Observation
from ..model.roles import switches_called
from .text import clock, odds, risk, shortened
from .uncertainty import plans

INK, BLUE, PALE, ORANGE, RED, GREY = "#1b2430", "#20639b", "#d6e4f0", "#e08a1e", "#b3261e", "#77818c"
BROWN = "#a35400"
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
_LEGEND_SPACING: Any = {"borderaxespad": 0.2, "columnspacing": 1.2, "handlelength": 1.6, "handletextpad": 0.4}
_WIDTH = 9.0
_WIDEST_RANGE = 1e-12  # of the bands' axis; a lower figure is drawn at its edge
_TIME_STEPS = (1, 2, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)  # seconds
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


def _time_axis(axes: Axes, end: float, seconds: float) -> None:
    """Round minutes and seconds, whatever the model's unit."""
    total = end * seconds
    step = next((step for step in _TIME_STEPS if total / step <= 10), 3600 * math.ceil(total / 36000))
    ticks = range(0, math.floor(total * 1.0001) + 1, step)
    axes.set_xticks([tick / seconds for tick in ticks], [clock(tick) for tick in ticks])
    axes.set_xlabel(f"Mission time ({'h:mm:ss' if ticks[-1] >= 3600 else 'm:ss'})")


def _mark(model: Model, observation: Observation) -> tuple[Iterable[str], str, str] | None:
    """The platforms on whose rows it goes, its marker and its colour. Positions and charges have none."""
    if observation.kind is Kind.SWITCH and observation.label:
        return [observation.label], "D", ORANGE
    if observation.kind is Kind.SWITCH:
        return [name for switch in switches_called(model, observation.subject) for name in switch.plans], "D", ORANGE
    if observation.kind is Kind.WRITTEN_OFF:
        return [observation.subject], "X", INK
    if observation.kind not in ALARMS and observation.kind is not Kind.WORKING:
        return None
    own = model.subjects[observation.subject].platform
    platforms = [own] if own else list(model.platforms)
    return (platforms, "v", RED) if observation.kind in ALARMS else (platforms, "|", GREY)


def _phase_of(platform: str, phase: Phase) -> str:
    if phase.work and phase.work.platform != platform:
        return f"{phase.work.platform}'s {phase.name}"
    return phase.name


def _log_axis(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: f"{value:.0e}".replace("e-0", "e-") if value != 1 else "1")
    axis.set_minor_formatter(lambda *_: "")


def _legend(axes: Axes, handles: Sequence[Any]) -> None:
    axes.legend(handles=handles, ncol=len(handles), loc="lower left", bbox_to_anchor=(0, 1), **_LEGEND_SPACING)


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
                words = shortened(_phase_of(name, leg.phase), room)
                axes.text(leg.start + width / 2, row, words, ha="center", va="center", fontsize=8)
    labels = 0
    for observation in flight.evidence.observations:
        mark = _mark(model, observation)
        if mark is None:
            continue
        platforms, marker, colour = mark
        places = [rows[name] for name in platforms if name in rows]
        axes.plot(
            [observation.at] * len(places),
            [row + (0.3 if marker in "DX" else -0.3) for row in places],
            marker,
            color=colour,
            clip_on=False,
        )
        labels += bool(places) and marker in "vD"
        if places and marker in "vD" and labels <= 12:
            side = "right" if observation.at > 0.75 * end else "left"
            axes.annotate(
                shortened(observation.words),
                (observation.at, places[0] + (0.38 if marker == "D" else -0.38)),
                (6 if side == "left" else -6, 0),
                textcoords="offset points",
                ha=side,
                va="center",
                color=RED if marker == "v" else BROWN,
                fontsize=8,
            )
    axes.axvline(at, color=INK, linewidth=1)
    axes.set(xlim=(-end / 200, end * 1.005), ylim=(len(rows) - 0.5, -0.6))
    _time_axis(axes, end, model.seconds)
    axes.set_yticks(range(len(rows)), [shortened(name, 20) for name in rows])
    marks = [("fault", "v", RED), ("seen working", "|", GREY), ("switch", "D", ORANGE)]
    if any(observation.kind is Kind.WRITTEN_OFF for observation in flight.evidence.observations):
        marks.append(("written off", "X", INK))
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
def segments(axes: Axes, result: Advisory, seconds: float) -> float:
    places, spans = range(len(result.segments)), result.segments
    transitions = [one.transition for one in spans]
    on_entry = axes.bar(
        places, transitions, color=ORANGE, hatch="///", edgecolor="white", linewidth=0, label="on entry (transition)"
    )
    inside = axes.bar(places, [one.in_phase for one in spans], bottom=transitions, color=BLUE, label="in phase")
    every = len(spans) // 16 + 1
    times = [f"{clock(one.start * seconds)}–\n{clock(one.end * seconds)}" for one in spans[::every]]
    axes.set_xticks(places[::every], times, fontsize=8)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:.4g}")
    axes.set(xlabel="Segment of mission time", ylabel="Probability of first failing here")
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
    axes.set(yscale="log", ylabel="Remaining risk")
    _time_axis(axes, max([at, *(time for time, _, _ in history)]), model.seconds)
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
            f"{risk(value)} ({odds(value)})" + ("  recommended" if chosen else ""),
            transform=axes.get_yaxis_transform(),
            va="center",
            fontweight="bold" if chosen else "normal",
        )
    axes.set(
        xscale="log",
        xlim=(floor, max(threshold, floor, *(value for _, value in rows)) * 2),
        ylim=(len(rows) - 0.5, -0.5),
    )
    axes.set_yticks(range(len(rows)), [shortened(name) for name, _ in rows])
    _log_axis(axes.xaxis)
    _legend(
        axes, [axes.axvline(max(threshold, floor), color=RED, linestyle="--", linewidth=1, label="mission threshold")]
    )
    return 0.8 + 0.28 * len(rows)


@_chart
def bands(axes: Axes, result: Uncertainty) -> float:
    rows = plans(result)
    values = [value for _, band in rows for value in (band.unreliability, *band.percentiles.values())]
    shown = [value for value in (result.threshold, *values) if value > 0] or [1.0]
    floor = max(min(shown) / 3, max(shown) * _WIDEST_RANGE)
    for index, (_, band) in enumerate(rows):
        low, median, high = (max(value, floor) for value in band.percentiles.values())
        axes.barh(index, high - low, 0.5, low, color=PALE, edgecolor=BLUE, linewidth=0.7)
        axes.plot(median, index, "|", color=BLUE, markersize=11, clip_on=False)
        axes.plot(max(band.unreliability, floor), index, "o", color=INK, markersize=4, clip_on=False)
    axes.set(xscale="log", xlim=(floor, max(shown) * 3), ylim=(len(rows) - 0.5, -0.5), xlabel="Mission unreliability")
    axes.set_yticks(range(len(rows)), [shortened(name) for name, _ in rows])
    axes.grid(axis="x", color="#e3e7eb")
    axes.set_axisbelow(True)
    _log_axis(axes.xaxis)
    limit = axes.axvline(
        max(result.threshold, floor), color=RED, linestyle="--", linewidth=1, label="mission threshold"
    )
    _legend(
        axes,
        [
            Patch(facecolor=PALE, edgecolor=BLUE, label="5% to 95%"),
            Line2D([], [], linestyle="", marker="|", markersize=11, color=BLUE, label="median"),
            Line2D([], [], linestyle="", marker="o", markersize=4, color=INK, label="point figure"),
            limit,
        ],
    )
    return 1.0 + 0.3 * len(rows)
