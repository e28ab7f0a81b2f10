"""Past placements to chances of work."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.learning.model import ChanceModel

if TYPE_CHECKING:
    from engine.learning.learner import Learning, Stopped, learn
    from engine.tables.readers.history import History, read_history

__all__ = ["ChanceModel", "History", "Learning", "Stopped", "learn", "read_history"]


def __getattr__(name: str) -> Any:
    # On demand, so that a saved model opens without scikit-learn, which is slow to import.
    if name in ("History", "read_history"):
        return getattr(import_module("engine.tables.readers.history"), name)
    if name in __all__:
        return getattr(import_module("engine.learning.learner"), name)
    raise AttributeError(f"module 'engine.learning' has no attribute {name!r}")
