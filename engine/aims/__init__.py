"""Aims beyond employment: reading them from the tables, and saying how far a plan meets them."""
