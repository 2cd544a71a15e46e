"""The assumptions about days that do not go to plan."""

import numpy as np
from pytest import approx

from ttp.demand import shifts
from ttp.demand.assumptions import preset
from ttp.demand.days import days_on_end

ALL = {
    "traffic": 1,
    "repair_spread": 1,
    "cancel_share": 0.1,
    "absence_share": 0.2,
    "lunch_minutes": 45,
}


def test_they_are_off_in_the_thesis_and_change_nothing_else():
    for make in (days_on_end, lambda assumed: shifts.instance(assumed, 1, "pm")):
        plain, real = make(preset("thesis", days=2)), make(preset("thesis", days=2, **ALL))
        assert plain.surprises == [] and len(real.surprises) == 5
        assert real.as_planned().to_dict() == plain.to_dict()


def test_they_are_as_large_as_asked():
    days = days_on_end(preset("thesis", days=30, **ALL))
    ratios = np.array([call.actual / call.service for call in days.calls])
    assert ratios.mean() == approx(1, abs=0.04) and 0.45 < ratios.std() < 0.79
    assert np.mean([call.cancelled is not None for call in days.calls]) == approx(0.1, abs=0.02)
    assert np.mean([len(t.absent) for t in days.technicians]) == approx(6, abs=1.2)
    assert days.traffic[-1].since == 18 * 60 and days.traffic[-1].factor == approx(1.22)


def test_a_shift_meets_the_same_surprises_as_the_days_on_end():
    assumed = preset("thesis", days=2, **ALL)
    days, shift = days_on_end(assumed), shifts.instance(assumed, 1, "pm")
    fates = {c.id: (c.actual, c.cancelled and c.cancelled - 720) for c in days.calls}
    assert all(fates[call.id] == (call.actual, call.cancelled) for call in shift.calls)
    for here, there in zip(shift.technicians, days.technicians, strict=False):
        assert list(here.absent) == [(a - 720, b - 720) for a, b in there.absent if a >= 1140]
