import math

import numpy as np
import pandas as pd
import pytest
from ttp.viz.plots.blocks import coverage_heat_map

from ttp import Instance
from ttp.problem.plan import Plan, Route, Stop
from ttp.study import blocks
from ttp.study.runner import Study

# Snapshots at 0, 30 and 60. A quarter of the calls are forecast in the second block, the rest in
# the third. A technician covers only the zone that they are in.
SHIFT = Instance.from_dict(
    {
        "start": 0,
        "zones": [{"name": "A", "demand": 80}, {"name": "B", "demand": 20}],
        "travel": [[10, 20], [20, 10]],
        "technicians": [{"id": "T", "zone": "A"}],
        "calls": [{"id": "c", "zone": "A", "time": 0, "service": 25}],
        "idle_points": ["A", "B"],
        "forecast": [{"from": 30, "to": 60, "calls": 1}, {"from": 60, "to": 90, "calls": 3}],
        "time_space": {"blocks": 3},
    }
)


def plan(idle=None):
    """Serves the call from 10 to 35, and drives on. A minute of travel costs 0.25."""
    stops = [Stop(call="c", zone="A", depart=0, arrive=10, finish=35, travel=10)]
    trip = {None: 0, "A": 10, "B": 20}[idle]
    if idle:
        stops.append(Stop(idle=idle, zone=idle, depart=35, arrive=35 + trip, travel=trip))
    cost = 7.5 + 0.25 * trip
    totals = {"cost": cost, "objective": cost, "lateness": 0, "waiting": 10, "travel": 10 + trip}
    return Plan(routes=[Route(technician="T", stops=stops)], **totals)


def study(**plans):
    return Study(dict.fromkeys("12", SHIFT), {(n, p): plans[p] for n in "12" for p in plans})


def test_only_other_rules_than_the_default_change_an_instance():
    shifts = {"one": SHIFT.replace(time_space=None)}
    assert blocks.with_blocks(shifts, block=30, blocks=10) == shifts
    assert blocks.with_blocks(shifts, block=15, blocks=10)["one"].time_space.block == 15


def test_what_a_forecast_call_finds():
    assert list(blocks.demand_covered(SHIFT, plan("B"))) == [0, 80, 20]
    busy, free = 0.25 * 0.8, 0.75 * 0.2
    assert blocks.coverage_measures(SHIFT, plan("B")) == pytest.approx(
        {"technicians near": busy + free, "free technicians near": free, "covered (%)": 35}
    )


def test_the_table_takes_the_baseline_from_the_policy():
    table = blocks.coverage_table(study(near=plan("A"), far=plan("B")), "near", "far")
    assert list(table.loc["covered (%)"]) == pytest.approx([35, 80, 45, 45, 45])


def test_a_last_trip_counts_in_the_gross_change_alone():
    table = blocks.settings_table({"far": study(own=plan("B"))}, study(plain=plan()))
    assert list(table.loc[0, ["change", "net"]]) == pytest.approx([100 * 5 / 7.5, 0])


def test_the_reading_names_the_winners_and_the_saving_ruled_out():
    rows = [("a", -1, -4, -2), ("b", 1, -3, -1), ("c", 3, -1, 1), ("d", 5, 1, 2)]
    table = pd.DataFrame(rows, columns=["setting", "high", "net low", "net high"])
    text = blocks.settings_reading(table)
    assert "baseline: a." in text and "cost less: a; b." in text and "even so: d." in text
    assert "saving of more than 4.0%" in text
    assert "rule out any saving." in blocks.settings_reading(table[3:])
    assert "cannot tell" in blocks.settings_reading(table.assign(**{"net low": math.nan}))


def test_the_heat_map_draws_the_difference_around_zero():
    counts = {zone: blocks.covering(SHIFT, plan(zone)) for zone in "AB"}
    [difference] = coverage_heat_map(SHIFT, counts).axes[2].images
    assert np.array_equal(difference.get_array(), [[0, 0, -1], [0, 0, 1]])
    assert difference.get_clim() == (-1, 1)
