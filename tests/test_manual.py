"""The examples in the manual run, and its reference tables leave nothing out."""

import inspect
import re
import shlex
import shutil
from dataclasses import fields
from importlib import import_module

import pytest

import engine
from engine.cli.root import resettle as root_command
from engine.solvers import ALGORITHMS
from tests.processes import ROOT, text_of

OWN_PAGES = {"study": "studies", "learn": "learning", "replay": "year", "record": "record"}


def page(name):
    return text_of(ROOT / "docs" / f"{name}.md")


def blocks(name, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)
    assert found
    return found


@pytest.fixture
def _in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("_in_a_clone")
@pytest.mark.parametrize("name", ["command-line", "studies", "aims", "record"])
def test_the_commands_succeed(resettle, name):
    for line in "".join(blocks(name, "sh")).splitlines():
        ran = resettle(*shlex.split(line.removeprefix("resettle ")))
        assert ran.code == 0, f"{line}\n{ran.err}"


@pytest.mark.usefixtures("_in_a_clone")
def test_the_python_examples_hold():
    names = {}
    for block in blocks("python-api", "python"):
        exec(block, names)
    assert names["result"].stopped
    exec(blocks("record", "python")[0], names)


def test_the_example_solver_runs(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "lottery", None)  # So that it is taken out again.
    names = {}
    exec(blocks("architecture", "python")[0], names)
    assert names["result"].evaluations == 20


def test_every_link_and_picture_leads_somewhere():
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\(([^)#]+)", text_of(path)):
            assert (path.parent / target).exists(), (path.name, target)


def test_every_option_is_documented():
    of_record = [("record", one) for one in root_command.commands["record"].commands.values()]
    for name, command in [("", root_command), *root_command.commands.items(), *of_record]:
        text = page("command-line") + (page(OWN_PAGES[name]) if name in OWN_PAGES else "")
        flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
        assert [flag for flag in flags if flag not in text] == []


def test_every_public_name_and_field_is_documented():
    types = engine.Instance, engine.Settings, engine.Progress, engine.Result, engine.Score
    names = [*engine.__all__, *(field.name for kind in types for field in fields(kind))]
    assert [name for name in names if f"`{name}" not in page("python-api")] == []


@pytest.mark.parametrize(
    "package", ["", ".learning", ".models", ".project", ".record", ".rules", ".tables", ".year"]
)
def test_every_public_name_has_a_numpydoc_docstring(package):
    module, undocumented = import_module(f"engine{package}"), []
    for name in module.__all__:
        public = getattr(module, name)
        if inspect.isfunction(public) or inspect.isclass(public):
            is_error = inspect.isclass(public) and issubclass(public, Exception)
            parameters = () if is_error else inspect.signature(public).parameters
            entries = re.findall(r"^(\w[\w, ]*?)(?: : .*)?$", inspect.getdoc(public) or "", re.M)
            described = set(", ".join(entries).split(", "))
            undocumented += [f"{name}.{one}" for one in parameters if one not in described]
    assert undocumented == []
