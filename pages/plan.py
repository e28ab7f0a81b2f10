"""Set capacities, run a search, and see what changes."""

from pages.parts.page import open_page

bench = open_page("Plan")
