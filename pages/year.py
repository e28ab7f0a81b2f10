"""The Year page."""

from pages.parts.common.page import open_page

bench = open_page("Year")
