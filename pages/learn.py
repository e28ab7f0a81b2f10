"""From past placements to chances of work."""

from pages.parts.common.page import open_page
from pages.parts.learn import findings, history

bench = open_page("Learn")
findings.in_use(bench)
history.show(bench)
