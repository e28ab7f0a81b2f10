"""Past placements to chances of work."""

from engine.learning.model import ChanceModel

__all__ = ["ChanceModel"]
