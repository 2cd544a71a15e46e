import numpy as np
import pytest

from tests.viz.samples import alone, spread, town, two_days, two_policies
from ttp import InputError
from ttp.study import by_zone
from ttp.study.runner import Study
from ttp.study.statistics import mean_interval


def higher(table, layer):
    rows = table[(table["layer"] == layer) & (table["verdict"] == "higher")]
    return dict(zip(rows["zone"], rows["change"], strict=True))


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


def test_to_defer_calls_is_no_way_to_win():
    table = by_zone.response_changes(two_policies(lambda shift, _: 50 if shift else None), "old")
    north = table.iloc[0]
    assert (north["calls"], north["change"], north["deferred"]) == (10, -10, 2)
    assert north["verdict"] == "unclear"


def test_several_studies_are_layers_too():
    both = two_policies(lambda *_: 70)
    studies = {
        f"φ {policy}": Study(both.instances, {k: p for k, p in both.plans.items() if policy in k})
        for policy in ("old", "new")
    }
    assert higher(by_zone.response_changes(studies, "φ old"), "φ new") == {"North": 10, "East": 10}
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


def test_coverage_changes_hour_by_hour():
    # Blocks start at 07:00, 07:30 and 08:00, and each zone covers itself alone. At 07:30 `alone`
    # is in South and `spread` is in all three. At 08:00 `alone` is in East, and `spread` is in
    # all three again.
    instance = town().replace(travel=(10 - 5 * np.eye(3)).tolist())
    plans = {"alone": alone(instance), "spread": spread(instance)}
    names = "12345"
    runs = {(name, policy): plan for name in names for policy, plan in plans.items()}
    table = by_zone.coverage_changes(Study(dict.fromkeys(names, instance), runs), "spread", "alone")
    assert higher(table, "07:00–08:00") == {"East": 50, "North": 50}
    assert higher(table, "08:00–09:00") == {"North": 100, "South": 100}


def test_the_trip_runs_from_the_nearest_idle_point():
    travel = [[1, 10, 20], [30, 2, 40], [50, 60, 3]]
    points = {"one": ["North"], "two": ["East", "South"]}
    table = by_zone.idle_trip_changes(town().zones, travel, points, "one", ["East", "East"])
    assert table[["calls", "baseline", "value"]].to_numpy().tolist() == [
        [0, 1, 30],
        [2, 10, 2],
        [0, 20, 3],
    ]
