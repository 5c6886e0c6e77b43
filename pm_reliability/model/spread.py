"""How unsure a rate is: the law of the factor, with a mean of 1, between the point figure and the true rate."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Spread:
    """Lognormal if it has an error factor, and otherwise gamma."""

    error_factor: float = 0.0  # the 95th percentile over the median
    shape: float = 0.0  # of the gamma law: the failures counted, and a half
    is_of_component: bool = False  # one draw then serves all the component's modes that say so
