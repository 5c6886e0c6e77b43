"""Say why, in words that an operator can act on."""

from __future__ import annotations

from collections.abc import Collection

from ..analysis.charge_left import charge_left
from ..analysis.figures import Figures
from ..model.observation import ALARMS, GOOD_REPORTS, Kind
from ..model.roles import switches_called
from .last_resort import LastResort, ruled_out
from .orders import orders, takers, work_dropped
from .policy import CONTINUE, RECONFIGURE, Decision, acceptable
from .thresholds import is_certain

_LISTED = 4
_NAMED = 6  # members of a set
_RESERVE = 4.0  # deviations; a charge with less to spare is worth naming
_DECIMALS = {"s": 1, "min": 2, "h": 4}


def reason(figures: Figures, decision: Decision, doubted: Collection[str] = ()) -> str:
    """What to do, then why, then what has happened."""
    flight = figures.flight
    if decision.advice == CONTINUE:
        remaining = any(leg.end > flight.at for name in flight.engine.scope for leg in flight.timeline[name])
        threshold = flight.engine.model.threshold
        action = "Continue." if remaining else "No phase is left to fly."
        why = f"The risk, {figures.unreliability:.2e}, is within the threshold of {threshold:.2e}." if remaining else ""
    else:
        why = _why_not(figures)
        action = " ".join([_action(figures, decision, doubted), *map(_last_resort, decision.last_resorts)])
    return _sentences(action, why, figures)


def _action(figures: Figures, decision: Decision, doubted: Collection[str]) -> str:
    if decision.recommended is None:
        if decision.last_resorts:
            return "No plan is within the thresholds."
        return "No plan is within the thresholds, and no alternative is safer than this one."
    flight, risk = figures.flight, decision.listed[decision.recommended].unreliability
    switches = switches_called(flight.engine.model, decision.recommended)
    name = decision.recommended if len(switches) <= _NAMED else f"a set of {len(switches)} switches"
    if decision.advice == RECONFIGURE:
        action = f"Switch to {name} (risk {risk:.2e})."
    elif not is_certain(risk):
        action = f"No plan is within the thresholds; the least risky is {name} ({risk:.2e})."
    elif len(flight.engine.scope) > 1:
        action = f"No plan can save the mission; {name} leaves the fewest platforms at risk."
    else:
        action = "No plan is within the thresholds."
    offers = [figures.offer(switch) or {} for switch in switches]
    plans = {platform: plan for offer in offers for platform, plan in offer.items()}
    if len(flight.engine.scope) > 1:
        risks = decision.listed[decision.recommended].platforms
        warnings = {
            platform: "certain to fail" if is_certain(risks[platform]) else "in doubt"
            for offer in offers
            for platform in takers(flight, offer)
            if platform in doubted or is_certain(risks[platform])
        }
        action += f" {orders(flight, plans, warnings)}"
    dropped = work_dropped(flight, plans)
    return action + (f" With that, {listed(dropped)}." if dropped else "")


def _last_resort(resort: LastResort) -> str:
    risk = resort.figures.platforms[resort.platform]
    if is_certain(risk):
        return f"The charge of {resort.platform} lasts for no plan. The least bad is {resort.name}, the quickest."
    return f"The least bad for {resort.platform} is {resort.name} ({risk:.2e})."


def reason_not_to_launch(figures: Figures) -> str:
    return _sentences("Do not launch.", _why_not(figures), figures)


def reason_after_landing(figures: Figures) -> str:
    return _sentences("The flight is over, so there is no switch to make.", _why_not(figures), figures)


def _sentences(action: str, why: str, figures: Figures) -> str:
    alarms = faults(figures)
    return " ".join(filter(None, [action, why, f"Known: {listed(alarms)}." if alarms else ""]))


def listed(items: list[str]) -> str:
    return "; ".join(items[:_LISTED]) + (f"; and {len(items) - _LISTED} more" if len(items) > _LISTED else "")


def faults(figures: Figures) -> list[str]:
    """The alarms that stand, the newest first."""
    model, scope = figures.flight.engine.model, ("", *figures.flight.engine.scope)
    latest = {}
    observations = figures.flight.evidence.observations
    alarmed = {report.subject for report in observations if report.kind in ALARMS}
    for report in [report for report in observations if report.subject in alarmed] if alarmed else ():
        if report.kind in ALARMS:
            key = report.subject, report.kind
            if report.kind is not Kind.FAILED or key not in latest:
                latest[key] = report
        elif report.kind in GOOD_REPORTS:
            latest.pop((report.subject, Kind.PROBABILITY), None)
            latest.pop((report.subject, Kind.FROZEN), None)
    own_first = sorted(
        latest.values(), key=lambda report: (model.subjects[report.subject].platform not in scope, -report.at)
    )
    return [
        f"{report.words} at {round(report.at, _DECIMALS[model.time_unit]):g} {model.time_unit}" for report in own_first
    ]


def _why_not(figures: Figures) -> str:
    flight, model = figures.flight, figures.flight.engine.model
    if flight.broken:
        return listed([f"{name} can no longer fly {leg.phase.name}" for name, leg in flight.broken]) + "."
    if acceptable(figures):
        return f"The risk, {figures.unreliability:.2e}, has only just come back within the thresholds."
    if figures.unreliability > model.threshold:
        why = f"The risk, {figures.unreliability:.2e}, is over the threshold of {model.threshold:.2e}."
    else:
        worst = max(figures.platforms, key=figures.platforms.__getitem__)
        risk, limit = figures.platforms[worst], model.platform_threshold
        why = f"The risk to {worst}, {risk:.2e}, is over its threshold of {limit:.2e}."
    causes = _blocked(figures) + _short_of_charge(figures)
    return f"{why} {listed(causes)}." if causes else why


def _short_of_charge(figures: Figures) -> list[str]:
    flight, model, found = figures.flight, figures.flight.engine.model, []
    for platform in figures.platforms if model.has_endurance else ():
        charge = charge_left(model, flight.evidence, platform, flight.timeline[platform], flight.at)
        if charge and charge.needed and charge.left - charge.needed < _RESERVE * charge.sd:
            left, needed = (_roughly(time * model.seconds) for time in (charge.left, charge.needed))
            found.append(f"{platform} has about {left} of charge left, and needs {needed} and a reserve")
    return found


def _roughly(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 120 else f"{seconds:.0f} s"


def _blocked(figures: Figures) -> list[str]:
    """The first phase ahead of each platform that its known failures rule out."""
    flight, found = figures.flight, []
    for platform in (name for name, risk in figures.platforms.items() if risk == 1):
        found += [f"{platform} will not be able to fly {leg.phase.name}" for leg in ruled_out(flight, platform)][:1]
    return found
