"""docs/learning.md holds."""

import shlex
import shutil

import pytest

from engine.cli.learn import command
from engine.learning import __all__ as public_names
from tests.processes import ROOT
from tests.test_manual import blocks, page


@pytest.fixture
def _with_a_short_history(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    history = folder / "agency-history.csv"
    history.write_bytes(b"".join(history.read_bytes().splitlines(keepends=True)[:600]))
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_with_a_short_history")
def test_the_examples_run(resettle):
    (line,), (program,), names = blocks("learning", "sh"), blocks("learning", "python"), {}
    fields = resettle(*shlex.split(line)[1:], "--json").json
    assert [field for field in fields if f"`{field}`" not in page("learning")] == []
    exec(program, names)
    assert names["model"].sentence == fields["sentence"]
    assert names["result"].score.expected_employed > 0


def test_every_option_and_public_name_is_documented():
    flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
    assert [name for name in (*flags, *public_names) if f"`{name}" not in page("learning")] == []
