"""The evolutionary algorithms of the MR-EMO paper, and the operators that they share."""
