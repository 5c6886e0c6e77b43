"""Say why, in words that an operator can act on."""

from __future__ import annotations

from ..analysis.charge_left import charge_left
from ..analysis.figures import Figures
from ..model.observation import ALARMS, GOOD_REPORTS, Kind
from ..model.roles import switches_called
from .decide import RECONFIGURE, Suspicion, Verdict, is_flight_over
from .last_resort import LastResort, ruled_out
from .options import Options
from .orders import orders, takers, work_dropped
from .thresholds import acceptable, is_certain

_LISTED = 4
_NAMED = 6  # members of a set
_RESERVE = 4.0  # deviations; a charge with less to spare is worth naming
_DECIMALS = {"s": 1, "min": 2, "h": 4}


def reason(verdict: Verdict, alarms: list[str]) -> str:
    """What to do, then why, then what has happened, and last what to be careful of."""
    options, inhibits = verdict.options, listed([inhibit.words for inhibit in verdict.inhibits])
    known = f"Known: {listed(alarms)}." if alarms else ""
    if options is None:
        return f"No advice: {inhibits}."
    if options.is_plan_acceptable and inhibits:
        sentences = [f"Cannot advise to continue: {inhibits}. On what is known the risk is {verdict.risk:.2e}.", known]
    elif options.is_plan_acceptable:
        sentences = [_why_continue(options.figures), known]
    else:
        suspected = f"This is the advice for a failure, as {suspect(verdict.suspicion)}." if verdict.suspicion else ""
        caution = f"Caution: {inhibits}." if inhibits else ""
        sentences = [_what_to_do(verdict, options), _why_not(options.figures), suspected, known, caution]
    return " ".join(filter(None, sentences))


def warnings(verdict: Verdict) -> list[str]:
    """The inhibits come first."""
    situation = verdict.situation
    found = [inhibit.words for inhibit in verdict.inhibits]
    if verdict.figures and verdict.options:
        flight = verdict.figures.flight
        late = {name: leg for name, leg in flight.current_legs.items() if leg and leg.overdue}
        found += [f"{name} is past the planned end of {leg.phase.name}" for name, leg in late.items()]
        switches = switches_called(flight.engine.model, verdict.recommended) if verdict.recommended else []
        left_out = [name for switch in switches for name in switch.plans if name not in verdict.options.switching]
        for name in left_out:
            why = "is written off" if flight.timeline.tracks[name].written_off else "has landed"
            found.append(f"{name} {why}, and takes no part in {verdict.recommended}")
    found += [inhibit.words for inhibit in situation.inhibits if inhibit.platform in situation.idle]
    return list(dict.fromkeys([*found, *situation.warnings]))


def suspect(suspicion: Suspicion) -> str:
    return f"flying on does not clear the suspicion of {listed(suspicion.subjects)}"


def _why_continue(figures: Figures) -> str:
    flight, threshold = figures.flight, figures.flight.engine.model.threshold
    if not any(leg.end > flight.at for name in flight.engine.scope for leg in flight.timeline[name]):
        return "No phase is left to fly."
    return f"Continue. The risk, {figures.unreliability:.2e}, is within the threshold of {threshold:.2e}."


def _what_to_do(verdict: Verdict, options: Options) -> str:
    if verdict.situation.grounded:
        return "Do not launch."
    if is_flight_over(options, verdict.situation):
        return "The flight is over, so there is no switch to make."
    return " ".join([_action(verdict, options), *map(_last_resort, options.last_resorts)])


def _action(verdict: Verdict, options: Options) -> str:
    figures, recommended = options.figures, verdict.recommended
    if recommended is None:
        if options.last_resorts:
            return "No plan is within the thresholds."
        return "No plan is within the thresholds, and no alternative is safer than this one."
    flight, risk = figures.flight, options.listed[recommended].unreliability
    switches = switches_called(flight.engine.model, recommended)
    name = recommended if len(switches) <= _NAMED else f"a set of {len(switches)} switches"
    if verdict.advice == RECONFIGURE:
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
        risks = options.listed[recommended].platforms
        cautions = {
            platform: "certain to fail" if is_certain(risks[platform]) else "in doubt"
            for offer in offers
            for platform in takers(flight, offer)
            if platform in verdict.situation.inhibited or is_certain(risks[platform])
        }
        action += f" {orders(flight, plans, cautions)}"
    dropped = work_dropped(flight, plans)
    return action + (f" With that, {listed(dropped)}." if dropped else "")


def _last_resort(resort: LastResort) -> str:
    risk = resort.figures.platforms[resort.platform]
    if is_certain(risk):
        return f"The charge of {resort.platform} lasts for no plan. The least bad is {resort.name}, the quickest."
    return f"The least bad for {resort.platform} is {resort.name} ({risk:.2e})."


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
