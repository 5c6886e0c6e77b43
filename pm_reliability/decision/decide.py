"""The decision. Every advice that a node, `replay` or `analyze` gives is made here, and nowhere else.

It starts from CONTINUE, and each step can only tighten it:

1. The risk of the plan in force, held to the thresholds.
2. The same, with a suspected part taken to have failed.
3. The inhibits, which `inhibits.py` lists.

`options.py` finds the best switch, `thresholds.py` says what is acceptable, and `wording.py` makes the words.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..analysis.figures import Figures
from .choosing import LastVerdict
from .inhibits import ANY_ADVICE, Inhibit
from .options import Options, options_for
from .situation import BEFORE_FLIGHT, Situation

CONTINUE, UNKNOWN, RECONFIGURE, NO_SAFE_OPTION = "continue", "unknown", "reconfigure", "no_safe_option"
LOOSEST_FIRST = (CONTINUE, UNKNOWN, RECONFIGURE, NO_SAFE_OPTION)

_NO_LAST_VERDICT = LastVerdict()


class Suspicion(NamedTuple):
    """Parts that may have failed, with such a chance that their failure must be planned for."""

    figures: Figures  # with those parts failed
    chance: float
    subjects: list[str]


@dataclass(frozen=True)
class Verdict:
    advice: str
    situation: Situation
    figures: Figures | None = None  # of what is known; None if the analysis gave none
    options: Options | None = None  # that the advice rests on
    recommended: str | None = None
    suspicion: Suspicion | None = None  # if the advice is that for its failure
    inhibits: tuple[Inhibit, ...] = ()  # those that count
    memory: LastVerdict = field(default_factory=LastVerdict)  # to give to the next call of `decide`

    @property
    def risk(self) -> float:
        """The unreliability, or what a suspicion makes of it if that is more. 1 with no figures."""
        risk = self.figures.unreliability if self.figures else 1.0
        return max(risk, self.suspicion.chance * self.suspicion.figures.unreliability) if self.suspicion else risk


def decide(
    figures: Figures | None,
    situation: Situation = BEFORE_FLIGHT,
    last: LastVerdict = _NO_LAST_VERDICT,
    suspicion: Suspicion | None = None,
    *,
    is_brief: bool = False,
) -> Verdict:
    """With no figures the advice is UNKNOWN. A brief verdict lists no set of switches but the recommended one."""
    verdict = Verdict(CONTINUE, situation, figures, memory=last)
    if figures is None:
        return with_inhibits(_tightened(verdict, UNKNOWN), situation.inhibits)

    last = last.carried_into(situation)
    verdict = _held_to_thresholds(verdict, options_for(figures, situation, last, is_brief))
    if suspicion:
        supposed = _held_to_thresholds(verdict, options_for(suspicion.figures, situation, last, is_brief))
        if (supposed.advice, supposed.recommended) != (verdict.advice, verdict.recommended):
            verdict = replace(supposed, suspicion=suspicion)
    verdict = replace(verdict, memory=_remembered(verdict, last))
    return with_inhibits(verdict, situation.inhibits)


def _tightened(verdict: Verdict, advice: str) -> Verdict:
    """The only way in which advice changes."""
    return replace(verdict, advice=max(verdict.advice, advice, key=LOOSEST_FIRST.index))


def _held_to_thresholds(verdict: Verdict, options: Options) -> Verdict:
    """Options that call for looser advice than the verdict has already leave it as it is."""
    situation = verdict.situation
    if options.is_plan_acceptable:
        advice, recommended = verdict.advice, verdict.recommended
        options = verdict.options or options
    elif situation.grounded:  # the question is whether to launch, and a switch is no answer to that
        advice, recommended = NO_SAFE_OPTION, None
    elif is_flight_over(options, situation):
        advice, recommended = UNKNOWN if options.is_best_acceptable else NO_SAFE_OPTION, None
    else:
        advice, recommended = RECONFIGURE if options.is_best_acceptable else NO_SAFE_OPTION, options.best
    tightened = _tightened(verdict, advice)
    return replace(tightened, options=options, recommended=recommended) if tightened.advice == advice else verdict


def is_flight_over(options: Options, situation: Situation) -> bool:
    """Whether all have finished, and the best switch would only send some up again.

    While others fly on, such a switch stands: it is how a fleet gives up work that has been lost.
    """
    if situation.next_flight is None or options.best is None:
        return False
    return options.switching <= situation.landed


def _remembered(verdict: Verdict, last: LastVerdict) -> LastVerdict:
    """A plan that was unacceptable must come back with a margin, and a recommendation gives way only to a better."""
    return last._replace(
        unacceptable=verdict.options.unacceptable if verdict.options else last.unacceptable,
        recommended=verdict.recommended,
        had_no_option=verdict.advice == NO_SAFE_OPTION and not verdict.situation.grounded,
    )


def with_inhibits(verdict: Verdict, inhibits: Iterable[Inhibit]) -> Verdict:
    """An inhibit that counts takes away a CONTINUE. Advice to leave the plan stands, and is given with a caution.

    The runtime calls this again for an inhibit that arises while the analysis runs.
    """
    inhibits = tuple(inhibits)
    if not inhibits:
        return verdict
    switching: Collection[str] = ()
    handed_work: Collection[str] = ()
    if verdict.options and verdict.recommended:
        switching, handed_work = verdict.options.switching, verdict.options.handed_work
    counted = [
        *(inhibit for inhibit in inhibits if inhibit.platform in handed_work),
        *counting(inhibits, verdict.situation, switching, would_continue=verdict.advice == CONTINUE),
    ]
    if not counted:
        return verdict
    return replace(_tightened(verdict, UNKNOWN), inhibits=tuple(dict.fromkeys([*verdict.inhibits, *counted])))


def counting(
    inhibits: Iterable[Inhibit], situation: Situation, switching: Collection[str], would_continue: bool
) -> list[Inhibit]:
    """Those that count. One about a platform with nothing to fly counts only if that platform is to be switched."""
    counted = []
    for inhibit in inhibits:
        if inhibit.platform in situation.idle:
            counts = inhibit.platform in switching
        else:
            counts = would_continue or inhibit.code.scope is ANY_ADVICE
        if counts:
            counted.append(inhibit)
    return counted
