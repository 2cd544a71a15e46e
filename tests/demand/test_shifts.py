import subprocess
import sys

import numpy as np
import pytest

from tests.support import case
from ttp import InputError
from ttp.demand import shifts
from ttp.demand.assumptions import preset
from ttp.demand.synthetic import synthetic_year

THESIS = preset("thesis")


@pytest.fixture(scope="module")
def full():
    return shifts.instances(preset("full"))


def shift(day=3, half="am", **changes):
    return shifts.instance(THESIS.replace(**changes), day, half)


def test_thirteen_weeks_of_two_shifts_in_order(full):
    names = list(full)
    assert names == sorted(names)
    assert (len(names), names[0], names[-1]) == (130, "2002-09-02-am", "2002-11-29-pm")
    assert full["2002-09-09-pm"] == shifts.instance(preset("full"), 5, "pm")


def test_every_call_of_the_period_is_in_one_shift(full):
    calls = synthetic_year(THESIS).query("'2002-08-30 15:00' <= made < '2002-11-29 15:00'")
    assert [call.id for i in full.values() for call in i.calls] == list(calls["id"])


def test_monday_morning_takes_over_from_friday_afternoon(full):
    made = synthetic_year(THESIS).set_index("id")["made"]
    monday = full["2002-09-09-am"]
    assert {made[call.id].day for call in monday.calls} == {6, 9}
    for call in monday.calls:
        at = made[call.id]
        assert call.time == 60 * at.hour + at.minute - (720 if at.day == 6 else 0)
    assert (monday.start, full["2002-09-09-pm"].start) == (420, 720)


def test_the_fleet_follows_table_4_6(full):
    fleets = {(name[5:7], len(i.technicians)) for name, i in full.items()}
    assert fleets == {("09", 17), ("10", 19), ("11", 17)}


def test_the_thesis_preset_keeps_the_first_15_later_calls_and_shortens_travel(full):
    for whole, cut in zip(full.values(), shifts.instances(THESIS).values(), strict=True):
        assert cut.calls == whole.calls[: 15 + sum(c.time <= whole.start for c in whole.calls)]
        assert sum(span.calls for span in cut.forecast) == pytest.approx(15)
    assert (cut.travel, whole.travel) == (case("dynamic-04").travel, case("dynamic-01").travel)
    assert (cut.coverage_radius, whole.coverage_radius) == (6, 15)


def test_the_quick_preset_is_small():
    quick = shifts.instances(preset("quick")).values()
    assert [(len(i.calls), len(i.technicians), len(i.idle_points)) for i in quick] == [
        (12, 5, 8)
    ] * 4


def test_the_forecast_is_right_on_average_and_blind_to_the_day(full):
    expected = sum(span.calls for i in full.values() for span in i.forecast)
    came = sum(call.time > i.start for i in full.values() for call in i.calls)
    assert came == pytest.approx(expected, rel=0.04)
    assert shift(seed=1).calls != shift().calls
    assert shift(seed=1).forecast == shift().forecast


def test_the_history_ends_before_the_first_day():
    calls, now = shifts.history(THESIS)
    assert len(calls) == 3078 + 2775 + 3322 + 2937  # May to August in Table 4.3
    assert calls["time"].max() < now


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"fleet": 9}, {"technicians"}),
        ({"fleet_factor": 2}, {"technicians", "idle_points"}),
        ({"travel_scale": 0.8}, {"travel", "coverage_radius"}),
        ({"travel_floor": 6}, {"travel"}),
        ({"coverage_radius": 30}, {"coverage_radius"}),
        ({"idle_method": "kmeans"}, {"idle_points"}),
        ({"idle_method": "random"}, {"idle_points"}),
        ({"idle_points": 20}, {"idle_points"}),
        ({"alpha": 1}, {"weights"}),
        ({"shift_length": 300, "max_wait": 600}, {"end", "max_wait"}),
        ({"days": 10}, set()),
    ],
)
def test_a_change_touches_only_its_own_part(changes, keys):
    before, after = dict(shift()), dict(shift(**changes))
    assert {key for key in before if before[key] != after[key]} == keys


def test_weights_and_limits_reach_the_instance():
    changed = shift(half="pm", alpha=0.9, phi=0.1, beta=0.3, shift_length=300, max_wait=600)
    weights = changed.weights
    assert (weights.waiting, weights.travel, weights.coverage) == (0.9, 0.1, 0.3)
    assert (changed.end, changed.max_wait) == (1020, 600)


def test_other_promises_change_only_the_due_times():
    changed = shift(promised_hours=(2,), promised_shares=(1,))
    assert changed.calls == tuple(c.model_copy(update={"due": c.time + 120}) for c in shift().calls)


def test_a_larger_fleet_extends_a_smaller_one_and_has_a_point_each():
    assert shift(fleet_factor=2).technicians[:17] == shift().technicians
    large = shift(fleet=60)
    assert large.technicians[:34] == shift(fleet_factor=2).technicians
    assert (len(large.idle_points), len(set(large.idle_points))) == (60, 49)
    assert len(shift(fleet=1, fleet_factor=0.1).technicians) == 1


def test_a_date_has_the_same_calls_and_technicians_whenever_the_study_starts():
    later = shift(day=0, first_day="2002-09-05")
    assert (later.calls, later.technicians) == (shift(day=3).calls, shift(day=3).technicians)


def test_actual_service_belongs_to_the_call():
    actual = shifts.actual_service(THESIS, "2002-09-05-am")
    assert list(actual) == [call.id for call in shift().calls]
    assert np.std([actual[call.id] - call.service for call in shift().calls]) > 20
    assert actual.items() <= shifts.actual_service(preset("full", fleet=3), "2002-09-05-am").items()


def test_another_process_builds_the_same_shift():
    code = (
        "from ttp.demand import assumptions, shifts;"
        "print(ascii(shifts.instance(assumptions.preset('thesis'), 3, 'am').to_dict()))"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == ascii(shift().to_dict())


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: shift(half="night"), "unknown shift 'night'; choose from am, pm"),
        (lambda: shift(day=-1), "day: should be a whole number from 0 to 169, got -1"),
        (lambda: shift(day=170), "got 170"),
        (lambda: shift(day=1.5), "got 1.5"),
        (lambda: shift(first_day="2002-09-01"), "first_day: .*got Sunday 2002-09-01"),
        (lambda: shift(first_day="2002-05-01"), "first_day: .*from 2002-05-02"),
        (lambda: shifts.instances(THESIS.replace(days=171)), "days: the year has 170 working"),
        (lambda: shifts.actual_service(THESIS, "2002-09-02"), "did you mean '2002-09-02-pm'"),
    ],
)
def test_bad_input_is_named(ask, message):
    with pytest.raises(InputError, match=message):
        ask()


def test_the_sizes_count_what_the_limits_leave_out():
    sizes = shifts.shift_sizes(preset("quick")).iloc[0]
    whole = shifts.instance(preset("full"), 0, "am")
    later = sum(call.time > whole.start for call in whole.calls)
    assert list(sizes) == [5, 12, 8, 4, len(whole.calls) - later - 8, later - 4]
