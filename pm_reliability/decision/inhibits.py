"""Every reason to withhold CONTINUE other than the risk itself. `decide.py` applies them.

An inhibit is data. Its words are made only for people to read, and are never parsed or used as a key.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple


class Scope(Enum):
    ANY_ADVICE = auto()  # it turns CONTINUE into UNKNOWN, and is a caution on advice to leave the plan
    CONTINUE_ONLY = auto()  # it turns CONTINUE into UNKNOWN, and has nothing to add to other advice


ANY_ADVICE, CONTINUE_ONLY = Scope


class Code(Enum):
    """Each row has the scope, the words, and what clears it. An advisory lists the name, in lower case."""

    # Health data is missing, or cannot be relied on.
    NO_DATA = (
        ANY_ADVICE,
        "no diagnostics have been heard that name a component and have the hardware_id {}",
        "Such a status, or a direct observation",
    )
    NEVER_HEARD = ANY_ADVICE, "{} has never been heard", "A reading from that source"
    STALE = ANY_ADVICE, "{} is stale", "A fresh reading from that source"
    STARTING = ANY_ADVICE, "{} reports a fault while it starts up", "A good reading, or the end of its grace"
    FAULT = ANY_ADVICE, "{} reports a fault", "A good reading from that source"
    FLAPPING = ANY_ADVICE, "{} mostly reports a fault, though never for a whole debounce", "Steady good readings"
    GATING = ANY_ADVICE, "what depends on {} cannot be believed", "A good reading from the rule that it depends on"
    STILL_REPORTED = ANY_ADVICE, "{} still reports the fault that was withdrawn", "The source stops, or raises it anew"
    IGNORED = ANY_ADVICE, "a message on {} was ignored: {}", "A minute without another such message"
    CONTRADICTION = ANY_ADVICE, "{}: {} (ignoring {})", "The withdrawal of one of those alarms"

    # An estimate of the charge or of the progress can no longer be kept up. It stays as it was.
    CHARGE_LOST = (
        ANY_ADVICE,
        "the charge of {} is no longer heard, so it is reckoned from its last reading",
        "A reading from that source, or a single report of the charge",
    )
    CHARGE_UNSETTLED = ANY_ADVICE, "the charge of {} has only just been heard", "Three readings, over three seconds"
    POSITION_LOST = (
        ANY_ADVICE,
        "the position of {platform} is lost, so its way home is taken to be growing",
        "A position, or a plan with no route ahead",
    )
    POSITION_JUMPED = ANY_ADVICE, "the position of {platform} has jumped", "It jumps back, or holds for half a minute"
    NO_PROGRESS = ANY_ADVICE, "{platform} is not getting closer to its next point", "It gets closer, or is paused"

    # It is not known which plan is being flown.
    PAST_SCHEDULE = (
        ANY_ADVICE,
        "{platform} is past the end of its plan, and has not reported that it finished",
        "A report of its phase, or of its end",
    )
    UNSTARTED = (
        ANY_ADVICE,
        "{platform} has moved at flying speed, though no flight is under way",
        "A start or a phase report; a report of its home; or five minutes at rest",
    )
    NO_PLAN = ANY_ADVICE, "{platform} is flying, but has no plan", "A commit that gives it one, or its landing"
    OTHER_PHASE = (
        ANY_ADVICE,
        "{platform} is said to be in the phase {}, which the plan in force does not have",
        "It is seen to fly the plan in force, or the commit is withdrawn",
    )
    NEXT_FLIGHT = CONTINUE_ONLY, "another flight would not be within the thresholds (risk {})", "A repair, or a charge"

    # The ground station cannot vouch for a vehicle.
    UNHEARD = ANY_ADVICE, "{platform} is silent and has never been heard", "A message from it, or its write-off"
    SILENT = ANY_ADVICE, "{platform} is silent", "A fresh message from it, or its write-off"
    JUST_HEARD = ANY_ADVICE, "{platform} has only just been heard", "Its second message"
    SKEWED = (
        ANY_ADVICE,
        "{platform} has only just been heard, with stamps {} s {} our clock",
        "Five seconds of messages",
    )
    RIVAL = ANY_ADVICE, "two nodes speak for {platform}", "One of them stops"
    OTHER_FLIGHT = ANY_ADVICE, "{platform} is on another flight, so what it says is ignored", "The same flight name"
    OTHER_MODEL = ANY_ADVICE, "{platform} has a different model", "The same model on both nodes"
    UNKNOWN_NAMES = ANY_ADVICE, "it reports things that this model does not have", "A message that fits the model"
    FORGOTTEN = (
        ANY_ADVICE,
        "{platform} came back without its journal, and no longer knows that {} failed; withdraw that if it was false",
        "It reports that failure again, or the failure is withdrawn",
    )
    DISSENT = CONTINUE_ONLY, "{platform} itself advises {}", "The vehicle advises to continue"
    OTHER = ANY_ADVICE, "{}", "The node that sent these words, with no code that is known here, stops sending them"

    # The node itself is not fit to advise.
    NO_CLOCK = ANY_ADVICE, "no /clock has been heard", "The first /clock"
    CLOCK_STILL = ANY_ADVICE, "the clock stands still", "The clock moves"
    CLOCK_BACK = ANY_ADVICE, "some records are later than the clock, which has jumped back", "The clock passes them"
    CATCHING_UP = ANY_ADVICE, "the node has just started, and may not have heard all that it missed", "A second or two"
    OVERLOADED = (
        ANY_ADVICE,
        "the node cannot keep up with its messages, so a fault may still be waiting among them",
        "Half a second in which no message has waited long",
    )
    COMPILING = ANY_ADVICE, "the diagrams are being compiled", "The first analysis"
    ANALYSIS_FAILED = ANY_ADVICE, "the analysis failed: {}", "An analysis that succeeds"
    STILL_WORKING = ANY_ADVICE, "the analysis is still working", "The analysis ends"
    OUT_OF_DATE = ANY_ADVICE, "the analysis took so long that its figures are out of date", "A quicker analysis"
    STOPPED = ANY_ADVICE, "the node has stopped", "The node is started again"
    JOURNAL_ENDS = ANY_ADVICE, "the journal ends here", "A later advisory in the journal"

    def __init__(self, scope: Scope, words: str, cleared_by: str) -> None:
        self.scope, self.words, self.cleared_by = scope, words, cleared_by

    def __str__(self) -> str:
        return self.name.lower()

    def inhibit(self, *arguments: str, platform: str | None = None) -> Inhibit:
        return Inhibit(self, platform, arguments)


class Inhibit(NamedTuple):
    code: Code
    platform: str | None = None  # None if it is about the node that advises
    arguments: tuple[str, ...] = ()

    @property
    def words(self) -> str:
        words = self.code.words.format(*self.arguments, platform=self.platform)
        return words if self.platform is None or "{platform}" in self.code.words else f"{self.platform}: {words}"


def inhibit_called(name: str, platform: str | None, arguments: tuple[str, ...]) -> Inhibit:
    """From another node or a journal, whose release may have other codes than this one."""
    code = Code.__members__.get(name.upper())
    if code is None or code.words.count("{}") != len(arguments):
        return Code.OTHER.inhibit(" ".join([name, *arguments]), platform=platform)
    return Inhibit(code, platform, arguments)
