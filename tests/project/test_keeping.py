import multiprocessing
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.project import Project, keeping, read_project
from tests.workbench.desk import THREE

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="Needs fork.")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def version(number):
    return Project(THREE, Settings(seed=number))


def versions(kept):
    paths = (kept.folder / name for name in (keeping.LATEST, keeping.PREVIOUS))
    return tuple(read_project(path).settings.seed for path in paths)


@pytest.fixture
def kept(tmp_path):
    return keeping.save(version(2), keeping.keep(version(1), "Year 1", tmp_path / "home"))


def test_looking_for_projects_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv(keeping.VARIABLE, str(tmp_path / "home"))
    assert keeping.kept_projects(keeping.projects_folder()) == []
    assert not list(tmp_path.iterdir())


def test_the_previous_copy_is_kept_in_a_private_folder(kept):
    assert versions(keeping.save(version(3), kept)) == (3, 2)
    assert [one.folder for one in keeping.kept_projects(kept.folder.parent)] == [kept.folder]
    if os.name == "posix":
        assert kept.folder.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("name", ["Year 1", "../Year 1", "a/b\\c:d", "..", "سنة", "x" * 400])
def test_any_name_gets_a_new_folder_inside_the_home(kept, name):
    other = keeping.keep(version(9), name, kept.folder.parent)
    assert other.folder.resolve().parent == kept.folder.parent.resolve()
    assert other.folder != kept.folder and versions(kept) == (2, 1)


def test_a_save_from_an_outdated_copy_changes_nothing(kept):
    newer = keeping.save(version(3), kept)
    assert keeping.is_outdated(kept) and not keeping.is_outdated(newer)
    with pytest.raises(keeping.OutdatedCopyError, match="Catch up"):
        keeping.save(version(4), kept)
    assert versions(kept) == (3, 2)


def test_a_damaged_copy_does_not_push_out_the_previous_one(kept):
    (kept.folder / keeping.LATEST).write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(InputError, match="damaged"):
        keeping.open_kept(kept.folder)
    project, recovered = keeping.open_kept(kept.folder, previous=True)
    assert project.settings.seed == 1
    assert versions(keeping.save(version(3), recovered)) == (3, 1)
    assert [one.read_bytes()[-5:] for one in kept.folder.glob("damaged-*")] == [b"short"]


def test_a_home_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--projects"):
        keeping.keep(version(1), "Year", tmp_path / "file" / "home")


def save_and_die(kept, step):
    """Killed just before its n-th sync or rename."""
    calls = iter(range(100))

    def fatal(function):
        def wrapped(*arguments):
            if next(calls) == step:
                os.kill(os.getpid(), signal.SIGKILL)
            return function(*arguments)

        return wrapped

    os.fsync, Path.replace = fatal(os.fsync), fatal(Path.replace)
    keeping.save(version(3), kept)


@forks
def test_a_kill_at_any_step_of_a_save_loses_nothing(tmp_path):
    left = []
    for step in range(100):
        kept = keeping.save(version(2), keeping.keep(version(1), "Year", tmp_path))
        process = multiprocessing.get_context("fork").Process(
            target=save_and_die, args=(kept, step)
        )
        process.start()
        process.join()
        if process.exitcode == 0:
            break
        assert process.exitcode == -signal.SIGKILL
        left.append(versions(kept))
        after = keeping.save(version(4), keeping.open_kept(kept.folder)[1])
        assert versions(after) == (4, left[-1][0]) and not list(kept.folder.glob("*.part"))
    assert list(dict.fromkeys(left)) == [(2, 1), (2, 2), (3, 2)]


def count_up(folder, times):
    """Add one to the saved number, starting again whenever someone else was first."""
    while times:
        project, kept = keeping.open_kept(folder)
        try:
            keeping.save(version(project.settings.seed + 1), kept)
            times -= 1
        except keeping.OutdatedCopyError:
            pass


def test_tabs_that_save_at_once_lose_nothing(kept):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(count_up, [kept.folder] * 3, [3] * 3))
    assert versions(kept) == (11, 10)


@forks
def test_servers_that_save_at_once_lose_nothing(kept):
    context = multiprocessing.get_context("fork")
    servers = [context.Process(target=count_up, args=(kept.folder, 4)) for _ in range(3)]
    for server in servers:
        server.start()
    for server in servers:
        server.join()
    assert versions(kept) == (14, 13)
