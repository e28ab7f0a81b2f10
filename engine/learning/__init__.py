"""Past placements to chances of work.

`learn` lives in `engine.learning.learner`, so that a saved model opens without scikit-learn.
"""

from engine.learning.model import ChanceModel

__all__ = ["ChanceModel"]
