"""What a node makes of the journal that it finds when it starts. It does no I/O."""

from __future__ import annotations

from typing import NamedTuple

from ...flight.memory import for_next_flight, is_over, sound_part
from ...flight.participant import Participant
from ...model.errors import Problem
from ...model.observation import Kind
from . import journal, journal_v1
from .journal import FORMAT, MAGIC, Header, Tables
from .restart import Anchor, Gap, gap

RESUME_WITHIN = 300.0
_LEFT_ALONE = 900.0  # seconds of downtime within which the pack and the home are taken to be the same


class Found(NamedTuple):
    content: bytes
    name: str
    touched: float  # on the wall clock; a running node keeps it up to date


class Comeback(NamedTuple):
    now: float  # where the node's clock goes on from
    set_aside: str | None = None  # why the file is not to be written on
    resumed: bool = False
    unacceptable: frozenset[str] = frozenset()
    warnings: tuple[str, ...] = ()
    downtime: float = 0.0  # of a node that resumes


def come_back(node: Participant, own: Header, found: Found, clock: Anchor, resume_within: float) -> Comeback:
    """Restore into `node` what still holds. Raises `InputError` if the file is no journal that we can read."""
    first = found.content[:4096].partition(b"\n")
    if not first[1] and MAGIC.startswith(first[0][: len(MAGIC)]):
        return Comeback(clock.at, "cut off in its first line")
    header = journal.read_header(first[0], found.name)
    same_model = header.model == own.model
    if header.platform != own.platform:
        return Comeback(clock.at, "from another node")
    damage: list[Problem] = []
    if header.format > 1:
        tables, last = journal.read_tables(found.content, found.name, header, damage.append)
    else:
        tables, last = journal_v1.read_tables(found.content, found.name, header, node.model, damage.append)
    downtime, now = _gap(tables, last, found, clock, bool(own.simulated))
    memory = sound_part(tables, node.model)
    is_named = bool(own.flight) and header.flight == own.flight
    if header.simulated not in (None, own.simulated) or (now < last - 5.0 and not is_named):
        return Comeback(clock.at, "from an earlier flight" if same_model else "from another model")
    is_recent = header.flight == own.flight and downtime <= resume_within and not is_over(memory, node.model)
    if same_model and (is_named or is_recent):
        node.restore(memory)
        journal.restore_charges(node, tables, now)
        resumed = f"resumed from the journal {found.name}, after {downtime:.0f} s"
        upgraded = None if header.format == FORMAT else f"of format {header.format}"
        notes = (*map(str, damage[-3:]), resumed)
        return Comeback(now, upgraded, True, frozenset(tables.unacceptable), notes, downtime)
    is_same_boot = "anchor" in tables.clock and tables.clock["anchor"].boot == clock.boot
    stayed_on = same_model and is_same_boot and header.flight == own.flight and downtime <= _LEFT_ALONE
    node.restore(for_next_flight(memory, node.model, same_model, stayed_on))
    if same_model:
        journal.restore_charges(node, tables, now)
    failed = sorted({key.subject for key in node.book.alarms if key.kind is Kind.FAILED})
    warnings = [f"the failure of {', '.join(failed)} stands from an earlier flight; withdraw it once it is mended"]
    why = "from an earlier flight" if same_model else "from another model"
    return Comeback(now, why, warnings=tuple(warnings) if failed else ())


def _gap(tables: Tables, last: float, found: Found, clock: Anchor, simulated: bool) -> Gap:
    if "anchor" in tables.clock:
        downtime, now = gap(tables.clock["anchor"], found.touched, clock)
        return Gap(downtime, clock.at if simulated else max(now, last))
    downtime = max(clock.wall - found.touched, 0.0)  # format 1 has the wall clock's times, as a new node has
    return Gap(downtime, clock.at if simulated else max(clock.at, last + downtime))
