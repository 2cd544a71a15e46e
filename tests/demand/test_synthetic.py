import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

from ttp.demand.assumptions import Assumptions
from ttp.demand.synthetic import (
    DAY,
    WORKING_DAYS,
    actual_minutes,
    against_tables,
    expected_calls,
    largest_misses,
    synthetic_year,
)
from ttp.demand.tables import by_zone, table


def year(**changes):
    return synthetic_year(Assumptions(**changes))


def printed(number, key):
    return table(number).set_index(key)["calls"].to_dict()


def daily_sigma(calls):
    return calls.groupby("day").size().groupby(lambda day: day.day_of_week).std().to_numpy()


@pytest.fixture(params=[0, 1])
def calls(request):
    return year(seed=request.param)


def test_totals_by_zone_month_and_family_are_exact(calls):
    assert calls["zone"].value_counts().to_dict() == printed("4.2", "zone")
    assert calls["made"].dt.month_name().value_counts().to_dict() == printed("4.3", "month")
    assert calls["family"].value_counts().to_dict() == printed("4.5", "family")


def test_every_cell_of_a1_and_a2_is_exact(calls):
    made = calls["made"].dt
    for number, column in (("A.1", made.month_name()), ("A.2", made.hour.map("{:02}:00".format))):
        theirs = by_zone(number)
        ours = pd.crosstab(calls["zone"], column).loc[theirs.index, theirs.columns]
        assert np.array_equal(ours, theirs)


def test_weekdays_follow_4_4_and_a3(calls):
    theirs, weekday = by_zone("A.3"), calls["made"].dt.day_name()
    assert weekday.value_counts().to_dict() == pytest.approx(printed("4.4", "weekday"), rel=0.04)
    ours = pd.crosstab(calls["zone"], weekday).loc[theirs.index, theirs.columns]
    assert chisquare(ours, theirs, axis=None, ddof=48).pvalue > 0.01


def test_the_days_spread_as_in_table_4_4():
    def sigma(**changes):
        return daily_sigma(year(**changes).assign(day=lambda c: c["made"].dt.normalize()))

    # One year's σ has a sampling error of about 10%, and the mean of 16 years' a quarter of that.
    mean = np.mean([sigma(seed=seed) for seed in range(16)], axis=0)
    assert list(mean) == pytest.approx(list(table("4.4")["sigma"]), rel=0.08)
    assert sigma(daily_spread=0).mean() < 0.7 * mean.mean()


def test_the_calendar_has_the_days_that_table_4_4_implies():
    assert list(np.bincount(WORKING_DAYS.day_of_week)) == [52, 52, 51, 51, 51]


def test_the_clock_skips_the_nights(calls):
    made = calls["made"].dt
    day = WORKING_DAYS.get_indexer(made.normalize())
    assert np.array_equal(calls["time"], DAY * day + 60 * made.hour + made.minute)
    assert (made.hour.min(), made.hour.max()) == (7, 18)
    assert calls["time"].is_monotonic_increasing
    assert calls["id"].is_unique


def test_service_is_the_familys_mean_and_promises_have_their_shares(calls):
    means = table("4.5").set_index("family")["minutes"].round()
    assert np.array_equal(calls["service"], means[calls["family"]])
    promised = (calls["due"] - calls["time"]).value_counts(normalize=True)
    assert promised.to_dict() == pytest.approx({360: 0.2, 480: 0.5, 720: 0.3}, abs=0.01)


@pytest.mark.parametrize("shares", [(0.24, 0.29, 0.26, 0.16, 0.05), (0.5, 0.0001, 0, 0.4999, 0)])
def test_the_cut_columns_are_shared_out_as_assumed(shares):
    made = year(afternoon_shares=shares, march_share=0.8)["made"].dt
    afternoon = np.bincount(made.hour, minlength=19)[14:]
    assert len(made.hour) == 33_359
    assert list(afternoon / afternoon.sum()) == pytest.approx(shares, abs=0.001)
    assert (made.month == 3).sum() == round(0.8 * (2926 + 2878))


def test_the_seed_decides_the_year_and_a_callers_edit_does_not():
    edited = year()
    edited.loc[0, "zone"] = "Nowhere"
    assert year().loc[0, "zone"] != "Nowhere"
    assert not year()["time"].equals(year(seed=1)["time"])


def test_expected_calls_have_the_tables_totals_and_ignore_the_draw():
    expected = expected_calls(Assumptions())
    assert expected.equals(expected_calls(Assumptions(seed=5, daily_spread=2)))
    for group, number, key in (("month_name", "4.3", "month"), ("day_name", "4.4", "weekday")):
        totals = expected.sum(axis=1).groupby(getattr(expected.index, group)()).sum()
        assert totals.to_dict() == pytest.approx(printed(number, key))
    assert list(expected.sum()[:7]) == pytest.approx(list(by_zone("A.2").sum()))


def test_actual_minutes_have_each_familys_mean_and_sigma():
    minutes = actual_minutes(Assumptions())
    drawn = minutes.groupby(year()["family"].to_numpy())
    assert minutes.min() >= 1
    for family in table("4.5").query("calls > 200").itertuples():
        error = 4 * family.sigma / family.calls**0.5
        assert drawn.mean()[family.family] == pytest.approx(family.minutes, abs=error)
        assert drawn.std()[family.family] == pytest.approx(family.sigma, abs=error)


def test_the_comparison_notices_missing_calls():
    calls = year()
    counts = against_tables(calls[calls["zone"] != "La Pintana"])
    assert list(counts["zone"].loc["La Pintana"]) == [157, 0]
    assert counts["month"].sum().to_dict() == {"thesis": 33_359, "synthetic": 33_359 - 157}
    assert counts["hour"]["thesis"].isna().sum() == 5
    assert largest_misses(counts)["zone"] == 1
