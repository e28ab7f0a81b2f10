"""Programs written against a release keep working, and what it stored still opens."""

import inspect
import json
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from engine.cli.root import resettle as root_command
from engine.solvers import ALGORITHMS
from tests.processes import ROOT, text_of

HERE = Path(__file__).parent
SURFACES = [json.loads(text_of(path)) for path in sorted(HERE.glob("surface-*.json"))]
NAMES = [pair for surface in SURFACES for pair in surface["names"].items()]
EXAMPLES = dict(
    re.findall(r"^## (\S+)\n(.*?)(?=^## |\Z)", text_of(HERE / "examples.md"), re.M | re.S)
)


@pytest.mark.parametrize(("name", "released"), NAMES, ids=[name for name, _ in NAMES])
def test_a_released_name_takes_what_it_took(name, released):
    module, attribute = name.split(":")
    found = getattr(import_module(module), attribute)
    assert [one for one in released.get("attributes", ()) if not hasattr(found, one)] == []
    if "positional" in released or "keyword" in released:
        parameters = inspect.signature(found).parameters
        positional = [
            key for key, one in parameters.items() if one.kind == one.POSITIONAL_OR_KEYWORD
        ]
        required = {key for key, one in parameters.items() if one.default is one.empty}
        assert positional[: len(released.get("positional", ()))] == released.get("positional", [])
        assert set(released.get("keyword", ())) <= set(parameters)
        assert required <= set(released.get("required", ()))


def test_released_flags_remain():
    for name, flags in (pair for surface in SURFACES for pair in surface["flags"].items()):
        command = root_command.commands[name] if name else root_command
        assert set(flags) <= {flag for option in command.params for flag in option.opts}


@pytest.mark.parametrize("page", EXAMPLES)
def test_released_examples_run_unchanged(page, resettle, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(ALGORITHMS, "lottery", None)  # So that the example's is taken out again.
    if page != "architecture":
        del ALGORITHMS["lottery"]
    blocks, names = re.findall(r"^```(\w+)\n(.*?)^```", EXAMPLES[page], re.M | re.S), {}
    assert blocks
    for language, block in blocks:
        if language == "python":
            exec(block, names)
        for line in block.splitlines() if language == "sh" else ():
            ran = resettle(*shlex.split(line.removeprefix("resettle ")))
            assert ran.code == 0, f"{line}\n{ran.err}"


def test_a_released_study_is_taken_up_where_it_stopped(resettle, tmp_path):
    stored = text_of(ROOT / "tests" / "fixtures" / "study-v1.jsonl").splitlines()
    (tmp_path / "study.jsonl").write_text("\n".join(stored[:-1]) + "\n", encoding="utf-8")
    design = "--sweep migrants-10 --algorithm greedy,gsemo-sr --model interview --count 2"
    ran = resettle("study", *design.split(), "--evaluations", 2000, "--jobs", 1, "--out", tmp_path)
    assert ran.code == 0, ran.err
    finished = text_of(tmp_path / "study.jsonl").splitlines()
    assert finished[:-1] == stored[:-1] and len(finished) == len(stored)
