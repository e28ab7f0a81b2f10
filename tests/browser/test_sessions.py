"""Several planners at once, and links into a server that has just started."""

import re

import pytest
from playwright.sync_api import expect

from engine.support.runs import Runner


@pytest.mark.slow
def test_eight_sessions_each_get_their_own_answer(new_app, server, tmp_path):
    apps = [new_app(server) for _ in range(8)]
    for number, app in enumerate(apps, 1):
        folder = tmp_path / str(number)
        folder.mkdir()
        people = "".join(f"person {person},0.5\n" for person in range(number))
        (folder / "migrants.csv").write_text(f"migrant,probability\n{people}")
        (folder / "localities.csv").write_text(f"locality,capacity\nTown {number},10\n")
        app.open("data").upload(folder.iterdir())
        app.sees("1 more file:")
        app.go("Results")
    for app in apps:
        app.click("Run")
    for number, app in enumerate(apps, 1):
        app.sees(f"About {number / 2:.1f} of {number} job seeker")
        app.sees(f"Town {number}")


def test_a_run_beyond_the_cores_waits_in_sight_and_starts_when_one_is_free(new_app, server):
    busy, waiting = new_app(server).open("compare"), new_app(server).open("data")
    waiting.load_sample("six")
    waiting.go("Plan")
    busy.click("Advanced")
    busy.fill("Seeds", Runner().slots + 1)
    busy.fill("Seconds for each search, at most", 3600)
    busy.page.keyboard.press("Escape")
    busy.click("Compare")
    try:
        busy.sees(re.compile(r"finished, [12] waiting for a free processor"))
        busy.sees(f"{Runner().slots} of {2 * Runner().slots + 2} finished")
        waiting.click("Run")
        waiting.sees("number 1 in the queue")
    finally:
        busy.click("Stop")
    waiting.sees("Proven best")


def test_a_deep_link_into_a_fresh_server_gets_the_whole_app(new_app, fresh_server):
    app = new_app(fresh_server).open("results?session=from-yesterday")
    app.sees("There is no plan yet")
    app.sees("no longer in memory")
    expect(app.page.get_by_test_id("stTopNavLink")).to_have_text(
        [re.compile(title) for title in ("Data", "Learn", "Year", "Plan", "Results", "Outcomes")]
    )
    app.open("plan")
    app.sees("Find places for")
    expect(app.page.get_by_text("Page not found")).to_have_count(0)
