"""The Markov chains behind the shorthands for spares and priority-AND."""

from __future__ import annotations

from collections.abc import Mapping

from .lifetime import Markov, Transition


def cold_spare(main: float, spare: float) -> Markov:
    """A spare that cannot fail until it is switched in."""
    return Markov(
        "main",
        ("dead",),
        (Transition("main", "spare", main, "main_fails"), Transition("spare", "dead", spare, "spare_fails")),
    )


def warm_spare(main: float, spare: float, dormant: float) -> Markov:
    """A spare that fails at the rate `dormant` while it waits."""
    waiting = (
        Transition("main", "no_spare", dormant, "dormant_fails"),
        Transition("no_spare", "dead", main, "main_fails"),
    )
    return Markov("main", ("dead",), cold_spare(main, spare).transitions + waiting)


def priority_and(rates: Mapping[str, float]) -> Markov:
    """Fails only when all the inputs have failed, in the order given."""
    names = list(rates)
    states = ["intact", *(f"after_{name}" for name in names[:-1]), "dead"]
    transitions = tuple(
        Transition(states[due], states[due + 1] if index == due else "out_of_order", rates[name], f"{name}_fails")
        for due in range(len(names))
        for index, name in enumerate(names)
        if index >= due
    )
    return Markov("intact", ("dead",), transitions)
