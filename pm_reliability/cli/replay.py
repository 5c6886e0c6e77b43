"""The replay command."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..analysis.figures import Figures
from ..deadline.cache import DeadlineCache
from ..decision.advisor import Advice, Advisor
from ..decision.advisory import Advisory
from ..decision.policy import CONTINUE, NO_SAFE_OPTION, RECONFIGURE, UNKNOWN
from ..decision.review import Point
from ..flight.situation import Situation
from ..formats.logs import journal, journal_v1
from ..model.errors import InputError, Problem, unknown_name
from ..model.mission import Model
from ..views.terminal import advisory_line
from ..views.text import as_json, clock
from ..views.trails import Trails
from .common import bar, say, warn
from .inputs import engine_of, model_of

_GRAVITY = {UNKNOWN: 0, CONTINUE: 1, RECONFIGURE: 2, NO_SAFE_OPTION: 3}
_KEYS = ("unreliability", "advice", "recommended", "reason", "faults", "warnings")


class Moment(NamedTuple):
    at: float  # since the log's start or, in a journal, the mission's
    situation: Situation
    advice: Advice
    figures: Figures | None
    basis: Figures | None  # of the alternatives

    @property
    def result(self) -> Advisory:
        return self.advice.advisory

    def with_deadlines(self, countdown: DeadlineCache) -> Moment:
        return self._replace(advice=countdown.worked_out(self.advice, self.basis, self.situation))


def replay(args: Namespace) -> None:
    model, path = model_of(args), Path(args.log)
    if args.platform and args.platform not in model.platforms:
        raise InputError(unknown_name("platform", args.platform, model.platforms))
    story, countdown, shown = _Story(), DeadlineCache(), None
    for moment in (_journal if journal.holds_journal(path) else _recording)(path, model, args):
        result = moment.result
        state, phase = _state_and_phase(moment)
        change_key = result.advice, result.recommended, result.faults, result.warnings
        if args.json:
            line = {"at": moment.at, **{key: getattr(result, key) for key in _KEYS}, "state": state, "phase": phase}
            line["alternatives"] = _alternatives(moment.with_deadlines(countdown))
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
    recommended = [other for other in result.alternatives if other.name == result.recommended]
    alone = moment._replace(advice=Advice(replace(result, alternatives=recommended)))
    for other in alone.with_deadlines(DeadlineCache()).result.alternatives:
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
    """A report is about the first moment of the gravest advice or, if all went well, of the highest risk."""

    def __init__(self) -> None:
        self._flight: _Flight | None = None
        self._gravest: tuple[Moment, Figures, _Flight] | None = None

    def add(self, moment: Moment) -> None:
        result, figures = moment.result, moment.figures
        if figures is None:
            return
        if self._flight is None or result.at < self._flight.last.flight.at:
            self._flight = _Flight(figures)
        self._flight.history.append((result.at, result.unreliability, result.advice))
        self._flight.trails.follow(moment.situation.observations)
        self._flight.last = figures
        if self._gravest is None or _gravity(moment) > _gravity(self._gravest[0]):
            self._gravest = moment, figures, self._flight

    def write(self, args: Namespace) -> None:
        from .report import write_report

        if self._gravest is None:
            raise InputError(Problem("no advisory could be worked out, so there is nothing to report", args.log))
        moment, figures, flight = self._gravest
        places = Path(args.report), Path(args.model)
        log, flown = Path(args.log).name, flight.last.flight
        result = moment.with_deadlines(DeadlineCache()).result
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
        advisor = Advisor(engine_of(model, args, [platform] if platform else None), header.hysteresis)
        if header.format == 1:
            situations = journal_v1.situations(file, str(path), model, problems.setdefault)
        else:
            situations = journal.situations(file, str(path), header, model, problems.setdefault)
        for situation in situations:
            shown.update(file.tell() - shown.n)
            advice = advisor.advise(situation)
            yield Moment(situation.at, situation, advice, advisor.latest, advisor.basis)
    warn(problems)


def _recording(path: Path, model: Model, args: Namespace) -> Iterator[Moment]:
    from .recorded_flight import recorded_flight

    scope = [args.platform] if args.platform else list(model.platforms)
    advisor = Advisor(engine_of(model, args, scope))
    for elapsed, situation in recorded_flight(path, model, scope, args):
        advice = advisor.advise(situation)
        yield Moment(round(elapsed, 6) / model.seconds, situation, advice, advisor.latest, advisor.basis)
