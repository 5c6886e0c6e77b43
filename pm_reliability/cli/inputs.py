"""Load what a command's arguments name."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..analysis.engine import Engine
from ..analysis.figures import Figures, assess
from ..formats import quantities
from ..formats.cache_files import cache_folder, load_cache
from ..formats.model.model_file import load_model
from ..formats.model.observations import read_observations
from ..formats.yaml_file import read_yaml
from ..model.errors import InputError, LimitError, Problem
from ..model.mission import Model
from ..model.observation import Contradiction, Observation
from .common import warn


def model_of(args: Namespace) -> Model:
    model = load_model(args.model)
    warn(model.warnings)
    return model


def engine_of(model: Model, args: Namespace, scope: list[str] | None = None) -> Engine:
    engine = Engine(model, scope)
    warn(load_cache(engine, cache_folder(args.cache))[1])
    return engine


@contextmanager
def moment(model: Model, args: Namespace) -> Iterator[tuple[float, list[Observation]]]:
    """The time and the observations asked about. Inside, a contradiction or a limit is reported with its file."""
    at = quantities.time_argument("--at", args.at, model.seconds)
    read = []
    if args.observations:
        root = read_yaml(Path(args.observations))
        read = read_observations(root, model)
        warn(root.source.warnings)
    if later := sum(observation.at > at for observation, _ in read):
        warn([f"{later} of {len(read)} observations are later than --at {at:g}, and are ignored"])
    try:
        yield at, [observation for observation, _ in read]
    except Contradiction as error:
        lines = dict(read)
        named = "; ".join(f"{observation} (line {lines[observation]})" for observation in error.observations)
        line = max((lines[observation] for observation in error.observations), default=0)
        raise InputError(Problem(f"{error.why}: {named}", args.observations, line)) from None
    except LimitError as error:
        raise LimitError(Problem(str(error), args.model)) from None


@contextmanager
def figures_of(args: Namespace) -> Iterator[Figures]:
    model = model_of(args)
    with moment(model, args) as (at, observations):
        yield assess(engine_of(model, args), at, observations)
