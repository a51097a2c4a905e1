"""A run loads only what it needs, and the library leaves the process as it found it."""

import gc
import os
import shutil
import subprocess
import sys

import pytest

import openpsa_uq
from tests.conftest import ROOT

SCRIPT = """
import sys, openpsa_uq
openpsa_uq.analyze(openpsa_uq.read(sys.argv[1]), samples=100).write(sys.argv[2])
print(*sys.modules)
"""


def test_cached_kernels_run_without_the_compiler(fixtures, tmp_path):
    openpsa_uq.analyze(openpsa_uq.read(fixtures / "plant"), samples=100)  # fills the cache
    command = [sys.executable, "-c", SCRIPT, fixtures / "plant", tmp_path / "report.xlsx"]
    loaded = set(subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split())
    assert "numba" in loaded
    assert loaded.isdisjoint({"numba.np.arraymath", "pandas", "matplotlib", "openpsa_uq.reports.page"})


def test_numpy_tools_wait_until_they_are_used(fixtures):
    script = (
        "import sys; from openpsa_uq.cli import app; app(sys.argv[1:], standalone_mode=False); "
        "import numpy, scipy.special; assert 'numpy.f2py.crackfortran' not in sys.modules; "
        "numpy.testing.assert_equal(1, 1); from numpy.f2py import get_include"
    )
    command = [sys.executable, "-c", script, "analyze", fixtures / "interlock", "--only", "probability"]
    assert b"1.452e-2" in subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout


def test_the_library_restores_the_garbage_collector(fixtures, tmp_path):
    before = gc.isenabled(), gc.get_threshold(), dict(os.environ)
    model = openpsa_uq.read(fixtures / "interlock")
    openpsa_uq.analyze(model, only="probability").write(tmp_path / "report.csv")
    with pytest.raises(openpsa_uq.InputError):
        openpsa_uq.analyze(model, targets="NONE")
    assert (gc.isenabled(), gc.get_threshold(), dict(os.environ)) == before


def test_a_change_to_an_inlined_part_renews_the_kernels_that_use_it(tmp_path):
    shutil.copytree(
        ROOT / "openpsa_uq", tmp_path / "openpsa_uq", ignore=shutil.ignore_patterns("__pycache__")
    )
    engine = tmp_path / "openpsa_uq" / "engine"
    head = "from openpsa_uq.engine.kernel import inlined, kernel\n"
    (engine / "whole.py").write_text(f"{head}from .part import part\n@kernel\ndef whole(): return part()")
    command = [sys.executable, "-B", "-c", "from openpsa_uq.engine.whole import whole; print(whole())"]
    for number in (1, 22):
        (engine / "part.py").write_text(f"{head}@inlined\ndef part(): return {number}")
        assert int(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout) == number
