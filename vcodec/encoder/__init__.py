"""The H.266 encoder."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vcodec.encoder.access_units import Packet
    from vcodec.encoder.encoder import Encoder

__all__ = ["Encoder", "Packet"]
_MODULES = {"Encoder": "encoder", "Packet": "access_units"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a process that compiles one of this package's modules does not load them all."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
