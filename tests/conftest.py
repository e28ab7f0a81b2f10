import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

import pytest

from engine.cli import main


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With several workers, one takes all that need the browser, and each file stays together.

    So Chromium, the shared dashboard and a file's fixtures are each started once.
    """
    for item in items:
        group = "browser" if "browser" in item.fixturenames else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture(scope="session", autouse=True)
def _no_kept_projects(tmp_path_factory):
    """No test may see, or touch, the records that a developer keeps."""
    os.environ["RESETTLE_PROJECTS"] = str(tmp_path_factory.mktemp("projects"))


@pytest.fixture(autouse=True)
def home(_no_kept_projects, monkeypatch):
    """Where the workbench keeps this test's records. It does not exist until one is made."""
    folder = Path(os.environ["RESETTLE_PROJECTS"]) / secrets.token_hex(6)
    monkeypatch.setenv("RESETTLE_PROJECTS", str(folder))
    return folder


@pytest.fixture(scope="session", autouse=True)
def _no_warm_up():
    """Each dashboard that a test starts would otherwise spend seconds on what it never uses."""
    os.environ["RESETTLE_WARM_UP"] = "0"


@pytest.fixture
def resettle(capsys):
    """Runs the command line in this process, which spares loading the kernels again."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code, *capsys.readouterr())

    return run
