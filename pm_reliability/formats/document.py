"""Values that know their file and line, and that collect their mistakes instead of stopping at the first.

A scalar stays text until it is asked for as a number, a flag or a name, so `no` can name a component and `1e-5` is a
number. After a mistake each method returns a harmless stand-in; `Source.finish` then raises them all.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from ..model.errors import InputError, Problem, unknown_name
from . import quantities

FORMAT = 1
_PROBLEM_LIMIT = 200
_LIKELY_SPEED = 150.0  # metres a second; more is probably an autopilot's parameter, in cm/s
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Source:
    def __init__(self, file: str, unit: float = 1.0, warnings: Iterable[Problem] = ()) -> None:
        self.file = file
        self.unit = unit  # seconds, for bare times and rates
        self.problems: list[Problem] = []
        self.warnings = list(warnings)

    def add(self, *problems: Problem) -> None:
        self.problems += problems
        if len(self.problems) >= _PROBLEM_LIMIT:
            self.problems.append(Problem(f"stopped after {_PROBLEM_LIMIT} mistakes", self.file, 0))
            raise InputError(*self.problems)

    def finish(self) -> None:
        if self.problems:
            raise InputError(*sorted(dict.fromkeys(self.problems), key=lambda p: (p.file != self.file, p.file, p.line)))


class Node:
    """Text, a list, a mapping, or nothing. `key` is what it stands under, for messages."""

    __slots__ = ("given", "key", "line", "source", "value")

    def __init__(
        self, source: Source, value: str | list[Node] | dict[str, Node] | None, line: int, key: str = ""
    ) -> None:
        self.source, self.value, self.line, self.key = source, value, line, key
        self.given = True

    def __bool__(self) -> bool:
        """Whether it was written at all."""
        return self.given

    def problem(self, message: str) -> Problem:
        return Problem(message, self.source.file, self.line)

    def refuse(self, message: str) -> None:
        self.source.add(self.problem(message))

    def warn(self, message: str) -> None:
        self.source.warnings.append(self.problem(message))

    def _expected(self, what: str) -> None:
        if self.given:
            kind = "a list" if isinstance(self.value, list) else "nothing" if self.value is None else "a mapping"
            found = repr(self.value[:60]) if isinstance(self.value, str) else kind
            self.refuse(f"{self.key + ': ' if self.key else ''}expected {what}, found {found}")

    def __getitem__(self, key: str) -> Node:
        """The value under `key`, or a node that is false and gives defaults."""
        if isinstance(self.value, dict) and key in self.value:
            return self.value[key]
        absent = Node(self.source, None, self.line, key)
        absent.given = False
        return absent

    def first_of(self, keys: Iterable[str]) -> str:
        """The first of `keys` that the mapping has, or ""."""
        return next((key for key in keys if key in self.value), "") if isinstance(self.value, dict) else ""

    def entries(self) -> dict[str, Node]:
        """A mapping whose keys the user chooses."""
        if isinstance(self.value, dict):
            return self.value
        if self.value is not None:
            self._expected("a mapping")
        return {}

    def fields(self, required: Iterable[str] = (), optional: Iterable[str] = ()) -> Node:
        """Check a mapping with fixed keys."""
        if not isinstance(self.value, dict):
            self._expected("a mapping")
            return self
        needed = tuple(required)
        known, excused = (*needed, *optional), ""
        for key, node in self.value.items():
            if key not in known:
                message = unknown_name("key", key, known)
                node.refuse(message + (" (a space must follow the colon)" if ":" in key else ""))
                excused += message.partition("did you mean")[2]
        for key in needed:
            if key not in self.value and repr(key) not in excused:
                self.refuse(f"{self.key + ': ' if self.key else ''}the key {key!r} is missing")
        return self

    def one_of(self, keys: Collection[str]) -> str:
        """Which of `keys` the mapping has. There must be just one."""
        found = [key for key in keys if self[key]]
        if len(found) > 1:
            self.refuse(f"{' and '.join(found)} cannot stand together")
        elif not found and isinstance(self.value, dict):
            self.refuse(f"expected one of the keys {', '.join(keys)}")
        return found[0] if found else ""

    def items(self) -> list[Node]:
        if isinstance(self.value, list):
            return self.value
        if self.value is not None:
            self._expected("a list")
        return []

    def one_or_more(self) -> list[Node]:
        return [self] if isinstance(self.value, str) else self.items()

    def text(self, default: str = "") -> str:
        if isinstance(self.value, str) and self.value.strip():
            return self.value.strip()
        self._expected("text")
        return default

    def choice(self, what: str, known: Collection[str], default: str = "") -> str:
        name = self.text()
        if name and name not in known:
            self.refuse(unknown_name(what, name, known))
        return name if name in known else default

    def _parsed(self, what: str, parse: Callable[[str], float], default: float) -> float:
        if not isinstance(self.value, str):
            self._expected(what)
            return default
        try:
            return parse(self.value)
        except ValueError as error:
            self.refuse(f"{self.key + ': ' if self.key else ''}{error}")
            return default

    def number(self, default: float = 0.0, signed: bool = False) -> float:
        return self._parsed("a number", lambda text: quantities.number(text, signed), default)

    def probability(self, default: float = 0.0) -> float:
        return self._parsed("a probability", quantities.probability, default)

    def time(self, default: float = 0.0, unit: float = 0.0) -> float:
        return self._parsed("a time", lambda text: quantities.time(text, unit or self.source.unit), default)

    def rate(self, default: float = 0.0) -> float:
        return self._parsed("a rate", lambda text: quantities.rate(text, self.source.unit), default)

    def speed(self) -> float:
        """In metres a second; 0 if it is not given."""
        speed = self.positive(self._parsed("a speed", quantities.speed, 1.0)) if self else 0.0
        if speed > _LIKELY_SPEED:
            self.warn(f"the speed {self.value} means {speed * 3.6:,.0f} km/h; is the unit right?")
        return speed

    def positive(self, value: float) -> float:
        """`value`, as read from this node, which must be more than zero."""
        if value <= 0:
            self.refuse(f"{self.key or 'this'} must be more than 0")
        return value if value > 0 else 1.0

    def flag(self, default: bool) -> bool:
        if isinstance(self.value, str) and self.value.strip().lower() in _FLAGS:
            return _FLAGS[self.value.strip().lower()]
        self._expected("true or false")
        return default

    def check_format(self) -> None:
        """Stop at once on a version that is not ours: its other keys may mean something else."""
        version = self["format"].number(FORMAT)
        if version != FORMAT:
            advice = "is newer than this pm_reliability reads; upgrade it" if version > FORMAT else "does not exist"
            raise InputError(self["format"].problem(f"format {version:g} {advice} (this one reads format {FORMAT})"))


def named(node: Node, what: str) -> dict[str, Node]:
    """The entries of a mapping whose keys become names. A dot would run into the dots of a full name."""
    for name, entry in node.entries().items():
        if "." in name or not name or not name.isprintable():
            entry.refuse(f"the {what} name {name!r} must be printable, not empty, and without a dot")
    return node.entries()


def from_data(source: Source, data: object, key: str = "", depth: int = 0) -> Node:
    """Wrap plain Python data, such as observations handed to the library."""
    if depth > 20:
        raise InputError(Problem("the data is nested too deeply", source.file))
    if isinstance(data, (str, int, float)):
        return Node(source, str(data), 0, key)
    if isinstance(data, Mapping):
        return Node(source, {str(k): from_data(source, v, str(k), depth + 1) for k, v in data.items()}, 0, key)
    if isinstance(data, (list, tuple)):
        return Node(source, [from_data(source, item, key, depth + 1) for item in data], 0, key)
    return Node(source, None if data is None else str(data), 0, key)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the cycle collector, which would walk all the small objects made so far, again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
