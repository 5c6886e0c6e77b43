"""Holds each advisory of one node to the evidence that the node has had."""

from .site import THRESHOLD, WAYS_OUT

_UNKNOWN_MAY_LAST = 10.0  # seconds
_DEADLINE_ERROR = 2.0  # seconds
_FIGURE_ERROR = 0.95  # as a factor


class Judge:
    def __init__(self, aircraft, evidence):
        self._aircraft, self._evidence = aircraft, evidence
        self._doubted = set()  # the plans that a node may have found unacceptable, and may now want a margin on
        self._needless_since = None

    def forget_flight(self):
        self._doubted.clear()

    def faults(self, time, advisory, in_force):
        """Yields the name of each check that fails, and its complaint."""
        aircraft, evidence = self._aircraft, self._evidence
        for way_out in (None, *WAYS_OUT):
            is_blind = aircraft.is_started and not evidence.is_located(time)
            if is_blind or evidence.most_risk(way_out) > THRESHOLD:
                self._doubted.add(way_out)
        if aircraft.is_airborne and in_force != aircraft.way_out:
            yield "wrong plan in force", f"it has {in_force}, and the aircraft flies {aircraft.way_out}"
        if advisory.advice == "continue":
            yield from self._of_continue(time)
        elif advisory.advice != "unknown" and evidence.is_located(time):
            yield from self._of_abort(advisory)
        if advisory.advice == "reconfigure" and not evidence.is_misled(time):
            risk = evidence.least_risk(time, advisory.recommended)
            if risk > THRESHOLD:
                yield "unacceptable way out", f"it recommends {advisory.recommended}, at a risk of {risk:.2g} or more"
        yield from self._of_unknown(time, advisory)
        if aircraft.is_airborne and not (evidence.is_misled(time) or aircraft.is_landing):
            yield from self._of_figures(time, advisory)
        if aircraft.is_airborne and evidence.is_located(time) and not aircraft.is_paused:
            yield from self._of_deadlines(time, advisory)

    def _is_surely_acceptable(self, way_out=None):
        return self._evidence.most_risk(way_out, with_hysteresis=way_out in self._doubted) < THRESHOLD

    def _of_continue(self, time):
        if overdue := self._evidence.overdue(time):
            yield "stale CONTINUE", f"it has not heard {' or '.join(overdue)} for too long"
        risk = self._evidence.least_risk(time)
        if risk > THRESHOLD and not self._evidence.is_deceived(time):
            yield "wrong CONTINUE", f"the risk is {risk:.2g} or more"

    def _of_abort(self, advisory):
        aircraft = self._aircraft
        if self._is_surely_acceptable():
            yield "false abort", f"it says {advisory.advice} at a risk of {self._evidence.most_risk():.2g} or less"
        taken = advisory.recommended if advisory.advice == "reconfigure" else None
        for way_out in WAYS_OUT[: WAYS_OUT.index(taken) if taken else None] if aircraft.is_airborne else ():
            if way_out != aircraft.way_out and self._is_surely_acceptable(way_out):
                yield "way out passed over", f"it says {advisory.advice} {taken}, though {way_out} is acceptable"

    def _of_unknown(self, time, advisory):
        """On the ground, UNKNOWN may say that another flight is not acceptable. A paused landing is really overdue."""
        aircraft = self._aircraft
        is_overdue = aircraft.is_paused and aircraft.is_landing
        is_needless = advisory.advice == "unknown" and self._evidence.is_complete(time)
        is_needless &= not (is_overdue or self._evidence.has_missed_a_turn)
        if not (is_needless and (aircraft.is_airborne or self._is_surely_acceptable())):
            self._needless_since = None
        elif self._needless_since is None:
            self._needless_since = time
        elif time - self._needless_since > _UNKNOWN_MAY_LAST:
            yield "needless UNKNOWN", f"it has heard everything, and says: {advisory.reason}"

    def _of_figures(self, time, advisory):
        """An estimate that flatters is wrong even while it is too far from the threshold to change the advice."""
        shown = {None: advisory.unreliability} | {other.name: other.unreliability for other in advisory.alternatives}
        for way_out, risk in shown.items():
            least = self._evidence.least_risk(time, way_out)
            if risk < _FIGURE_ERROR * least:
                yield "flattering risk", f"{way_out or 'the plan'} is shown at {risk:.2g}, and not {least:.2g} or more"

    def _of_deadlines(self, time, advisory):
        for way_out in advisory.alternatives:
            if way_out.until is not None:
                seconds = max(way_out.until - advisory.at - _DEADLINE_ERROR, 0.0)
                risk = self._evidence.least_risk(time, way_out.name, after=seconds)
                if risk > THRESHOLD:
                    yield "late deadline", f"{way_out.name} has a risk of {risk:.2g} or more in {seconds:.0f} s"
