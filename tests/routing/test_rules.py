"""Priorities, appointments, skills and hours in the fast engine."""

import numpy as np
import pytest
from pytest import approx

import ttp
from tests.dispatch.road import line
from tests.fast.test_engine import proven_from_a_poor_plan
from tests.random_shifts import MIXES, brute_force, random_shift
from tests.support import RULES, case, independent_faults


@pytest.mark.parametrize("name", [name for name in RULES if "optimum" in RULES[name]])
def test_reaches_the_known_optimum(name):
    plan = ttp.solve(case(name), exact=True)
    assert (plan.status, plan.objective) == ("optimal", approx(RULES[name]["optimum"]))
    assert independent_faults(case(name), plan) == []


@pytest.mark.parametrize("time_space", [False, True])
@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_every_mix_agrees_with_brute_force(rules, time_space):
    for seed in 10 * MIXES.index(rules) + np.arange(3):
        calls = 3 if time_space else 4
        instance = random_shift(seed, calls, 2, time_space, rules=rules)
        optimum = brute_force(instance)
        lp, best = proven_from_a_poor_plan(instance)
        assert lp.converged and lp.bound <= optimum + 1e-6
        assert best.optimal and best.objective == approx(optimum, abs=1e-4)
        plan = ttp.solve(instance)
        assert plan.lower_bound - 1e-4 <= optimum <= plan.objective + 1e-4
        assert independent_faults(instance, plan) == []


@pytest.mark.parametrize("name", ["rules/shift-1", "rules/shift-2"])
def test_a_usual_shift_with_every_rule(name):
    plan = ttp.solve(case(name))
    assert plan.gap < 0.01
    assert independent_faults(case(name), plan) == []


@pytest.mark.parametrize(
    ("rules", "technician", "more", "reason"),
    [
        ({"skill": "laser"}, {}, {"end": 500}, "no technician has the skill 'laser'"),
        ({"earliest": 490}, {}, {"end": 500}, "appointment"),
        ({}, {"hours": [[0, 40], [50, 90]]}, {}, "within hours"),
        ({}, {}, {"max_wait": 5}, "max_wait"),
        ({}, {}, {"end": 40}, "finishes by end"),
        ({}, {}, {"end": 500, "weights": {"deferral": 1}}, "cost more than deferring"),
    ],
)
def test_a_deferred_call_names_the_rule(rules, technician, more, reason):
    instance = line([("C", 0, 30, rules)], [("A", technician)], **more)
    for plan in (ttp.solve(instance), ttp.simulate(instance, "ttp-greedy")):
        assert reason in plan.deferred[0].reason


@pytest.mark.parametrize(
    ("rules", "technician", "more", "message"),
    [
        ({"skill": "laser"}, {}, {}, "'c0'.*no technician has the skill 'laser'"),
        ({"priority": 0}, {}, {}, "priority.*c0"),
        ({}, {"hours": [[50, 40]]}, {}, "T0.*must be later"),
        ({}, {"hours": [[0, 40], [30, 90]]}, {}, "T0.*may not overlap"),
        ({}, {"hours": [[200, 300]]}, {"day": 100}, "T0.*first day"),
        ({}, {}, {"day": 100, "end": 500}, "day: cannot be combined with end"),
    ],
)
def test_contradictory_rules_are_named(rules, technician, more, message):
    with pytest.raises(ttp.InputError, match=message):
        line([("C", 0, 30, rules)], [("A", technician)], **more)
