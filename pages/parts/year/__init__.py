"""Parts of the Year page."""
