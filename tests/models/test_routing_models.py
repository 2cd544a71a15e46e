"""The Pyomo models against brute force, and against the fast engine."""

import pytest
from pytest import approx

import ttp
from tests.random_shifts import brute_force, random_shift
from tests.support import EXPECTED, case, cases, independent_faults


@pytest.mark.parametrize("name", cases("figure", "small-plain", "small-idle", "time-space"))
def test_compact_model_reaches_the_known_optimum(name):
    plan = ttp.solve(case(name), method="compact")
    assert (plan.status, plan.objective) == ("optimal", approx(EXPECTED[name]["optimum"]))
    assert independent_faults(case(name), plan) == []


@pytest.mark.parametrize("time_space", [False, True])
@pytest.mark.parametrize("seed", range(100, 112))
def test_models_agree_with_brute_force_and_the_fast_engine(seed, time_space):
    instance = random_shift(seed, 3 if time_space else 4, 2, time_space)
    optimum = brute_force(instance)
    compact, columns = ttp.solve(instance, method="compact"), ttp.solve(instance, engine="pyomo")
    assert (compact.status, compact.objective) == ("optimal", approx(optimum, abs=1e-4))
    assert columns.lower_bound - 1e-4 <= optimum <= columns.objective + 1e-4
    assert columns.history[-1].master == approx(ttp.solve(instance).history[-1].master, abs=1e-4)
    assert independent_faults(instance, compact) == independent_faults(instance, columns) == []


def test_a_cycle_of_no_length_does_not_serve_calls_for_free():
    instance = ttp.Instance.from_dict(
        {
            "start": 0,
            "zones": [{"name": "here"}, {"name": "far"}],
            "travel": [[0, 40], [40, 0]],
            "technicians": [{"id": "T", "zone": "here"}],
            "calls": [{"id": c, "zone": "far", "time": 0, "service": 0} for c in "abc"],
        }
    )
    # One trip of 40 minutes, which all three wait for.
    for how in ({}, {"engine": "pyomo"}, {"method": "compact"}):
        assert ttp.solve(instance, **how).lower_bound == approx(0.25 * 40 + 0.5 * 3 * 40)
