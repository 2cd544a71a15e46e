"""The tables agree with each other, but for the discrepancies that docs/errata.md lists."""

import pytest

from ttp import InputError
from ttp.demand.tables import NUMBERS, by_zone, table

CALLS = 33_359


@pytest.mark.parametrize("number", NUMBERS)
def test_no_cell_is_empty(number):
    assert table(number).notna().all(axis=None)


@pytest.mark.parametrize("number", ["4.2", "4.3", "4.4", "4.5"])
def test_each_breakdown_has_all_the_calls_and_true_percentages(number):
    rows = table(number)
    assert rows["calls"].sum() == CALLS
    assert list(100 * rows["calls"] / CALLS) == pytest.approx(list(rows["percent"]), abs=0.005)


def test_a1_adds_up_to_the_months_and_leaves_march_and_april():
    months, printed = table("4.3").set_index("month")["calls"], by_zone("A.1")
    assert printed.sum().to_dict() == months.iloc[:10].to_dict()
    left = table("4.2")["calls"].to_numpy() - printed.sum(axis=1)
    assert left.min() > 0
    assert left.sum() == months["March"] + months["April"]


def test_a2_adds_up_to_its_printed_totals_and_leaves_a_third():
    printed = by_zone("A.2")
    assert list(printed.sum()) == [97, 1773, 5188, 5064, 4338, 3680, 2123]
    left = table("4.2")["calls"].to_numpy() - printed.sum(axis=1)
    assert left.min() > 0
    assert left.sum() / CALLS == pytest.approx(0.333, abs=0.0005)


def test_a3_adds_up_to_the_zones_and_the_weekdays():
    assert list(by_zone("A.3").sum(axis=1)) == list(table("4.2")["calls"])
    assert by_zone("A.3").sum().to_dict() == table("4.4").set_index("weekday")["calls"].to_dict()


def test_a3s_mean_and_sigma_are_of_the_five_yearly_totals():
    rows = table("A.3")
    totals = rows.loc[:, "Monday":"Friday"]
    assert list(totals.mean(axis=1)) == pytest.approx(list(rows["mean"]))
    assert list(totals.std(axis=1)) == pytest.approx(list(rows["sigma"]), abs=0.005)


@pytest.mark.parametrize(
    ("number", "mean"), [("4.4", "daily_mean"), ("4.5", "minutes"), ("A.3", "mean")]
)
def test_sigma_as_a_percentage(number, mean):
    rows = table(number)
    expected = 100 * rows["sigma"] / rows[mean]
    assert list(rows["sigma_percent"]) == pytest.approx(list(expected), abs=0.05)


def test_the_daily_means_imply_257_days():
    days = table("4.4").eval("calls / daily_mean")
    assert list(days) == pytest.approx([52, 52, 51, 51, 51], abs=0.01)


def test_the_comunas_exceed_the_texts_area_and_one_belongs_to_no_work_area():
    comunas, areas = table("4.1"), table("4.7").set_index("area")["comunas"].str.split(", ")
    assert comunas["urban_km2"].sum() == pytest.approx(697.7)
    assert set(comunas["comuna"]) ^ {*areas["101*"], *areas["110*"]} == {"Lo Barnechea"}


def test_table_5_1_adds_up_only_with_the_weights_reversed_and_not_for_scttp():
    rows = table("5.1").set_index("policy")
    ours = rows.eval("lateness + 0.5 * waiting + 0.25 * travel")
    assert (rows["cost"] - ours).to_dict() == pytest.approx(
        {"ttp-greedy": 0, "ttp-dcg": 0, "scttp-dcg": 15.4}, abs=0.05
    )
    assert (rows["cost"] - rows.eval("lateness + 0.25 * waiting + 0.5 * travel")).min() > 500


def test_an_unknown_table_is_refused():
    with pytest.raises(InputError, match=r"unknown table '4\.8'.*choose from 4\.1"):
        table("4.8")
