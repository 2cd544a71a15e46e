import numpy as np
import pytest

from tests.viz.samples import alone, spread, town, two_days, two_policies, visits
from ttp import InputError
from ttp.study import by_zone
from ttp.study.map_readings import level_reading, reading, shift_reading
from ttp.study.runner import Study
from ttp.study.statistics import mean_interval


def test_with_one_value_a_shift_the_interval_is_students():
    values = [3.0, 1.0, 4.0, 1.0, 5.0]
    assert by_zone.clustered_mean(values, range(5)) == pytest.approx(mean_interval(values))


def test_the_interval_holds_the_truth_when_a_shifts_calls_move_together():
    rng = np.random.default_rng(0)
    clustered = naive = 0
    for _ in range(400):
        shifts = np.repeat(range(12), rng.integers(1, 15, 12))
        values = rng.normal(size=12)[shifts] + rng.normal(size=len(shifts))
        clustered += by_zone.clustered_mean(values, shifts).sign == 0
        naive += mean_interval(values).sign == 0
    assert 0.92 < clustered / 400 < 0.98
    assert naive / 400 < 0.75


def test_each_zone_gets_its_change_and_a_verdict():
    study = two_policies(lambda shift, zone: {"North": 50, "East": 55 + 2 * shift}.get(zone, 90))
    table = by_zone.response_changes(study, "old")
    assert table[["zone", "calls", "change", "verdict"]].to_numpy().tolist() == [
        ["North", 12, -10, "lower"],
        ["East", 12, 0, "unclear"],
        ["South", 6, 30, "too few"],
    ]
    assert str(reading(table)).startswith(
        "Of the 2 zones with enough data, response time is clearly lower in 1 (North, -10.0 min) "
        "and clearly higher in none."
    )


def test_to_defer_calls_is_no_way_to_win():
    table = by_zone.response_changes(two_policies(lambda shift, _: 50 if shift else None), "old")
    north = table.iloc[0]
    assert (north["calls"], north["change"], north["deferred"]) == (10, -10, 2)
    assert north["verdict"] == "unclear"
    assert str(reading(table)).endswith("left out: 5, against 0 under the baseline.")


def test_several_studies_are_layers_too():
    both = two_policies(lambda *_: 70)
    studies = {
        f"φ {policy}": Study(both.instances, {k: p for k, p in both.plans.items() if policy in k})
        for policy in ("old", "new")
    }
    assert reading(by_zone.response_changes(studies, "φ old")).higher == {"North": 10, "East": 10}
    with pytest.raises(InputError, match="should have one policy"):
        by_zone.response_changes({"both": both}, "both")
    with pytest.raises(InputError, match="unknown layer 'olde'"):
        by_zone.response_changes(both, "olde")


def test_levels_count_from_the_appointment_and_by_day():
    instance, plan = two_days()
    table = by_zone.response_levels(Study({"log": instance}, {("log", "a"): plan}))
    # South waits 10 and 40 minutes, for calls of one day. East is served at its appointment.
    assert table[["zone", "value", "shifts"]].to_numpy().tolist() == [
        ["South", 25, 1],
        ["East", 0, 1],
    ]
    assert level_reading(table).startswith("Too few")


def test_who_waits_longest():
    study = two_policies(lambda shift, zone: {"North": 90}.get(zone, 30) + shift % 2 * 2)
    levels = by_zone.response_levels(study)
    assert level_reading(levels, "new") == (
        "Of the 2 zones with enough data, North waits longest (91 min, 95% interval 90 to 92) "
        "and East least (31 min, 30 to 32)."
    )
    assert "overlap" in level_reading(levels, "old")


def test_coverage_changes_hour_by_hour():
    # Blocks start at 07:00, 07:30 and 08:00, and each zone covers itself alone. At 07:30 `alone`
    # is in South and `spread` is in all three. At 08:00 `alone` is in East, and `spread` is in
    # all three again.
    instance = town().replace(travel=(10 - 5 * np.eye(3)).tolist())
    plans = {"alone": alone(instance), "spread": spread(instance)}
    names = "12345"
    runs = {(name, policy): plan for name in names for policy, plan in plans.items()}
    table = by_zone.coverage_changes(Study(dict.fromkeys(names, instance), runs), "spread", "alone")
    assert reading(table, "07:00–08:00").higher == {"East": 50, "North": 50}
    assert reading(table, "08:00–09:00").higher == {"North": 100, "South": 100}


def test_the_trip_runs_from_the_nearest_idle_point():
    travel = [[1, 10, 20], [30, 2, 40], [50, 60, 3]]
    points = {"one": ["North"], "two": ["East", "South"]}
    table = by_zone.idle_trip_changes(town().zones, travel, points, "one", ["East", "East"])
    assert table[["calls", "baseline", "value"]].to_numpy().tolist() == [
        [0, 1, 30],
        [2, 10, 2],
        [0, 20, 3],
    ]
    assert str(reading(table)) == (
        "Of the 3 zones, the trip is lower in 2 (most in South, -17.0 min) "
        "and higher in 1 (North, +29.0 min)."
    )


def test_where_two_plans_part():
    plans = {
        "a": visits("North", {"North": 450, "East": 500, "South": 550}),
        "b": visits("East", {"North": 460, "East": 470, "South": None}),
    }
    assert shift_reading(town(), plans) == (
        "Of the 2 calls that both serve, `b` gives 2 to another technician than `a` does, "
        "and reaches 1 sooner and 1 later. The largest change is -30 min, in East."
    )
