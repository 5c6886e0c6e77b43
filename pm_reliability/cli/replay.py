"""The replay command."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..advice.advisory import Advisory
from ..advice.monitor import Advisor
from ..advice.policy import CONTINUE, NO_SAFE_OPTION, RECONFIGURE, UNKNOWN
from ..analysis.figures import Figures
from ..formats import quantities
from ..formats.logs import journal
from ..formats.logs.recordings import open_recording
from ..formats.rules_file import load_rules
from ..health.replay import replay as replay_messages
from ..health.watch import Watch
from ..model.errors import InputError, Problem, unknown_name
from ..model.mission import Model
from ..views.terminal import advisory_line
from ..views.text import as_json
from .common import bar, say, warn
from .inputs import engine_of, model_of

Replayed = Iterator[tuple[float, Advisory, Figures | None]]  # with the time since the log's start
_GRAVITY = {UNKNOWN: 0, CONTINUE: 1, RECONFIGURE: 2, NO_SAFE_OPTION: 3}


def replay(args: Namespace) -> None:
    model, path = model_of(args), Path(args.log)
    if args.platform and args.platform not in model.platforms:
        raise InputError(unknown_name("platform", args.platform, model.platforms))
    try:
        with (path / "metadata.yaml" if path.is_dir() else path).open("rb") as file:
            is_journal = journal.is_journal(file.read(1024))
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", error.filename)) from None
    history, told = [], None
    gravest: tuple[Advisory, Figures] | None = None
    last: Figures | None = None
    for at, result, figures in (_journal if is_journal else _recording)(path, model, args):
        if args.json:
            keys = ("unreliability", "advice", "recommended", "reason", "faults", "warnings")
            say(as_json({"at": at, **{key: getattr(result, key) for key in keys}}, indent=None))
        elif told != (told := (result.advice, result.recommended, result.faults, result.warnings)):
            say(advisory_line(at, result, model.time_unit))
        if figures and args.report:
            history.append((result.at, result.unreliability, result.advice))
            last = figures
            if gravest is None or _gravity(result) > _gravity(gravest[0]):
                gravest = result, figures
    if args.report:
        from .report import write_report

        if gravest is None or last is None:
            raise InputError(Problem("no advisory could be worked out, so there is nothing to report", args.log))
        write_report(Path(args.report), Path(args.model), *gravest, history, last.flight, Path(args.log).name)


def _gravity(result: Advisory) -> tuple[int, float]:
    """A flight's report is about the first moment of its gravest advice or, if all went well, of its highest risk."""
    return _GRAVITY[result.advice], result.unreliability if result.advice in (CONTINUE, UNKNOWN) else 0.0


def _journal(path: Path, model: Model, args: Namespace) -> Replayed:
    with path.open("rb") as file, bar(path.stat().st_size, "journal") as shown:
        header = journal.read_header(file, str(path))
        platform = args.platform or header.platform
        if header.model != model.digest:
            warn([f"{path} was recorded with another model, so the advice may differ from the flight's"])
        if platform and platform not in model.platforms:
            raise InputError(Problem(unknown_name("platform", platform, model.platforms), str(path), 1))
        advisor = Advisor(engine_of(model, args, [platform] if platform else None), header.hysteresis)
        problems: dict[object, None] = {}
        records = journal.read_records(file, str(path), problems.setdefault)
        for situation in journal.situations(records, model, problems.setdefault):
            shown.update(file.tell() - shown.n)
            yield situation.at, advisor.advise(situation), advisor.latest
    warn(problems)


def _recording(path: Path, model: Model, args: Namespace) -> Replayed:
    rules = load_rules(args.health, model) if args.health else None
    warn(rules.warnings if rules else ())
    scope = [args.platform] if args.platform else list(model.platforms)
    watch, advisor = Watch(model, scope, rules), Advisor(engine_of(model, args, scope))
    start = quantities.time_argument("--start", args.start or "0", model.seconds) * model.seconds
    with open_recording(path, watch.topics, model) as log, bar(log.ends - log.begins, "log") as shown:
        if log.missing and len(log.missing) == len(watch.topics):
            has = f"; it has {', '.join(log.present[:10])}" if log.present else ""
            hint = "" if rules else "; say with --health which topics to read"
            raise InputError(Problem(f"has no messages on {', '.join(log.missing)}{has}{hint}", str(path)))
        warn(f"{path} has no messages on {topic}" for topic in log.missing)
        start = log.begins + start if args.start or log.start is None else log.start
        for elapsed, result in replay_messages(watch, advisor, log.messages, log.begins, start):
            shown.update(max(min(elapsed, log.ends - log.begins) - shown.n, 0))
            yield round(elapsed, 6) / model.seconds, result, advisor.latest
    warn(
        f"the rule {rule.name} of {name} never matched"
        for name, own in watch.health.items()
        for rule in own.never_matched()
    )
