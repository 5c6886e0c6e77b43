"""In-flight reliability analysis and advice for phased missions. Only the names in `__all__` are public."""

from __future__ import annotations

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

from ._version import VERSION

if TYPE_CHECKING:
    from .api import Analyzer
    from .formats.model.model_file import load_model
    from .model.errors import InputError

# In a ROS workspace the generated `msg` and `srv` packages are installed under the same name, elsewhere.
__path__ = extend_path(__path__, __name__)
__version__ = VERSION
__all__ = ["Analyzer", "InputError", "load_model"]

_HOMES = {"Analyzer": ".api", "InputError": ".model.errors", "load_model": ".formats.model.model_file"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
