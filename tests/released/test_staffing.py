"""Release 2f1baf5's search for a fleet, and its tables over batches of days."""

import math

import pandas as pd
import pytest

from tests.study.test_days_on_end import played, town
from ttp.demand.assumptions import preset
from ttp.study import carry_over, days_findings, staffing
from ttp.study.runner import run_study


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
