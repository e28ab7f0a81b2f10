"""Parts of the page that maps the space of plans."""
