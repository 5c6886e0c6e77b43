"""The learn command."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path

from ..formats.logs.copies import find_copies
from ..formats.logs.finding import find_logs
from ..formats.logs.journal import holds_journal
from ..formats.logs.packed import unpacked
from ..formats.logs.recorded.recording import reading
from ..formats.rules_file import load_rules
from ..learning import cautions
from ..learning.counting import Count, Counts, Tally, count
from ..learning.flight import LoggedFlight, Origin, Witness
from ..learning.from_journal import flights_in_journal
from ..learning.from_recording import flights_in_recording
from ..learning.merging import merged
from ..learning.table import rows_of, table_text
from ..model.errors import InputError, Problem, unknown_name
from ..model.mission import SECONDS, Model
from ..runtime.playback import Playback
from ..views.text import as_json, table
from .common import bar, progress, warn
from .inputs import model_of
from .table_file import TableFile

_PROBLEMS_SHOWN = 10  # of one file


def learn(args: Namespace) -> None:
    model = model_of(args)
    reader = _Reader(model, args)
    logs = find_logs(map(Path, args.logs), lambda problem: reader.warn([problem]))
    inputs = [*logs, *map(Path, filter(None, [args.health]))]
    output = TableFile(Path(args.output), Path(args.model), inputs) if args.output else None
    flights = merged(reader.read_all(logs))
    counts = count(model, flights)
    reader.warn([*cautions.of_flights(flights, bool(args.health)), *cautions.of_counts(counts)])
    if output:
        rows = rows_of(model, counts.tallies)
        reader.warn(cautions.of_exposure(model, counts))
        reader.warn([*cautions.of_table(model, counts), *([] if rows else ["the table has no rows"])])
        output.write(table_text(model, rows))
    if args.json:
        print(as_json({**_as_data(model, counts), "flights": len(flights), "warnings": reader.warnings}))
    else:
        print(_as_text(counts, len(flights)))


class _Reader:
    def __init__(self, model: Model, args: Namespace) -> None:
        if args.platform and args.platform not in model.platforms:
            raise InputError(unknown_name("platform", args.platform, model.platforms))
        self._model, self._scope = model, [args.platform] if args.platform else list(model.platforms)
        self._definitions = [Path(folder) for folder in args.msg_path or ()]
        for folder in self._definitions:
            if not folder.is_dir():
                raise InputError(Problem("is not a folder; --msg-path takes a folder of .msg files", str(folder)))
        self._rules = load_rules(args.health, model) if args.health else None
        self.warnings: list[str] = []
        self.warn(self._rules.warnings if self._rules else ())

    def warn(self, warnings: Iterable[object]) -> None:
        texts = list(map(str, warnings))
        self.warnings += texts
        warn(texts)

    def read_all(self, logs: list[Path]) -> list[LoggedFlight]:
        copies = find_copies(logs, lambda paths: progress(paths, "copies"))
        self.warn(
            f"{copy}: is a copy of {log}, or of its beginning, and counts once" for copy, log in copies.of.items()
        )
        self.warn(
            f"{short}: is like the beginning of {long}, but is whole and simulated, so it counts as another flight"
            for short, long in copies.alike.items()
        )
        logs = [log for log in logs if log not in copies.of]
        flights: list[LoggedFlight] = []
        is_any_read = False
        with bar(len(logs), "logs") as shown:
            for number, log in enumerate(logs):

                def done(share: float, number: int = number) -> None:
                    shown.update(max(number + min(share, 1.0) - shown.n, 0))

                problems: list[str] = []
                try:
                    flights += self._read(log, problems, done)
                    is_any_read = True
                except InputError as error:
                    if len(logs) == 1:
                        self.warn(problems)
                        raise
                    problems += [f"{problem}; it is passed over" for problem in error.problems]
                if problems:
                    shown.clear()
                    self.warn(problems)
                done(1.0)
        if not is_any_read:
            raise InputError("no journal or log could be read; the warnings say why")
        return flights

    def _read(self, log: Path, problems: list[str], done: Callable[[float], None]) -> list[LoggedFlight]:
        def note(problem: Problem) -> None:
            if len(problems) < _PROBLEMS_SHOWN and str(problem) not in problems:
                problems.append(str(problem))

        rules = self._rules.platforms if self._rules else {}
        if log.exists() and not (log.is_file() or log.is_dir()):
            raise InputError(Problem("is not a regular file", str(log)))
        with unpacked(log, note) as (path, note_of_plain):

            def note_all(texts: Iterable[object]) -> None:
                for text in texts:
                    note_of_plain(Problem(str(text)))

            if holds_journal(path):
                with reading(log, "a journal"):
                    flights = flights_in_journal(path, str(log), self._model, rules, note, done)
            else:
                playback = Playback(self._model, self._rules is not None, self._definitions, note_all)
                own = {platform: rules.get(platform) for platform in self._scope}
                flights = flights_in_recording(path, Origin(str(log), Witness.LOG), playback, own, done)
        if not flights:
            note(Problem("has no flight", str(log)))
        elif not any(seen for flight in flights for seen in flight.watched.values()):
            hint = "" if self._rules else "; say with --health which rules watch them"
            note(Problem(f"shows no part being watched in flight{hint}", str(log)))
        return flights


def _as_data(model: Model, counts: Counts) -> dict[str, object]:
    def figures(count: Count) -> dict[str, object]:
        return {"failures": count.failures, "exposure": round(count.exposure, 6) / model.seconds}

    def in_full(tally: Tally) -> dict[str, object]:
        modes = {mode: figures(count) for mode, count in tally.modes.items()}
        return figures(tally) | ({"modes": modes} if modes else {})

    named = {cautions.full_name(*key): tally for key, tally in counts.tallies.items()}
    return {
        "components": {name: in_full(tally) for name, tally in named.items()},
        "unwatched": [name for name, tally in named.items() if not tally.exposure],
    }


def _as_text(counts: Counts, flights: int) -> str:
    def figures(count: Count) -> list[object]:
        return [count.failures, f"{count.exposure / SECONDS['h']:.4g}" if count.exposure else "-"]

    rows: list[list[object]] = []
    for key, tally in counts.tallies.items():
        name = cautions.full_name(*key)
        rows.append([name, *figures(tally), tally.recovered, tally.withdrawn])
        rows += [[f"{name}.{mode}", *figures(count), "", ""] for mode, count in tally.modes.items()]
    header = ["Component", "Failures", "Exposure (h)", "Of which recovered", "Withdrawn"]
    return f"{flights} flight{'' if flights == 1 else 's'}\n\n{table(header, rows)}"
