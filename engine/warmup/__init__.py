"""Pays the costs of a first use, compiling above all, before the planner is waiting.

`python -m engine.warmup` compiles every kernel and leaves it on disk.
"""

from engine.warmup.background import warm_up_in_background

__all__ = ["warm_up_in_background"]
