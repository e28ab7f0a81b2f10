"""Values that no plan can exceed, and proofs that a plan is the best."""
