"""Requests that are refused, and solves that are cut short."""

import math
import signal
import subprocess
import sys

import pytest

import ttp
from tests.support import CASES, EXPECTED, case, independent_faults


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "column"}, "did you mean 'columns'"),
        ({"engine": "gurobi"}, "unknown engine"),
        ({"time_limit": 0}, "positive number"),
        ({"time_limit": math.nan}, "positive number"),
        ({"seed": -1}, "seed"),
        ({"method": "compact"}, "hopeless on 49 calls"),
        ({"solver": "cbc"}, "the fast engine uses only 'highs'"),
        ({"constraint": print}, "the fast engine cannot take one"),
        ({"engine": "pyomo", "constraint": print, "exact": True}, "leave exact out"),
        ({"engine": "pyomo", "solver": "cbx"}, "did you mean 'cbc'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ttp.InputError, match=message):
        ttp.solve(case("static-01"), **options)


def test_size_limits():
    city = case("city")
    with pytest.raises(ttp.InputError, match="arcs, past the limit"):
        ttp.solve(city, method="compact", time_limit=10)
    many = [dict(city.calls[0]) | {"id": str(i)} for i in range(1501)]
    with pytest.raises(ttp.InputError, match=r"1,501 calls are waiting .* limit of 1,500"):
        ttp.simulate(city.replace(calls=many), "ttp-greedy")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("city", {"time_limit": 1e-9}),
        ("city", {"time_limit": 1, "exact": True}),
        ("static-01", {"time_limit": 1, "method": "compact"}),
        ("static-01", {"time_limit": 1, "engine": "pyomo"}),
    ],
)
def test_a_solve_cut_short_gives_a_valid_plan(name, options):
    plan = ttp.solve(case(name), **options)
    assert plan.status == "time_limit"
    assert plan.lower_bound is None or plan.lower_bound <= EXPECTED[name]["best_known"]
    assert independent_faults(case(name), plan) == []


def test_a_pyomo_solve_comes_back_from_its_own_process():
    plan = ttp.solve(case("figure-5-1-equal"), method="compact", time_limit=120)
    assert (plan.status, plan.cost) == ("optimal", 53)


@pytest.mark.parametrize("options", ["method='compact'", "engine='pyomo'"])
def test_ctrl_c_is_not_lost_inside_highs(options):
    code = f"""
import signal, sys, highspy, ttp
from ttp.study.examples import cut_down
signal.signal(signal.SIGINT, signal.default_int_handler)
run = highspy.Highs.run
def interrupted(highs):
    if highs.getLp().integrality_:
        highspy.Highs.run = run
        highs.cbMipInterrupt += lambda event: signal.raise_signal(signal.SIGINT)
    return run(highs)
highspy.Highs.run = interrupted
try:
    ttp.solve(cut_down(ttp.Instance.load(sys.argv[1]), 6, 2), {options})
except KeyboardInterrupt:
    sys.exit(130)
"""
    assert subprocess.run([sys.executable, "-c", code, CASES / "static-01.json"]).returncode == 130


def test_ctrl_c_ends_a_proof():
    files = [CASES / "small-plain.json", CASES / "city.json"]
    code = "import sys, ttp.cli; sys.exit(ttp.cli.main())"
    command = [sys.executable, "-c", code, "solve", "--exact", "--json", *files]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()  # the first is solved, so the city is under way
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == (b"", b"ttp: interrupted\n")
    assert process.returncode == 130
