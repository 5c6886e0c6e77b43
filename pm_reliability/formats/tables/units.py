"""Units as the heads of columns have them: `per 10^6 h`, `E-6/h`, `%/1000 FH`. `ValueError` gives the reason."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from .. import quantities

HOUR = 3600.0
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2044": "/", "\u2215": "/", "×": "*", "·": "*", "_": " "})
_NAMED = {"fit": 1e9, "fits": 1e9, "fpbh": 1e9, "fpmh": 1e6, "fpmfh": 1e6, "fpm": 1e6, "pmh": 1e6, "fph": 1.0}
_WORDS = {"hundred": 1e2, "thousand": 1e3, "k": 1e3, "million": 1e6, "mio": 1e6, "m": 1e6, "billion": 1e9}
_SHARES = {"%": 1e-2, "percent": 1e-2, "ppm": 1e-6}
_FILLER = re.compile(r"\b(?:of flight|in|of|one|failures?|fails?|faults?|events?|f(?= ?/)|operation)\b")
_KIND_OF_TIME = re.compile(
    r"\b(?:flight|flying|flt|operating|operational|op|running|calendar|device|unit|part)[ .-]*(?=h|d|y|min)"
)
_TIME = re.compile(r"(?P<count>.*?) ?(?P<name>[a-z]+)")


class Unit(NamedTuple):
    seconds: float  # of a time, how long 1 is; of a rate, the time in which 1 means one failure
    doubt: str = ""  # how it was read, if it could be read otherwise


def tidy(text: str) -> str:
    """In small letters, with plain signs, and with ^ before a raised power."""
    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", text)
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).replace("**", "^").lower().split())


def time_unit(text: str) -> Unit:
    return _span(_bare(text), text)


def rate_unit(text: str) -> Unit:
    bare = re.sub(r"\b([a-z]+) ?\^? ?-1$", r"/\1", _bare(text)).replace(" 1/", " /")
    words = bare.split()
    for place, word in enumerate(words):
        if word in _NAMED:
            return _named(_NAMED[word], " ".join(words[:place] + words[place + 1 :]), text)
    scale, slash, span = (part.strip() for part in re.sub(r"\bper\b", "/", bare).partition("/"))
    if not slash:
        match = _TIME.fullmatch(scale)
        scale, span = (match["count"], match["name"]) if match else (scale, "")
    if not span or re.fullmatch(r"[\d^e+ ]+|million|billion", span):
        unit = rate_unit(f"{scale} / {span} h") if scale + span else _span("", text)
        return unit._replace(doubt=unit.doubt or f"{text!r} names no time, so hours were taken; say so, as in '/h'")
    factor = _SHARES.get(scale) or _count(scale, text)
    # Whether a head says 10^6 or 10^-6, the figures under it are millionths.
    unit = _span(span, text)
    return Unit(unit.seconds * max(factor, 1 / factor), unit.doubt)


def _named(hours: float, rest: str, text: str) -> Unit:
    if rest and abs(rate_unit(rest).seconds / (hours * HOUR) - 1) > 1e-9:
        raise ValueError(f"{text!r} gives two units that differ")
    return Unit(hours * HOUR)


def _bare(text: str) -> str:
    text = re.sub(r"(?<=\d)[ ,'’](?=\d{3}\b|\d{3}[a-z])", "", tidy(text))
    text = _KIND_OF_TIME.sub("", _FILLER.sub(" ", text))
    return " ".join(re.sub(r"[()\[\]{},:=]|\.(?!\d)", " ", text).split())


def _span(bare: str, text: str) -> Unit:
    """A length of time, such as `h`, `1000 fh` or `mh`."""
    match = _TIME.fullmatch(bare)
    if not match:
        raise ValueError(f"{text!r} is not a unit that is known; write one such as 'h', '/h' or 'per 10^6 h'")
    count = _count(match["count"], text)
    if hours := re.fullmatch(r"([km]?)f?(?:h|hrs?|hours?)", match["name"]):
        seconds = HOUR * _WORDS.get(hours[1], 1.0)
    else:
        seconds = quantities.unit_seconds(match["name"])
    if re.search(r"\b10e[-+]?\d", tidy(text)):
        return Unit(count * seconds, f"in {text!r}, 10E was read as a power of ten; write it as in 10^6 or 1E7")
    if "calendar" in text.lower():
        return Unit(count * seconds, f"{text!r} was read as time in operation, which is too low a rate if it is not")
    return Unit(count * seconds)


def _count(written: str, text: str) -> float:
    written = re.sub(r"^(?:1 ?)?[x*] ?", "", written.strip())
    if re.fullmatch(r"10[69]|[1-9]\d{0,2}\.000", written):
        raise ValueError(f"the {written} in {text!r} is unclear; write it as in 1000 or 10^6")
    if power := re.fullmatch(r"(?:10 ?[\^e] ?|10 ?(?=-)|e)([-+]? ?\d{1,2})", written):
        return float(f"1e{power[1].replace(' ', '')}")
    if worded := re.fullmatch(rf"([\d.]*) ?({'|'.join(_WORDS)})s?", written):
        return _count(worded[1], text) * _WORDS[worded[2]]
    try:
        count = quantities.number(written or "1")
    except ValueError:
        count = 0.0
    if count < 1e-30:
        raise ValueError(f"{text!r} is not a unit that is known; write one such as 'h', '/h' or 'per 10^6 h'")
    return count
