"""The released helpers that judged the thesis's claims and varied its assumptions."""

import math

import numpy as np
import pytest
from pytest import approx
from ttp.study.claims import Claim

from tests.study.test_causes import ROAD, driven, with_costs
from ttp.demand.assumptions import preset
from ttp.study import claims, robustness, size
from ttp.study.runner import Study
from ttp.study.statistics import Interval, tally
from ttp.study.trial import STATIC


def test_rounding_noise_is_a_tie():
    assert tally([0.1 + 0.2, 1, 3, 3], [0.3, 2, 2, 2]) == (1, 1, 2)


@pytest.mark.parametrize(
    ("low", "high", "side", "verdict"),
    [
        (-3, -1, "below", "holds"),
        (-3, -1, "above", "fails"),
        (-3, 1, "below", "cannot tell"),
        (-3, 1, "at", "not refuted"),
        (1, 3, "at", "fails"),
        (0, 0, "above", "no difference seen"),
        (1e-15, 2e-15, "above", "no difference seen"),
        (math.nan, math.nan, "below", "too few instances"),
    ],
)
def test_verdicts(low, high, side, verdict):
    assert Claim("", "", "", Interval((low + high) / 2, low, high), side).verdict == verdict


def test_a_fixed_gap_has_a_trend_only_in_percent():
    shifts = {str(n): ROAD.replace(calls=ROAD.calls[:n]) for n in (1, 2, 3, 4)}
    base = np.array([100, 120, 140, 160])
    study = with_costs({"a": base + 10, "b": base, "c": 1.1 * base}, shifts)
    assert size.trend(study, "a", "b") == (0, 0, 0)
    assert size.trend(study, "a", "b", percent=True).sign == -1
    assert size.trend(study, "c", "b").change == approx(20)  # 2 for each node


def test_routes_that_only_change_hands_are_no_less_even():
    even = driven(ROAD, "A", "BCN")
    swapped = driven(ROAD, "BCN", "A")
    plain = Study(dict.fromkeys("xy", ROAD), {(name, STATIC): even for name in "xy"})
    dearer = Study(claims.without_points(plain.instances, 4), dict.fromkeys(plain.plans, swapped))
    spread, _ = claims.weight_claims(plain, dearer)
    assert spread.verdict == "no difference seen" and "0 plans of 2" in spread.measure
    assert {claim.verdict for claim in claims.weight_claims(dearer, plain)} == {
        "not tested by these weights"
    }


def test_each_variant_runs_other_shifts():
    seen = []

    def run(instances, policies, service=None):
        seen.append((instances, service))
        return with_costs({policy: [1] * len(instances) for policy in policies}, instances)

    table = robustness.across_variants(run, preset("quick"), ["a", "b"], 2)
    assert len(table) == len(seen) == 9 and all(seen.count(each) == 1 for each in seen)
    table = robustness.across_variants(run, preset("quick", max_wait=600), ["a", "b"], 2)
    assert "uncertain service" not in set(table["variant"])
    robustness.across_fleets(run, preset("quick"), ["a", "b"], None, fleets=[2], speeds=[0.4])
    shift = next(iter(seen[-1][0].values()))
    assert (len(seen[-1][0]), len(shift.technicians), shift.coverage_radius) == (4, 10, 15)
