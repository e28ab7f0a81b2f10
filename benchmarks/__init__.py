"""Measurements of speed and quality. Run each from the project's root with `python -m`."""
