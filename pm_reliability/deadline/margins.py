"""How much drift a deadline has to allow for, judged by how much there has been from one advisory to the next."""

from __future__ import annotations

from collections import deque

from .drift import Drift

_ROUNDING = Drift(0.02, 0.02, 1e-6)  # less than this is no drift
_JUMP = Drift(15.0, 15.0, 0.5)  # more in one step is news, and not noise
_LEAST = Drift(1.0, 1.0, 0.02)  # the margin, once there is any drift
_MOST = Drift(30.0, 30.0, 0.7)
_STEPS_KEPT = 16
_STEPS_COVERED = 2.5
_STEPS_COVERED_IF_FAR = 10.0  # as long as that is no more than this share of the time left:
_FAR_SHARE = 0.01


class Margins:
    def __init__(self) -> None:
        self._steps: deque[Drift] = deque(maxlen=_STEPS_KEPT)
        self._usual = Drift()

    def note(self, step: Drift) -> None:
        self._steps.append(Drift(*(own if own < jump else 0.0 for own, jump in zip(step, _JUMP, strict=True))))
        # The third largest, so that a correction or two are not taken for noise.
        self._usual = Drift(*(sorted([0.0, 0.0, *sizes])[-3] for sizes in zip(*self._steps, strict=True)))

    def for_deadline_in(self, seconds: float) -> Drift:
        """There is none for what has not been drifting, so that the deadline is then that of `analyze`."""
        spare, margins = Drift(_FAR_SHARE * seconds, _FAR_SHARE * seconds), []
        for kind, usual in enumerate(self._usual):
            is_drifting = any(step[kind] > _ROUNDING[kind] / 10 for step in self._steps)
            covered = max(_STEPS_COVERED * usual, min(_STEPS_COVERED_IF_FAR * usual, spare[kind]))
            margins.append(min(_LEAST[kind] + covered, _MOST[kind]) if is_drifting else 0.0)
        return Drift(*margins)

    def is_nearly_spent(self, margin: Drift, drift: Drift) -> bool:
        """Whether it might not last until the next advisory."""
        room = (max(own - 1.2 * usual, own / 2) for own, usual in zip(margin, self._usual, strict=True))
        return not covers(Drift(*room), drift)


def covers(margin: Drift, drift: Drift) -> bool:
    return all(own <= most + rounding for own, most, rounding in zip(drift, margin, _ROUNDING, strict=True))


def widest(margin: Drift) -> Drift:
    return Drift(*(most if own else 0.0 for own, most in zip(margin, _MOST, strict=True)))
