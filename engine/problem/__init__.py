"""The immutable data that all the rest shares: what is asked, and what is answered."""
