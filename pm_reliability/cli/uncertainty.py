"""The uncertainty command."""

from __future__ import annotations

from argparse import Namespace

from ..analysis.uncertainty import bands
from ..decision.choosing import LastVerdict
from ..decision.options import options_for
from ..decision.situation import BEFORE_FLIGHT
from ..views.text import as_json
from ..views.uncertainty import summary
from .common import progress, warn
from .inputs import figures_of

_NOTHING_UNSURE = (
    "no rate in the model is unsure, so the band has no width; "
    "give a rate an error factor, as in {rate: 2e-4 /h, error_factor: 3}, or write {failures: 2, exposure: 500 h}"
)


def uncertainty(args: Namespace) -> None:
    with figures_of(args) as figures:
        result = bands.uncertainty(
            figures,
            options_for(figures, BEFORE_FLIGHT, LastVerdict(), is_brief=False).listed,
            args.samples,
            args.seed,
            progress,
        )
    if not result.components:
        warn([_NOTHING_UNSURE])
    print(as_json(result) if args.json else summary(result, figures.flight.lost))
