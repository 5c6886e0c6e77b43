"""All that a user should know before trusting the counts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from ..model.mission import SECONDS, Model
from .counting import Count, Counts, Tally, components_of
from .flight import LoggedFlight, Witness
from .table import is_told_in_part, why_left_out

_FILES_NAMED = 3
_FAR_ABOVE = 10

_OF_COMPONENTS: dict[str, Callable[[Tally], int | bool]] = {
    "no rule watched these in flight, so they have no exposure": lambda tally: not tally.exposure,
    "these failures give no rate, as their parts have no exposure": lambda tally: not tally.exposure and tally.failures,
    "nothing showed that these work, so a failure that raised no flag is missed": (
        lambda tally: bool(tally.exposure) and not tally.is_vouched
    ),
    "in some logs no source could have reported that these failed, so their rates may be too low": (
        lambda tally: tally.is_blind
    ),
    "flights began with these failed, which counts as one failure of each platform's part at most": (
        lambda tally: tally.found_failed
    ),
    "these failures are not counted, as they were withdrawn after landing; if they were mended, the rate is too low": (
        lambda tally: tally.withdrawn_after_landing
    ),
    "these failures are counted, as they were withdrawn only after a landing and a restart": lambda tally: tally.mended,
    "these failures are not counted, as they came on the ground": lambda tally: tally.on_the_ground,
    "these failures are not counted, as the charge had run out": lambda tally: tally.ran_empty,
    "these failures name no mode, so each mode is charged with them": lambda tally: tally.of_unknown_mode,
}


def full_name(owner: str, name: str) -> str:
    return f"{owner}.{name}" if owner else name


def of_counts(counts: Counts) -> Iterator[str]:
    for words, how_many in _OF_COMPONENTS.items():
        yield from _listed(words, {full_name(*key): how_many(tally) for key, tally in counts.tallies.items()})
    unwatched = {
        f"{full_name(*key)}.{mode}": bool(tally.exposure) and not count.exposure
        for key, tally in counts.tallies.items()
        for mode, count in tally.modes.items()
    }
    yield from _listed("no rule watched these modes, so they have no exposure", unwatched)
    yield from _listed(
        "no part can be named for the failures of these gates, so rates below them are too low", counts.of_gates
    )
    yield from _listed("these failures are not counted, as the model has no such part", counts.of_unknown)


def _listed(words: str, numbers: Mapping[str, int | bool]) -> Iterator[str]:
    if names := [name if number is True else f"{name} ({number})" for name, number in numbers.items() if number]:
        yield f"{words}: {', '.join(names)}"


def of_flights(flights: list[LoggedFlight], has_rules: bool) -> Iterator[str]:
    if unbounded := [flight for flight in flights if not (flight.has_autopilot or flight.has_landed)]:
        yield f"nothing tells of a landing in {_files(unbounded)}, so any time on the ground there counts as flown"
    simulated = [flight for flight in flights if flight.origin.is_simulated]
    if 0 < len(simulated) < len(flights):
        yield f"the flights in {_files(simulated)} ran on simulated time, and are counted with the others"
    undated = [flight for flight in flights if flight.to_wall is None]
    dated = {flight.platform for flight in flights if flight.to_wall is not None}
    if unsure := [flight for flight in undated if flight.platform in dated]:
        yield f"there is no date in {_files(unsure)}, so a flight there that a journal or bag also has counts twice"
    of_ground = [flight for flight in flights if flight.origin.witness is Witness.GROUND and flight.failures]
    if of_ground and not has_rules:
        yield f"in {_files(of_ground)}, an alarm that was withdrawn on the vehicle counts; add its journal, or --health"


def _files(flights: list[LoggedFlight]) -> str:
    files = list(dict.fromkeys(flight.origin.file for flight in flights))
    more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
    return ", ".join(files[:_FILES_NAMED]) + more


def of_table(model: Model, counts: Counts) -> Iterator[str]:
    for (owner, name), component in components_of(model).items():
        tally, called = counts.tallies[owner, name], full_name(owner, name)
        if not tally.exposure:
            continue
        laws = ", ".join(f"{mode}: {_law(count)}" for mode, count in tally.modes.items() if count.exposure)
        laws = laws or _law(tally)
        if why := why_left_out(owner, component, tally):
            yield f"{called} is left out of the table, as {why}; keep it in the model. It has {laws}"
        elif is_told_in_part(component, tally):
            yield f"the table has only part of {called}; keep it in the model, and link the table with replace: true"


def of_exposure(model: Model, counts: Counts) -> Iterator[str]:
    """With no failure the learnt rate is ½ over the exposure, however good the part."""
    too_short = {}
    for key, component in components_of(model).items():
        tally = counts.tallies[key]
        expected = sum(law.rate for law in component.laws) / model.seconds * tally.exposure
        too_short[full_name(*key)] = not tally.failures and 0 < expected < 0.5 / _FAR_ABOVE
    yield from _listed(
        f"these never failed, but were flown too little: each learnt rate is over {_FAR_ABOVE} times the model's",
        too_short,
    )


def _law(count: Count) -> str:
    return f"{{failures: {count.failures}, exposure: {count.exposure / SECONDS['h']:.6g} h}}"
