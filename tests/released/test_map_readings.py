"""The retired sentences about maps."""

from tests.viz.samples import town, two_policies, visits
from ttp._released.map_readings import level_reading, reading, shift_reading
from ttp.study import by_zone


def test_the_zones_that_clearly_change():
    study = two_policies(lambda shift, zone: {"North": 50, "East": 55 + 2 * shift}.get(zone, 90))
    table = by_zone.response_changes(study, "old")
    assert str(reading(table)).startswith(
        "Of the 2 zones with enough data, response time is clearly lower in 1 (North, -10.0 min) "
        "and clearly higher in none."
    )
    table = by_zone.response_changes(two_policies(lambda shift, _: 50 if shift else None), "old")
    assert str(reading(table)).endswith("left out: 5, against 0 under the baseline.")


def test_an_exact_change_needs_no_word_of_chance():
    travel = [[1, 10, 20], [30, 2, 40], [50, 60, 3]]
    points = {"one": ["North"], "two": ["East", "South"]}
    table = by_zone.idle_trip_changes(town().zones, travel, points, "one", ["East", "East"])
    assert str(reading(table)) == (
        "Of the 3 zones, the trip is lower in 2 (most in South, -17.0 min) "
        "and higher in 1 (North, +29.0 min)."
    )


def test_who_waits_longest():
    study = two_policies(lambda shift, zone: {"North": 90}.get(zone, 30) + shift % 2 * 2)
    levels = by_zone.response_levels(study)
    assert level_reading(levels, "new") == (
        "Of the 2 zones with enough data, North waits longest (91 min, 95% interval 90 to 92) "
        "and East least (31 min, 30 to 32)."
    )
    assert "overlap" in level_reading(levels, "old")


def test_where_two_plans_part():
    plans = {
        "a": visits("North", {"North": 450, "East": 500, "South": 550}),
        "b": visits("East", {"North": 460, "East": 470, "South": None}),
    }
    assert shift_reading(town(), plans) == (
        "Of the 2 calls that both serve, `b` gives 2 to another technician than `a` does, "
        "and reaches 1 sooner and 1 later. The largest change is -30 min, in East."
    )
