"""The Aims panel, and what the aims have done to a plan."""
