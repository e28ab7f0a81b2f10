import weakref

import pytest

from engine.workbench.sessions import (
    FORGET_AFTER_SECONDS,
    MOST_UNATTENDED,
    STOP_AFTER_SECONDS,
    Sessions,
)


class Work:
    stopped = False

    def stop_runs(self):
        self.stopped = True


class World:
    def __init__(self):
        self.now, self.connected = 0.0, set()
        self.sessions = Sessions(Work, self.connected.__contains__, lambda: self.now)

    def wait(self, seconds):
        self.now += seconds
        self.sessions.sweep()


@pytest.fixture
def world():
    return World()


def test_a_token_leads_back_to_its_own_work_only(world):
    token, work = world.sessions.attach(None, "a")
    other_token, other = world.sessions.attach(None, "b")
    assert world.sessions.attach(token, "a after a refresh") == (token, work)
    assert other is not work and other_token != token


def test_a_browser_cannot_choose_its_token(world):
    token, _ = world.sessions.attach("1234", "a")
    assert len(token) >= 22


def test_work_that_is_being_watched_is_left_alone(world):
    world.connected.add("a")
    token, work = world.sessions.attach(None, "a")
    world.wait(2 * FORGET_AFTER_SECONDS)
    assert not work.stopped
    assert world.sessions.attach(token, "a") == (token, work)


def test_abandoned_work_is_stopped_and_later_freed(world):
    work = weakref.ref(world.sessions.attach(None, "gone")[1])
    world.wait(STOP_AFTER_SECONDS - 1)
    assert not work().stopped
    world.wait(1)
    assert work().stopped
    world.wait(FORGET_AFTER_SECONDS)
    assert work() is None


def test_only_the_latest_abandoned_sessions_are_kept(world):
    works = []
    for number in range(MOST_UNATTENDED + 3):
        works.append(weakref.ref(world.sessions.attach(None, str(number))[1]))
        world.wait(1)
    world.wait(STOP_AFTER_SECONDS)
    assert [work() is not None for work in works] == [False] * 3 + [True] * MOST_UNATTENDED
