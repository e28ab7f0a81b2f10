import subprocess
import sys

import pytest

from engine.invented.generators import SWEEPS, generate
from engine.models import MODELS
from engine.solvers import ALGORITHMS
from engine.tables import read_instance
from engine.version import VERSION
from tests.processes import ROOT


@pytest.mark.parametrize("out", ["folder", "book.xlsx"])
def test_generate_writes_the_instance_of_that_seed(resettle, tmp_path, out):
    sweep = ("--sweep", "jobs", "--value", 70, "--seed", 5, "--by-locality")
    assert resettle("generate", *sweep, "--out", tmp_path / out).code == 0
    written = read_instance(tmp_path / out).instance
    assert written.fingerprint == generate("jobs", 70, 5, by_locality=True).fingerprint


def test_generate_refuses_an_impossible_value(resettle, tmp_path):
    ran = resettle("generate", "--sweep", "localities", "--value", 101, "--out", tmp_path / "out")
    assert (ran.code, list(tmp_path.iterdir())) == (2, [])
    assert "from 1 to 100" in ran.err


@pytest.mark.parametrize(("model", "value"), [("interview", "0.900"), ("independent", "1.300")])
def test_score_values_a_plan_made_by_hand(resettle, tables, tmp_path, model, value):
    plan = tmp_path / "plan.csv"
    plan.write_text("migrant,locality\nBo,north\nAna,North\n")
    assert f"Expected in work: {value} " in resettle("score", tables, plan, "--model", model).out


def test_score_names_the_rule_that_a_plan_breaks(resettle, tables, tmp_path):
    plan = tmp_path / "plan.csv"
    plan.write_text("migrant,locality\nAna,Süd\nBo,\n", encoding="utf-8")
    ran = resettle("score", tables, plan, "--json")
    assert (ran.code, ran.out) == (3, "")
    assert "“Süd” has a capacity of 1, with 2 people placed in it" in ran.err


def test_a_name_cannot_steer_the_terminal(resettle, tmp_path):
    ran = resettle("generate", "--sweep", "\x1b]0;title\x07", "--value", 5, "--out", tmp_path)
    assert r"\x1b]0;title\x07" in ran.err


def test_help_names_every_choice(resettle):
    text = "".join((resettle("solve", "--help").out + resettle("generate", "-h").out).split())
    assert all(name in text for name in (*ALGORITHMS, *MODELS, *SWEEPS))
    assert VERSION in resettle("--version").out


def test_starting_loads_no_heavy_library():
    check = "import sys, engine.cli; print({'numpy', 'numba', 'streamlit'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], cwd=ROOT).strip() == b"set()"
