"""An even pace: no locality runs ahead of its quota's calendar, or behind its own year."""

import numpy as np

from engine.problem.arrays import Floats
from engine.problem.instance import Instance
from engine.year.situation import Situation

# A locality may be this far off its pace for nothing: a part of its quota, or of an average family.
_FREE_PART = 0.04
_FREE_FAMILIES = 1.5


def pace_penalty(
    instance: Instance, situation: Situation, heading: Floats, elapsed: float | None
) -> Floats:
    """Locality x people taken from the batch. It is steep, but leaves nobody waiting."""
    quota, examples = instance.capacity, situation.examples
    arrived = instance.people / (instance.people + situation.forecast.people)
    # If people come faster than the quotas allow for, every locality has to run ahead alike.
    calendar = max(elapsed or arrived, instance.people / max(quota.sum(), 1))
    free = np.maximum(_FREE_PART * quota, _FREE_FAMILIES * examples.mean(examples.profiles.size))
    due = heading * min(instance.people / max(heading.sum(), 1), 1)
    after = situation.held[:, None] + situation.taken
    ahead = np.maximum(after - (quota * calendar + free)[:, None], 0)
    behind = np.maximum((due - free)[:, None] - after, 0)
    off = ahead + behind
    penalty: Floats = situation.left_out * (off + off**2 / free[:, None]) / 2
    return penalty
