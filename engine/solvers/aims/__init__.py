"""The search for aims beyond employment, which takes them on one at a time."""
