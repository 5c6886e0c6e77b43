"""What the title of a column says that it holds."""

from __future__ import annotations

import re
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from .units import rate_unit, tidy

# Of several such columns, the first in these lists names the components, or the modes.
NAMES = ("component", "component name", "name", "part", "part name", "item", "event", "basic event", "id")
OTHER_NAMES = (
    *("components", "parts", "item name", "item/function", "item / function", "component/function", "event name"),
    *("equipment", "device", "element", "lru", "component id", "item id", "part id"),
    *("reference designator", "ref des", "ref. des.", "refdes", "designator", "reference", "ref", "ref."),
    *("nomenclature", "part description", "item description", "description", "part number", "part no.", "part no"),
    *("module", "assembly", "subsystem"),
)
MODES = ("mode", "failure mode")
OTHER_MODES = (
    *("modes", "failure modes", "failure mode(s)", "potential failure mode", "potential failure mode(s)"),
    *("potential failure modes", "fault mode", "mode name", "failure mode name", "failure mode description"),
    *("mode of failure", "failure modes and causes", "component failure mode", "fm"),
)


class Role(Enum):
    VEHICLE = auto()
    QUANTITY = auto()
    NUMBER = auto()  # a quantity, or the number of the row
    UNIT = auto()  # the unit of the row's rate, or a quantity
    MODE_RATIO = auto()
    SHARE = auto()  # a mode ratio, or a share of something else
    FACTOR = auto()  # a handbook's π
    ERROR_FACTOR = auto()
    FAILURES = auto()
    EXPOSURE = auto()


class Rank(IntEnum):
    """A row takes its rate from the columns of the first rank in which it has any."""

    PLAIN = 0
    QUALIFIED = 1  # predicted, observed and so on
    BASE = 2  # before a handbook's factors


class RateTitle(NamedTuple):
    is_life: bool  # an MTBF
    unit: str
    rank: Rank
    is_each: bool  # it says that it is of one part
    is_total: bool  # it says that it is of the whole quantity
    is_of_mode: bool  # it says that the mode's ratio is in it


_THINGS = r"(?:unit|part|item|piece|component|device)"
_COUNT_OF = r"(?:no\.?|nr\.?|num\.?|number|#|count)(?: of)?"
_SHARE = r"(?:ratio|distribution|dist\.?|fraction|share|percent(?:age)?|%|proportion|apportionment|split)"
_ALPHA = r"(?:alpha|α)"
_EXPOSURE = re.compile(
    r"(?:(?:total|cumulative|accumulated|fleet) )?"
    r"(?:exposure(?: time)?|(?:(?:operating|flight|flying|run|test|service|unit|device|part)[ -])?"
    r"(?:time|(?=hours|hrs|fh)))(?P<unit>.*)"
)
_ROLES = {
    Role.VEHICLE: r"vehicle(?: type)?",
    Role.FAILURES: (
        rf"(?:(?:{_COUNT_OF}|total|observed|qty|quantity) )?(?:failures|failed)(?: observed| counted)?|failure count"
    ),
    Role.QUANTITY: (
        rf"(?:(?:total|installed|{_THINGS}s?) )?(?:qty|qnty|quantity|quant|quan|qte|count)\b"
        r"(?!.*(?:stock|spare|order|test|fail|required|min|\*| x )).*"
        rf"|{_COUNT_OF} (?:{_THINGS}s|off|used|fitted|installed|instances|per \w+)|pcs\.?|pieces|instances|multiplicity"
    ),
    Role.NUMBER: rf"{_COUNT_OF}|n|q|amount",
    Role.UNIT: r"(?:(?:failure )?rate |mtbf )?units?|uom",
    Role.MODE_RATIO: (
        rf"(?:(?:failure |fault )?mode|fm) ?(?:{_SHARE}|{_ALPHA}|probability|prob\.?)(?: {_ALPHA})?|fmd|fmr"
        rf"|(?:{_SHARE}|{_ALPHA}) (?:of |per )?(?:failure )?mode"
    ),
    Role.SHARE: rf"(?:failure |normali[sz]ed )?(?:{_SHARE}|{_ALPHA})(?: {_ALPHA}| ratio| of failures)?",
    Role.FACTOR: r"π ?\w{0,3}|pi \w{1,3}|pi[eqtsl]|(?:quality|environment(?:al)?|stress|temperature) factor(?: π ?\w)?",
    Role.ERROR_FACTOR: r"(?:lognormal )?error[ -]?factor|ef",
}
_EACH = re.compile(rf"(?:\bper |/ ?){_THINGS}\b(?![ -]h)|\b(?:each|ea|single|individual)\b|^(?:unit|part)\b|\(unit\)")
_TOTAL = re.compile(
    r"\b(?:total|tot|extended|ext|overall|combined|sum|line)\b|\b(?:n|qty|quantity) ?[x*]|[x*] ?(?:n|qty|quantity)\b"
    r"|^n ?(?=λ)|^σ ?(?=λ)"
)
_OF_MODE = re.compile(r"\b(?:(?:per|of) )?(?:(?:failure )?mode|modal|apportioned|fm)\b|α ?[x*]?|[x*] ?α")
_BASE = re.compile(r"\b(?:base|basic|generic|raw|reference)\b")
_QUALIFIED = re.compile(
    r"\b(?:predicted|estimated|calculated|constant|average|mean|adjusted|assumed|observed|field|nominal|final"
    r"|steady[ -]state)\b|(?:@|\bat) ?-?\d+ ?°? ?c\b"
)
_SYMBOL = re.compile(r"(?:λ|\blambda) ?(?P<index>p|b|g|m|fm|ss|ref)?(?![a-z])")
_KIND = re.compile(
    r"(?:(?:component|item|device|part) )?"
    r"(?:(?P<rate>(?:failure |fail |hazard )?rates?|fr|f\.r\.|f/r|λ)|(?P<life>mtbf|mttf|time (?:between|to) failures?)"
    r"|(?=fits?\b|fpmh\b|failures? ?(?:per\b|/|\())|(?=failures in time))(?P<unit>(?:\W|(?<![a-z])).*)?"
)


