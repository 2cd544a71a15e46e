"""An engine refuses a cost that it does not know, rather than prove a false optimum."""

import pytest

import ttp
from ttp.notebook import problem
from ttp.problem import visit
from ttp.problem.instance import Weights

SHIFT = ttp.Instance.from_dict(
    {
        "start": 0,
        "zones": [{"name": "z"}],
        "travel": [[10]],
        "technicians": [{"id": "a", "zone": "z"}],
        "calls": [{"id": "c", "zone": "z", "time": 0, "service": 5}],
    }
)


class WithTolls(Weights):
    tolls: float = 2.0


@pytest.mark.parametrize(
    ("options", "engine"),
    [
        ({}, "fast engine"),
        ({"engine": "pyomo"}, "Pyomo engine"),
        ({"method": "compact"}, "compact"),
    ],
)
def test_a_new_weight_is_refused_by_name(options, engine):
    with pytest.raises(ttp.InputError, match=f"weights.tolls: the {engine}"):
        ttp.solve(SHIFT.model_copy(update={"weights": WithTolls()}), **options)


@pytest.mark.parametrize(
    "extra",
    [
        lambda call, arrive, travel: max(0, arrive - call.due) ** 2,
        lambda call, arrive, travel: 50 * (arrive > call.due),
        lambda call, arrive, travel: max(0, travel - 60),
        lambda call, arrive, travel: 0.1 * call.service,
    ],
)
def test_the_fast_engine_refuses_another_shape(extra, monkeypatch):
    assert ttp.solve(SHIFT).cost == 7.5
    usual = visit.visit_cost
    monkeypatch.setattr(visit, "visit_cost", lambda *given: usual(*given) + extra(*given[:3]))
    for run in (ttp.solve, lambda shift: ttp.simulate(shift, "reoptimise")):
        with pytest.raises(ttp.InputError, match="visit_cost: the fast engine"):
            run(SHIFT)


def test_the_released_functions_still_take_alpha_and_phi():
    call = visit.Terms(opens=0, due=4, latest=99, service=5, priority=2)
    cost = 2 * (6 + 0.5 * 4) + 0.1 * 10
    assert problem.visit_cost(call, 10, 10, alpha=0.5, phi=0.1) == cost
    assert problem.visit(call, 0, 10, visit.ALWAYS, 0.5, 0.1, 0).cost == cost
    assert problem.visit_over_days(call, 0, 10, visit.ALWAYS, 0.5, 0.1, 3, 0, 480).cost == cost
