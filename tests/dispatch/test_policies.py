"""Every policy keeps the rules, and each does what its name says."""

import numpy as np
import pytest
from pytest import approx

import ttp
from tests.dispatch.road import line, visited
from tests.random_shifts import random_shift
from tests.support import EXPECTED, case, cases, independent_faults
from ttp.fast.packed import PackedInstance
from ttp.fast.policies import dcg, first_plan, scenarios
from ttp.policies import POLICIES
from ttp.study.trial import ceiling


@pytest.mark.parametrize("policy", POLICIES)
def test_random_shifts_keep_the_rules_and_never_beat_hindsight(policy):
    for seed in range(15):
        instance = random_shift(seed, seed % 9, 1 + seed % 3, time_space=seed % 2, later=0.6)
        plan = ttp.simulate(instance, policy)
        assert independent_faults(instance, plan, dynamic=True) == []
        assert plan.cost >= ttp.solve(ceiling(instance)).lower_bound - 1e-4
        if not hasattr(POLICIES[policy], "when_free"):
            assert len(plan.decision_seconds) == 1 + sum(c.time > 100 for c in instance.calls)


@pytest.mark.parametrize("policy", POLICIES)
def test_removing_later_calls_changes_no_earlier_trip(policy):
    whole = case("dynamic-02")
    plan = ttp.simulate(whole, policy)
    cut = sorted(call.time for call in whole.calls)[-12]
    part = ttp.simulate(whole.replace(calls=[c for c in whole.calls if c.time < cut]), policy)
    early = [[[s for s in r.stops if s.depart < cut] for r in p.routes] for p in (plan, part)]
    assert early[0] == early[1] and sum(map(len, early[0])) > 15
    assert independent_faults(whole, plan, dynamic=True) == []


def test_against_the_reference_simulator():
    def total(policy):
        return sum(ttp.simulate(case(name), policy).cost for name in cases("dynamic"))

    greedy, best = (sum(EXPECTED[n][k] for n in cases("dynamic")) for k in ("greedy", "reoptimise"))
    assert total("ttp-greedy") == approx(greedy, rel=0.03)
    assert total("ttp-dcg") <= 0.96 * greedy
    assert total("reoptimise") <= 1.01 * best


def test_greedy_appends_where_dcg_inserts():
    instance = line([("A", 0, 10), ("C", 0, 100), ("A", 5, 10)])
    assert visited(ttp.simulate(instance, "ttp-greedy")) == [("c0", 2), ("c1", 32), ("c2", 152)]
    assert visited(ttp.simulate(instance, "ttp-dcg")) == [("c0", 2), ("c2", 14), ("c1", 44)]


def test_greedy_gives_a_tie_to_the_first_technician():
    plan = ttp.simulate(line([("B", 5, 10)], technicians="AC"), "ttp-greedy")
    assert (visited(plan, 0), visited(plan, 1)) == ([("c0", 15)], [])


def test_idle_points_after_a_call():
    instance = line([("C", 5, 10)], idle_points=["C"])
    # The trip to C is finished first. Only DCG then pays to go back to the point.
    served = [("C", 20), ("c0", 22)]
    assert visited(ttp.simulate(instance, "scttp-dcg")) == [*served, ("C", 34)]
    assert visited(ttp.simulate(instance, "scttp-dcg-wlt")) == served
    assert visited(ttp.simulate(instance, "scttp-ais")) == served
    assert visited(ttp.simulate(instance, "ttp-dcg")) == [("c0", 25)]


def test_a_parked_technician_stays_for_free():
    instance = line([("A", 50, 10), ("A", 90, 10)], technicians="AC", idle_points=["A", "C"])
    assert visited(ttp.simulate(instance, "scttp-dcg"), 1) == [("C", 2)]


def test_dcg_solves_once_and_then_lives_on_its_pool(monkeypatch):
    solves = []
    real = first_plan.solve_fast
    monkeypatch.setattr(first_plan, "solve_fast", lambda *a, **k: solves.append(1) or real(*a, **k))
    first_plan._solve.cache_clear()
    policy, none = dcg.DCG(share=0.2), dcg.DCG(share=0)
    instance = case("dynamic-06")
    assert ttp.simulate(instance, policy).cost < ttp.simulate(instance, none).cost
    assert len(solves) == 1 and policy.steps[0].kept > 500
    assert all(step.made == approx(0.2 * step.kept, abs=1) for step in policy.steps)


def test_a_shared_first_plan_changes_nothing():
    instance = case("dynamic-03")
    first_plan._solve.cache_clear()
    alone = ttp.simulate(instance, "reoptimise")
    assert ttp.simulate(instance, "reoptimise").routes == alone.routes
    assert first_plan._solve.cache_info().hits == 1
    ttp.simulate(instance.replace(weights={"waiting": 0.9}), "insertion")
    assert first_plan._solve.cache_info().hits == 1


def test_insertion_moves_nothing_else():
    instance = line([("A", 0, 10), ("C", 0, 100), ("A", 5, 10)])
    assert visited(ttp.simulate(instance, "insertion")) == [("c0", 2), ("c2", 14), ("c1", 44)]
    busy = case("dynamic-02")
    assert ttp.simulate(busy, "insertion").reassignments == 0
    assert ttp.simulate(busy, "reoptimise").reassignments > 0


def test_blocks_roll_forward():
    blocks = {"block": 60, "blocks": 3}
    instance = line(
        [("A", 500, 1)], idle_points=["A", "C"], time_space=blocks, weights={"coverage": 3}
    )
    # The shift's own blocks are long over, yet C's demand draws the technician straight back.
    assert visited(ttp.simulate(instance, "tscttp-dcg"))[-1] == ("C", 541)


def test_anticipate_moves_toward_the_forecast_and_only_with_one():
    instance = line([("A", 0, 5), ("C", 60, 5)])
    assert visited(ttp.simulate(instance, "anticipate")) == [("c0", 2), ("c1", 80)]
    busy = instance.replace(forecast=[{"from": 50, "to": 100, "calls": 4}])
    assert visited(ttp.simulate(busy, "anticipate")) == [("c0", 2), ("C", 27), ("c1", 62)]


def test_scenarios_follow_the_forecast():
    instance = line([("A", 0, 5)], forecast=[{"from": 0, "to": 100, "calls": 8}])
    rng = np.random.default_rng(0)
    calls, _ = scenarios.draw(PackedInstance(instance), 50, instance.calls, (2000, 30), rng)
    made = calls[calls["zone"] >= 0]
    assert len(made) / 2000 == approx(4, abs=0.15) and made["opens"].mean() == approx(75, abs=1)
    assert set(made["zone"]) == {2}
