import pytest

from ttp import InputError, simulate
from ttp.demand import days
from ttp.demand.assumptions import preset


@pytest.fixture(scope="module")
def two_days():
    return days.days_on_end(preset("thesis", days=2))


def test_the_days_hold_every_call_once_and_follow_the_assumptions(two_days):
    longer = days.days_on_end(preset("thesis", days=3, alpha=0.9, fleet_factor=2))
    assert [c for c in longer.calls if c.time < 420 + 2 * 720] == list(two_days.calls)
    assert len({call.id for call in longer.calls}) == len(longer.calls) > len(two_days.calls)
    assert (len(two_days.technicians), len(longer.technicians)) == (22, 44)
    assert (longer.weights.waiting, longer.day, longer.forecast[-1].until) == (0.9, 720, 2580)


def test_a_share_thins_the_calls_and_the_forecast(two_days):
    fifth = days.days_on_end(preset("thesis", days=2), 0.2)
    assert len(fifth.calls) == pytest.approx(len(two_days.calls) / 5, abs=1)
    assert fifth.forecast[3].calls == pytest.approx(two_days.forecast[3].calls / 5, abs=1e-3)
    with pytest.raises(InputError, match="share: should be above 0"):
        days.days_on_end(preset("quick"), 0)


def test_an_appointment_is_on_the_hour_with_notice_and_keeps_its_promise(two_days):
    booked = days.with_appointments(two_days, 1)
    for before, call in zip(two_days.calls, booked.calls, strict=True):
        assert (call.earliest - 420) % 720 + 420 in range(540, 961, 60)
        assert 120 <= call.earliest - call.time < 120 + 720
        assert call.due - call.earliest == pytest.approx(before.due - before.time)
    assert days.with_appointments(two_days, 0).calls == two_days.calls
    windows = days.with_appointments(two_days, 1, window=90).calls
    assert [(c.earliest, c.due - 90) for c in windows] == [(c.earliest,) * 2 for c in booked.calls]


def test_overtime_lengthens_the_days_and_keeps_every_time_of_day():
    assumed = preset("thesis", days=3, cancel_share=0.3, absence_share=0.3, lunch_minutes=30)
    usual = days.with_appointments(days.days_on_end(assumed), 0.5)
    longer = days.with_overtime(usual, 45)

    def clock(instance):
        times = [t for c in instance.calls for t in (c.time, c.due, c.earliest, c.cancelled) if t]
        times += [t for person in instance.technicians for span in person.absent for t in span]
        times += [span.since for span in instance.forecast]
        return [(instance.calendar.date(t), instance.calendar.time_of_day(t)) for t in times]

    assert longer.day == 765 and clock(longer) == clock(usual)
    assert {span.until - span.since for span in longer.forecast} == {60}
    assert days.with_overtime(usual, 0) == usual


def test_a_job_that_no_longer_fits_the_day_is_done_in_overtime():
    usual = days.days_on_end(preset("thesis", days=1, fleet=1))
    home = usual.technicians[0].zone
    usual = usual.replace(calls=[{"id": "late", "zone": home, "time": 1100, "service": 60}])
    plans = [simulate(i, "nearest") for i in (usual, days.with_overtime(usual, 60))]
    assert [plan.routes[0].stops[0].depart for plan in plans] == [1140, 1100]


def test_specialists_and_lunch(two_days):
    skilled = days.with_specialists(two_days, 0.5, 0.25)
    assert sum("expert" in t.skills for t in skilled.technicians) == 6
    assert 0.4 < sum(c.skill == "expert" for c in skilled.calls) / len(skilled.calls) < 0.6
    fed = days.with_lunch(two_days, 30).technicians
    assert [t.hours for t in fed[:2]] == [((420, 720), (750, 1140)), ((420, 780), (810, 1140))]
