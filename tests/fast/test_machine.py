"""What an earlier solve, a failing solver or a damaged cache may not do to the fast engine."""

import importlib
import sys
from pathlib import Path

import highspy
import pytest

import ttp
from tests.support import case
from ttp.fast import master, small_lp
from ttp.fast.highs import HighsLP
from ttp.fast.kernels import compiler


def solve_with_threads(count):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", count)
    highs.addVariable(0, 1)
    return highs.run()


@pytest.fixture
def in_highs(monkeypatch):
    """Masters of any size go to HiGHS."""
    monkeypatch.setattr(master, "FEW_ROWS", 0)


def test_another_thread_count_changes_nothing_on_either_side(in_highs):
    instance = case("dynamic-03")
    before = ttp.solve(instance), ttp.simulate(instance, "ttp-dcg")
    assert solve_with_threads(4) == highspy.HighsStatus.kOk
    assert ttp.solve(instance).lower_bound == before[0].lower_bound
    assert solve_with_threads(3) == highspy.HighsStatus.kOk
    assert ttp.simulate(instance, "ttp-dcg").routes == before[1].routes


@pytest.mark.parametrize("few_rows", [0, master.FEW_ROWS])
def test_a_failed_solve_does_not_pass_for_an_answer(few_rows, monkeypatch):
    monkeypatch.setattr(master, "FEW_ROWS", few_rows)
    monkeypatch.setattr(HighsLP, "_run", lambda lp: highspy.HighsModelStatus.kUnknown)
    monkeypatch.setattr(small_lp, "MOST_INVERSIONS", 0)
    with pytest.warns(RuntimeWarning, match="gave up on the master"):
        plan = ttp.solve(case("static-01"))
    assert plan.status == "feasible" and not plan.history
    with pytest.warns(RuntimeWarning, match="gave up on the master"):
        assert not ttp.simulate(case("small-future"), "ttp-dcg").deferred


def test_an_error_in_highs_is_raised(in_highs, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda highs: highspy.HighsStatus.kError)
    with pytest.raises(RuntimeError, match="HiGHS reported an error"):
        ttp.solve(case("small-future"))


@pytest.mark.parametrize("damage", ["*.nbi", "*.nbc", "folder"])
def test_a_damaged_or_unwritable_cache_costs_only_time(damage, tmp_path, monkeypatch):
    (tmp_path / "tiny.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "tiny", raising=False)
    double = importlib.import_module("tiny").double
    monkeypatch.setattr(compiler, "CACHE", str(tmp_path / "cache"))
    assert compiler.kernel(double)(2) == 4
    again = compiler.kernel(double)
    files = list(Path(compiler.CACHE).rglob("*.nb?" if damage == "folder" else damage))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:20])
        if damage == "folder":  # even root cannot write a file where a folder is
            file.unlink()
            file.mkdir()
    assert again(3) == 6
