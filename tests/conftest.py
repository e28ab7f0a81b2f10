import json
import os
from dataclasses import dataclass

import pytest

from engine.cli import main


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
    """No test may see, or touch, the years that a developer keeps."""
    os.environ["RESETTLE_PROJECTS"] = str(tmp_path_factory.mktemp("projects"))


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
