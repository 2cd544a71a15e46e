import numpy as np
import pandas as pd
import pytest

from ttp.demand.cutting import Window, cut, forecast, technicians
from ttp.problem.instance import Zone

WINDOW = Window(since=100, start=200, until=300)
KEYS = {"zones": [{"name": "z"}], "travel": [[1]], "technicians": [{"id": "T", "zone": "z"}]}
TIMES = [1250, 1099, 1100, 1200, 1150, 1201, 1300]
CALLS = pd.DataFrame({"id": map(str, TIMES), "zone": "z", "time": TIMES, "service": 30})


def times(**options):
    return [call.time for call in cut(CALLS, WINDOW, origin=1000, **KEYS, **options).calls]


def test_a_window_holds_its_first_minute_and_not_its_last():
    assert times() == [100, 150, 200, 201, 250]


def test_limits_keep_the_calls_nearest_the_start():
    assert times(dynamic_limit=1) == [100, 150, 200, 201]
    assert times(static_limit=2, dynamic_limit=0) == [150, 200]
    assert times(static_limit=0, dynamic_limit=0) == []
    assert times(static_limit=9, dynamic_limit=9) == times()


def test_promises_move_with_the_clock_and_may_be_missing():
    calls = CALLS.assign(due=[1400, 0, np.nan, 1500, np.nan, np.nan, 0])
    promised = [call.due for call in cut(calls, WINDOW, origin=1000, **KEYS).calls]
    assert promised == [None, None, 500, None, 400]


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (None, [(450, 480, 3), (480, 540, 0), (540, 570, 6)]),
        (5, [(450, 480, 3), (480, 540, 0), (540, 550, 2)]),
        (1, [(450, 460, 1)]),
        (0, []),
    ],
)
def test_the_forecast_takes_parts_of_hours_and_stops_at_the_limit(limit, expected):
    spans = forecast({7: 6, 9: 12}, Window(0, 450, 570), limit)
    assert [(span.since, span.until, span.calls) for span in spans] == expected


@pytest.mark.parametrize(("demand", "share"), [((75.0, 25.0), 0.75), ((0.0, 0.0), 0.5)])
def test_technicians_start_by_demand(demand, share):
    zones = [Zone(name=name, demand=d) for name, d in zip("ab", demand, strict=True)]
    fleet = technicians(zones, 2000, np.random.default_rng(0))
    assert np.mean([t.zone == "a" for t in fleet]) == pytest.approx(share, abs=0.04)
    assert fleet[:7] == technicians(zones, 7, np.random.default_rng(0))
