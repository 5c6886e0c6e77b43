"""The replay command."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..analysis.figures import Figures
from ..deadline.cache import DeadlineCache
from ..decision.advisory import Advice, Advisory
from ..decision.decide import CONTINUE, NO_SAFE_OPTION, RECONFIGURE, UNKNOWN
from ..decision.review import Point
from ..decision.situation import Situation
from ..formats.logs import journal, journal_v1
from ..model.errors import InputError, Problem, unknown_name
from ..model.mission import Model
from ..runtime.clock import Clock
from ..runtime.monitor import Settings
from ..runtime.replay import Journalled
from ..runtime.runtime import Runtime
from ..views.terminal import advisory_line
from ..views.text import as_json, clock
from ..views.trails import Trails
from .common import bar, say, warn
from .inputs import engine_of, model_of

_GRAVITY = {UNKNOWN: 0, CONTINUE: 1, RECONFIGURE: 2, NO_SAFE_OPTION: 3}
_KEYS = ("unreliability", "advice", "recommended", "reason", "faults", "warnings", "inhibits")


class Moment(NamedTuple):
    at: float  # since the log's start or, in a journal, the mission's
    advice: Advice

    @property
    def situation(self) -> Situation:
        return self.advice.verdict.situation

    @property
    def result(self) -> Advisory:
        return self.advice.advisory

    def with_deadlines(self, only: str | None = None) -> Advisory:
        """For a moment that is shown by itself."""
        return replace(self.advice, deadlines=DeadlineCache().worked_out(self.advice.verdict, only)).advisory


def replay(args: Namespace) -> None:
    model, path = model_of(args), Path(args.log)
    if args.platform and args.platform not in model.platforms:
        raise InputError(unknown_name("platform", args.platform, model.platforms))
    story, shown = _Story(), None
    for moment in (_journal if journal.holds_journal(path) else _recording)(path, model, args):
        result = moment.result
        state, phase = _state_and_phase(moment)
        change_key = result.advice, result.recommended, result.faults, result.warnings
        if args.json:
            line = {"at": moment.at, **{key: getattr(result, key) for key in _KEYS}, "state": state, "phase": phase}
            line["alternatives"] = _alternatives(moment)
            say(as_json(line, indent=None))
        elif change_key != shown:
            say(advisory_line(moment.at, result, model.time_unit) + _deadline_words(moment, model))
        shown = change_key
        if args.report:
            story.add(moment)
    if args.report:
        story.write(args)


def _alternatives(moment: Moment) -> list[dict[str, object]]:
    """`until` is on the same clock as the line's `at`."""
    lead = moment.at - moment.result.at
    return [
        {
            "name": other.name,
            "unreliability": other.unreliability,
            "acceptable": other.acceptable,
            "until": None if other.until is None else other.until + lead,
            "to_the_end": other.to_the_end,
        }
        for other in moment.result.alternatives
    ]


def _deadline_words(moment: Moment, model: Model) -> str:
    """Of the way out that is recommended."""
    result = moment.result
    for other in moment.with_deadlines(only=result.recommended).alternatives if result.recommended else ():
        if other.until is not None:
            return f" Possible for another {clock((other.until - result.at) * model.seconds)}."
    return ""


def _state_and_phase(moment: Moment) -> tuple[str | None, str | None]:
    if len(moment.result.platforms) != 1:
        return None, None
    ((platform, risk),) = moment.result.platforms.items()
    return ("flying", risk.phase) if platform in moment.situation.flying else ("ground", None)


class _Flight:
    def __init__(self, figures: Figures) -> None:
        self.history: list[Point] = []
        self.trails = Trails(figures.flight.engine.model.seconds)
        self.last = figures


class _Story:
    """A report is about the first moment of the worst advice or, if all went well, of the highest risk."""

    def __init__(self) -> None:
        self._flight: _Flight | None = None
        self._worst: tuple[Moment, Figures, _Flight] | None = None

    def add(self, moment: Moment) -> None:
        result, figures = moment.result, moment.advice.verdict.figures
        if figures is None:
            return
        if self._flight is None or result.at < self._flight.last.flight.at:
            self._flight = _Flight(figures)
        self._flight.history.append((result.at, result.unreliability, result.advice))
        self._flight.trails.follow(moment.situation.observations)
        self._flight.last = figures
        if self._worst is None or _gravity(moment) > _gravity(self._worst[0]):
            self._worst = moment, figures, self._flight

    def write(self, args: Namespace) -> None:
        from .report import write_report

        if self._worst is None:
            raise InputError(Problem("no advisory could be worked out, so there is nothing to report", args.log))
        moment, figures, flight = self._worst
        places = Path(args.report), Path(args.model)
        log, flown = Path(args.log).name, flight.last.flight
        result = moment.with_deadlines()
        write_report(*places, result, figures, flight.history, flown, log, flight.trails, moment.situation)


def _gravity(moment: Moment) -> tuple[bool, int, float]:
    """Waiting on the ground for a fix is not what a flight's report is about."""
    result = moment.result
    risk = result.unreliability if result.advice in (CONTINUE, UNKNOWN) else 0.0
    return not moment.situation.grounded, _GRAVITY[result.advice], risk


def _journal(path: Path, model: Model, args: Namespace) -> Iterator[Moment]:
    problems: dict[Problem, None] = {}
    with path.open("rb") as file, bar(path.stat().st_size, "journal") as shown:
        header = journal.read_header(file.readline(4096), str(path))
        platform = args.platform or header.platform
        if header.model != model.digest:
            warn([f"{path} was recorded with another model, so the advice may differ from the flight's"])
        if platform and platform not in model.platforms:
            raise InputError(Problem(unknown_name("platform", platform, model.platforms), str(path), 1))
        state, engine = Journalled(), engine_of(model, args, [platform] if platform else None)
        runtime = Runtime(state, engine, Clock(), Settings(hysteresis=header.hysteresis))
        if not args.json:
            runtime.deadlines = lambda _: {}
        if header.format == 1:
            situations = journal_v1.situations(file, str(path), model, problems.setdefault)
        else:
            situations = journal.situations(file, str(path), header, model, problems.setdefault)
        for state.recorded in situations:
            shown.update(file.tell() - shown.n)
            if advice := runtime.step(force=True):
                yield Moment(state.recorded.at, advice)
    warn(problems)


def _recording(path: Path, model: Model, args: Namespace) -> Iterator[Moment]:
    from .recorded_flight import recorded_flight

    scope = [args.platform] if args.platform else list(model.platforms)
    for elapsed, advice in recorded_flight(path, model, scope, args):
        yield Moment(round(elapsed, 6) / model.seconds, advice)
