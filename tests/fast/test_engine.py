"""The fast engine against brute force, known answers and the independent checker."""

import csv

import numpy as np
import pytest
from pytest import approx

import ttp
from tests.random_shifts import brute_force, random_shift
from tests.support import EXPECTED, case, cases, independent_faults, outside
from ttp.fast import proof
from ttp.fast.incumbent import Incumbent
from ttp.fast.local_search import local_search
from ttp.fast.master import Master
from ttp.fast.packed import PackedInstance
from ttp.fast.pricer import Pricer
from ttp.fast.rows import Rows
from ttp.routing.budget import Budget
from ttp.routing.generation import generate


def proven_from_a_poor_plan(instance):
    """Skip local search, which alone solves small cases and would hide a fault in the proof."""
    problem = PackedInstance(instance)
    best = Incumbent(problem, local_search(problem, 0, np.random.default_rng(0))[0])
    rows = Rows(problem)
    pricer = Pricer(rows, np.inf)
    lp = generate(Master(rows, best.plan), pricer, Budget())
    proof.prove(best, pricer, lp.duals, Budget())
    return lp, best


@pytest.mark.parametrize("name", cases("figure", "small", "time-space"))
def test_reaches_the_known_optimum(name):
    optimum = EXPECTED[name]["optimum"]
    assert ttp.solve(case(name)).objective == approx(optimum)
    plan = ttp.solve(case(name), exact=True)
    assert (plan.status, plan.lower_bound) == ("optimal", approx(optimum))
    assert independent_faults(case(name), plan) == []


@pytest.mark.parametrize("time_space", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed, time_space):
    calls, fleet = (4, 1 + seed % 2) if time_space else (5 - seed % 3 // 2, 1 + seed % 3)
    instance = random_shift(seed, calls, fleet, time_space)
    optimum = brute_force(instance)
    lp, best = proven_from_a_poor_plan(instance)
    assert lp.converged and lp.bound <= optimum + 1e-6
    assert best.optimal and best.objective == approx(optimum, abs=1e-4)
    plan = ttp.solve(instance, exact=True)
    assert (plan.status, plan.objective) == ("optimal", approx(optimum, abs=1e-4))
    assert independent_faults(instance, plan) == []


@pytest.mark.parametrize("name", ["static-01", "static-03"])
def test_cuts_do_not_change_the_optimum(name, monkeypatch):
    added = []
    with_rows = Rows.with_cuts
    monkeypatch.setattr(Rows, "with_cuts", lambda r, cuts: added.extend(cuts) or with_rows(r, cuts))
    with_cuts = proven_from_a_poor_plan(case(name))[1]
    assert added
    monkeypatch.setattr(proof, "FEW_ROUTES", 5000)
    without = ttp.solve(case(name), exact=True)
    assert with_cuts.optimal and with_cuts.objective == approx(without.objective)


@pytest.mark.parametrize("name", cases("static"))
def test_bounds_and_proofs_at_the_thesis_size(name):
    plan, exact = ttp.solve(case(name)), ttp.solve(case(name), exact=True)
    assert exact.status == "optimal"
    assert plan.lower_bound <= exact.objective <= min(plan.objective, EXPECTED[name]["best_known"])
    assert plan.gap < 0.01
    assert independent_faults(case(name), plan) == independent_faults(case(name), exact) == []


def test_the_bound_does_not_depend_on_merging_identical_calls():
    problem = PackedInstance(
        random_shift(3, calls=12, technicians=4, later=0).replace(max_wait=None)
    )
    plan = local_search(problem, 0, np.random.default_rng(0))[0]
    merged, apart = Rows(problem), Rows(problem, merge=False)
    assert len(merged.upper) < len(apart.upper)
    bounds = [generate(Master(r, plan), Pricer(r, np.inf), Budget()).bound for r in (merged, apart)]
    assert bounds[0] == approx(bounds[1], abs=1e-4)


def test_the_same_seed_gives_the_same_plan():
    one, two = (ttp.solve(case("static-03"), seed=4) for _ in range(2))
    assert (one.routes, one.history) == (two.routes, two.history)


@pytest.mark.parametrize("name", ["small-plain", "small-idle", "time-space-minimum"])
@pytest.mark.parametrize("how", [{}, {"engine": "pyomo"}, {"method": "compact"}])
def test_no_calls_is_valid(name, how):
    instance = case(name).replace(calls=[])
    plan = ttp.solve(instance, exact=True, **how)
    assert (plan.status, plan.objective) == ("optimal", approx(brute_force(instance)))


@pytest.mark.parametrize("seed", range(5))
def test_without_reward_chapter_6_is_chapter_3(seed):
    instance = random_shift(seed, 7, 3).replace(weights={"coverage": 0})
    blocks = instance.replace(time_space={"cap": 1})
    assert ttp.solve(blocks, exact=True).objective == approx(
        ttp.solve(instance, exact=True).objective
    )


def test_a_minimum_out_of_reach_is_a_shortfall():
    plan = ttp.solve(case("time-space-minimum"))
    # Nobody is at work as the first block starts, so all 7 zones miss their minimum of 1.
    assert [item.missing for item in plan.shortfall if item.block == 0] == [1] * 7


def test_published_optima():
    with open(outside("latency/expected.csv"), encoding="utf-8") as file:
        for row in csv.DictReader(file):
            instance = ttp.Instance.load(outside(f"latency/{row['case']}.json"))
            small = len(instance.calls) <= 20
            plan = ttp.solve(instance, exact=small)
            assert plan.cost == approx(float(row["optimum"]), abs=float(row["tolerance"]) + 1e-9)
            assert plan.status == "optimal" or not small


def test_a_proof_keeps_two_orders_that_price_alike_but_cover_other_cells():
    instance = random_shift(80, 3, 2, time_space=True, rules=("earliest", "hours"))
    _, best = proven_from_a_poor_plan(instance)
    assert best.optimal and best.objective == approx(brute_force(instance))