def role_of(title: str) -> Role | None:
    """`title` is tidy. What stands in brackets, such as (%), makes no difference."""
    if re.match(r"failures? ?\(.*(?:per|/)", title):
        return None
    bare = " ".join(re.sub(r"\(.*?\)|\[.*?\]|[,:]|(?<=\w) ?(?:in )?%$", " ", title).split())
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, bare) or re.fullmatch(pattern, title):
            return role
    return Role.EXPOSURE if _EXPOSURE.fullmatch(title) else None


def exposure_unit(title: str) -> str:
    return _EXPOSURE.sub(r"\g<unit>", title).strip()


def rate_title(title: str) -> RateTitle | None:
    """`title` is tidy. The words that say what kind of rate it is are taken out, and what remains is its unit."""
    symbol = _SYMBOL.search(title)
    index = symbol["index"] if symbol else None
    rest = _SYMBOL.sub("λ", title.replace("mean time", "time"))
    rest, totals = _TOTAL.subn(" ", rest)
    rest, eaches = _EACH.subn(" ", rest.strip())
    rest, modes = _OF_MODE.subn(" ", rest)
    rest, bases = _BASE.subn(" ", rest)
    rest, qualifiers = _QUALIFIED.subn(" ", rest)
    kind = _KIND.fullmatch(" ".join(rest.split()).lstrip(".,-* "))
    if not kind:
        return None
    unit = re.sub(r"λ|\b(?:mtbf|mttf|fr|rate)\b", " ", kind["unit"] or "").replace("failures in time", "fit")
    unit = " ".join(re.sub(r"[()\[\],:]", " ", unit).split()).strip(".- ")
    if re.fullmatch(r"(?:fits? )?(?:%|share|percent\w*|contribution)(?: of)?", unit):
        return None
    if re.match(r"fits?\b", unit) and not re.search(r"per |/|\^|[x*] ?\d", unit):
        unit = "fit"  # whatever conditions follow
    is_qualified = bool(qualifiers) or (kind["rate"] == "fr" and not unit)  # a bare FR could stand for much else
    is_base = bool(bases) or index in ("b", "g", "ref")
    is_of_mode = bool(modes) or index in ("m", "fm")
    is_each = not totals and (bool(eaches) or (not is_of_mode and (is_base or index in ("p", "ss"))))
    rank = Rank.BASE if is_base else Rank.QUALIFIED if is_qualified else Rank.PLAIN
    return RateTitle(bool(kind["life"]), unit, rank, is_each, bool(totals), is_of_mode)


def unit_in_caption(text: str) -> str:
    """The unit that a line above the header gives, as in 'All rates are in failures per million hours'."""
    match = re.search(r"(?:rates?|λ|units?|values)\b.{0,20}?(?: in |: ?|\(| (?=per ))([^;)]+)", tidy(text))
    try:
        return match[1] if match and rate_unit(match[1]) else ""
    except ValueError:
        return ""
