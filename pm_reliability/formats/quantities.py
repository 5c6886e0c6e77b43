"""Numbers, times and rates as people type them. Each function raises `ValueError` with the reason."""

from __future__ import annotations

import math
import re
import unicodedata

from ..model.errors import InputError

YEAR = 8760 * 3600.0
_UNITS = {
    name: seconds
    for names, seconds in (
        ("ms msec millisecond milliseconds", 1e-3),
        ("s sec secs second seconds", 1.0),
        ("min mins minute minutes", 60.0),
        ("h hr hrs hour hours", 3600.0),
        ("d day days", 86400.0),
        ("y yr yrs year years", YEAR),
    )
    for name in names.split()
}
_NAMED_RATES = {"fit": 1e9 * 3600, "fits": 1e9 * 3600, "fpmh": 1e6 * 3600}  # one failure in this many seconds
_SPEEDS = {"m/s": 1.0, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704, "ft/s": 0.3048}  # in metres a second
_SPEED_ALIASES = {
    **dict.fromkeys(("", "mps", "m/sec"), "m/s"),
    **dict.fromkeys(("kph", "kmh", "kmph", "km/hr"), "km/h"),
    **dict.fromkeys(("kt", "kts", "knot", "knots"), "kn"),
}
_NUMBER = r"[+-]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_PLAIN = re.compile(r"[0-9.e-]{1,30}")
_TIME = re.compile(rf"({_NUMBER}) ?([a-z]+)\.? ?")
_PER = re.compile(rf"({_NUMBER})(?: 1/| ?/| (?:failures )?per) ?({_NUMBER})? ?([a-z]+)")
_INVERSE = re.compile(rf"({_NUMBER}) ?([a-z]+)\^?-1")


def _tidy(text: str) -> str:
    if _PLAIN.fullmatch(text):
        return text
    if len(text) > 100:
        raise ValueError("this is too long to be a number")
    if re.search(r"\d[⁰¹²³⁴-⁹⁻]", text):
        raise ValueError(f"write the power in {text!r} with an e, as in 2e-4")
    tidy = " ".join(unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2013", "-").lower().split())
    if re.search(r"\d:\d", tidy):
        raise ValueError(f"{text!r} could be hours and minutes or minutes and seconds; give the unit, as in '90 min'")
    if re.search(r"\d,\d", tidy):
        raise ValueError(f"the comma in {text!r} could mark decimals or thousands; use a point, and no separators")
    return tidy


def _value(text: str, written: str, what: str, signed: bool = False) -> float:
    if not re.fullmatch(_NUMBER, text):
        raise ValueError(f"{written!r} is not {what}")
    if not signed and float(text) < 0:
        raise ValueError(f"{written!r} is negative")
    return _finite(float(text), written)


def _finite(value: float, written: str) -> float:
    if not math.isfinite(value) or abs(value) > 1e100:
        raise ValueError(f"{written!r} is too large")
    return value + 0.0


def number(text: str, signed: bool = False) -> float:
    return _value(_tidy(text), text, "a number", signed)


def probability(text: str) -> float:
    tidy = _tidy(text)
    value = _value(tidy.removesuffix("%").strip(), text, "a probability") / (100 if tidy.endswith("%") else 1)
    if value > 1:
        raise ValueError(f"the probability {text} is over 1")
    return value


def unit_seconds(name: str) -> float:
    if name.lower() not in _UNITS:
        raise ValueError(f"unknown unit {name!r}; use ms, s, min, h, d or y")
    return _UNITS[name.lower()]


def time(text: str, unit: float) -> float:
    """A time in units of `unit` seconds: `90`, `10 min`, `1 h 30 min`."""
    tidy = _tidy(text)
    if re.fullmatch(_NUMBER, tidy) or _TIME.sub("", tidy):
        return _value(tidy, text, "a time, such as 90 or '10 min'")
    parts = [(_value(value, text, "a time"), unit_seconds(name)) for value, name in _TIME.findall(tidy)]
    if not parts:
        raise ValueError("the time is empty")
    return _finite(sum(value if seconds == unit else value * seconds / unit for value, seconds in parts), text)


def time_argument(name: str, text: str, unit: float) -> float:
    """A time given as the argument `name`, which an `InputError` then names."""
    try:
        return time(text, unit)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def speed(text: str) -> float:
    """In metres a second, like a bare number: `12`, `12 m/s`, `45 km/h`, `20 kn`."""
    match = re.fullmatch(rf"({_NUMBER}) ?([a-z/ ]*)", _tidy(text))
    unit = match[2].replace(" ", "") if match else ""
    unit = _SPEED_ALIASES.get(unit, unit)
    if not match or unit not in _SPEEDS:
        raise ValueError(f"{text!r} is not a speed, such as '12 m/s'; the units are {', '.join(_SPEEDS)}")
    return _value(match[1], text, "a speed") * _SPEEDS[unit]


def rate(text: str, unit: float) -> float:
    """A rate per `unit` seconds: `2e-4`, `2e-4 /h`, `1 per 5000 h`, `300 FIT`."""
    tidy = _tidy(text)
    if match := _PER.fullmatch(tidy):
        value, seconds = match[1], _value(match[2] or "1", text, "a rate") * unit_seconds(match[3])
    elif match := _INVERSE.fullmatch(tidy):
        value, seconds = match[1], unit_seconds(match[2])
    elif (match := _TIME.fullmatch(tidy)) and match[2] in _NAMED_RATES:
        value, seconds = match[1], _NAMED_RATES[match[2]]
    else:
        value, seconds = tidy, unit
    if seconds == 0:
        raise ValueError(f"{text!r} divides by zero")
    return _finite(_value(value, text, "a rate, such as 2e-4 or '2e-4 /h'") * (unit / seconds), text)
