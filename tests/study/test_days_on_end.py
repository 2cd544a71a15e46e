"""Batches of days, and the search for a fleet, on plans whose answers are known."""

import math

import numpy as np
import pandas as pd
import pytest

from ttp import Instance, simulate
from ttp.demand.assumptions import preset
from ttp.study import by_zone, carry_over, days_findings, staffing
from ttp.study.runner import Study, run_study
from ttp.study.statistics import jackknife, mean_interval


def town(technicians, days=10, service=50):
    """Each morning four calls, of which a technician has time for two. No travel."""
    calls = [
        {"id": f"{day}-{k}", "zone": "a", "time": 100 * day, "service": service}
        for day in range(days)
        for k in range(4)
    ]
    staff = [{"id": str(k), "zone": "a"} for k in range(technicians)]
    keys = {"start": 0, "day": 100, "zones": [{"name": "a"}], "travel": [[0]]}
    return Instance.from_dict(keys | {"calls": calls, "technicians": staff})


def played(**instances):
    plans = {(name, "ttp-greedy"): simulate(i, "ttp-greedy") for name, i in instances.items()}
    return Study(instances, plans)


def test_batches_are_five_days_or_more_and_twelve_at_most():
    assert carry_over.batch_of(np.arange(11), 11).tolist() == [0] * 6 + [1] * 5
    assert carry_over.batch_of(np.array([0, 3, 9]), 4).tolist() == [0, 0, 0]
    assert carry_over.batch_of(np.array([649, 700]), 650).tolist() == [11, 11]


def test_a_map_counts_batches_and_not_days():
    table = by_zone.response_levels(played(days=town(2, days=15)))
    assert table[["calls", "shifts", "value", "enough"]].to_numpy().tolist() == [[60, 3, 25, False]]


def test_the_jackknife_of_a_mean_is_its_t_interval():
    values = np.array([1.0, 4, 2, 9])
    without = (values.sum() - values) / 3
    assert jackknife(4, without) == pytest.approx(mean_interval(values))
    assert math.isnan(jackknife(4, []).low)


def test_a_variant_is_measured_against_the_first():
    table = carry_over.variant_costs(played(usual=town(2), quick=town(2, service=25)))
    assert table["mean wait"].tolist() == [25, 12.5]
    assert table["change"].tolist() == pytest.approx([0, -50])
    assert "**quick** lowers the cost: -50.00%" in days_findings.rules_finding(table)


def test_the_fleet_is_read_off_the_line_between_two():
    # One technician serves 2 of the 40 calls on their own day, and two serve them all.
    fleets = {size: played(days=town(size)) for size in (1, 2)}
    tried = {"ttp-greedy": fleets, "idle": {1: fleets[1]}}
    assert staffing.fleet_levels(tried)["same day (%)"].tolist() == pytest.approx([5, 100, 5])
    needed = staffing.fleet_needed(tried, 81, "ttp-greedy")
    assert needed["technicians"].tolist() == pytest.approx([1.8, math.nan], nan_ok=True)
    assert needed["at least"][0] < 1.8 < needed["at most"][0]
    assert "in this run: 1.8 " in days_findings.fleet_finding(needed, 81)
    assert "No two fleets" in days_findings.fleet_finding(needed[1:], 81)
    assert staffing.repair_load(town(1)) == 2


@pytest.mark.parametrize("target", [30, 80])
def test_the_search_ends_on_both_sides_of_the_target(target):
    tried = staffing.try_fleets(run_study, preset("quick"), ["insertion"], target, 0.2)
    served = staffing.fleet_levels(tried)["same day (%)"]
    assert served.min() < target <= served.max()


def test_the_longest_repairs_that_reach_the_target_are_named():
    cases = pd.MultiIndex.from_product([[1, 0.4], [1, 0.8, 0.6]])
    held = pd.DataFrame({"same day (%)": [40, 60, 80, 70, 86, 95]}, index=cases)
    text = days_findings.conditions_finding(held, 85, 18)
    assert "travel × 1, none of" in text and "are × 0.8 (86%)" in text
