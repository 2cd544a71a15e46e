"""The retired tables and sentences about gains, on shifts that can be worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ttp
from tests.study.test_causes import ROAD, driven, with_costs
from ttp._released.cause_plots import cause_ladder
from ttp._released.charts import fleet_and_speed
from ttp.problem.instance import Weights
from ttp.study import causes, findings, independence, one_step, service, size
from ttp.study.runner import Study, as_policies


def test_the_steps_of_the_ladder_add_up_and_the_detour_stays_aside():
    costs = {"ttp-greedy": [100, 300], "insertion": [90, 290], "ttp-dcg": [88, 284]}
    study = with_costs(costs | {"scttp-dcg": [90, 290], "hindsight": [80, 240]})
    for name in study.instances:  # a last trip of 10 minutes costs 2.5
        parked = driven(ROAD, ["A", "B", "West"], "CN")
        cost = study.plans[name, "scttp-dcg"].cost
        study.plans[name, "scttp-dcg"] = parked.model_copy(update={"cost": cost})
    table = causes.ladder(study)
    assert list(table["change"]) == approx([0, -5, -2, 0.75, 1.25, -13])
    assert list(table["total"]) == approx([0, -5, -7, -6.25, -5, -20])
    assert list(table["detour"]) == [False, False, False, True, True, False]
    bars = cause_ladder(table, 2).axes[0].patches
    assert [bar.get_x() for bar in bars] == approx([0, -5, -7, -6.25, -7])
    assert [bar.get_width() for bar in bars] == approx(list(table["change"][1:]))
    both = causes.gross_and_net({1: study}, "ttp-dcg").query("policy == 'scttp-dcg'")
    assert list(both["change"]) == approx([100 * 4 / 186, 100 * 1.5 / 186])


def test_the_afternoon_starts_where_the_morning_ends():
    afternoon = ROAD.replace(start=60)
    shifts = {"2002-09-02-am": ROAD, "2002-09-02-pm": afternoon}
    # T1 reaches C at 30 and works until 70. T2 never leaves.
    plan = driven(ROAD, "C", "")
    study = Study(shifts, {(name, "p"): plan for name in shifts})
    [(name, chained)] = independence.after_the_morning(study, "p").items()
    assert name == "2002-09-02-pm"
    assert [(t.zone, chained.ready(t)) for t in chained.technicians] == [
        ("Centre-east", 70),
        ("East", 60),
    ]
    assert independence.still_at_work(study, "p").change == 50


def test_shifts_that_move_together_widen_the_interval_by_day():
    days = [f"2002-09-{day:02d}" for day in (2, 3, 4, 9, 10, 11)]
    shifts = {f"{day}-{half}": ROAD for day in days for half in ("am", "pm")}
    study = with_costs({"a": np.repeat([90, 95, 99, 92, 91, 97], 2), "b": [100] * 12}, shifts)
    table = independence.change_by_unit(study, "a", "b")
    assert list(table["observations"]) == [12, 6, 2] and list(table["change"]) == approx([-6] * 3)
    by_shift, by_day, _ = table["high"] - table["low"]
    assert by_day > 1.4 * by_shift


def test_who_pays_when_the_short_jobs_go_first():
    plans = {
        ("s", "first come"): driven(ROAD, "AB", "CN"),
        ("s", "short"): driven(ROAD, "BA", "NC"),
    }
    table = service.who_pays(Study({"s": ROAD}, plans), "first come").set_index("kind")
    # A: 15 → 90 and B: 115 → 20 are the long jobs. C: 20 → 65, and N: 70 → 15.
    assert table["change"].to_dict() == {
        "new call, short job": -55,
        "old call, long job": (75 - 95) / 2,
        "old call, short job": 45,
    }


def test_the_example_by_hand_parts_appending_inserting_and_solving():
    assert len(one_step.every_route(ROAD.replace(calls=ROAD.calls[:3]))) == 2 * (1 + 3 + 6 + 6)
    plan = driven(ROAD, "BA", "C")
    longer = one_step.with_call(ROAD, plan.routes[1], ROAD.calls[3])
    table = one_step.plan_table(ROAD, {"insert": [plan.routes[0], longer]})
    # Waits: B 20, A 90, N 10 and C 65. Trips: 10, 10, 5 and 10.
    assert list(table.loc["insert"]) == ["T1 → B → A, T2 → N → C", 185, 35, 0.5 * 185 + 0.25 * 35]
    assert table["cost"]["insert"] == ttp.solve(ROAD, exact=True).cost
    assert ttp.simulate(ROAD, "ttp-greedy").cost > table["cost"]["insert"]


def test_settings_stand_in_for_policies_only_on_the_same_shifts():
    runs = {"random": with_costs({"p": [100, 200]}), "mip": with_costs({"p": [98, 199]})}
    table = causes.idle_method_table(as_policies(runs))
    assert table["change"].to_dict() == approx({"random": 0, "mip": -1})
    assert table["detectable"]["mip"] > table["high"]["mip"] - table["change"]["mip"]
    with pytest.raises(ttp.InputError, match="'mip' should have one policy, and the same shifts"):
        as_policies(runs | {"mip": with_costs({"p": [98]})})


def test_panels_of_the_grid_share_a_scale():
    study = with_costs({"base": [100, 200], "small": [99, 198], "large": [80, 160]})
    figure = fleet_and_speed(study.against("base").assign(fleet=1, speed=1), "base")
    assert [ax.collections[0].get_clim() for ax in figure.axes] == [approx((-26, 26))] * 2


def test_findings_follow_the_numbers():
    costs = {"ttp-greedy": [100, 200, 300], "insertion": [90, 180, 270]}
    study = with_costs(costs | {"ttp-dcg": [99, 198, 297], "scttp-dcg": [80, 200, 260]})
    text = findings.insertion_finding(study)
    assert "DCG lowers the cost of appending: -1.00%" in text
    assert (
        "reusing columns raises the cost: +10.00%" in text and "does not clearly change it" in text
    )
    assert findings.clear_changes(study.against("ttp-dcg"), "ttp-dcg", "cases").splitlines()[1] == (
        "- `insertion` is clearly dearer than `ttp-dcg` in 0 of 1 cases, and clearly cheaper in 1. "
        "In 0 we cannot tell."
    )
    verdicts = pd.DataFrame({"section": ["5", "5", "ours"], "claim": list("ABC")})
    text = findings.claims_finding(verdicts.assign(verdict=["holds", "fails", "fails"]))
    assert text.startswith("The verdicts on 2 tests") and text.endswith("here:\n\n- B")


def test_the_room_for_looking_ahead_is_not_passed_off_as_a_gain():
    grid = pd.DataFrame(
        [
            (1, "hindsight", -4, -2),
            (2, "hindsight", -14, -9),
            (1, "anticipate", -1.5, -0.3),
            (2, "anticipate", 0.2, 0.6),
        ],
        columns=["fleet", "policy", "change", "high"],
    ).assign(speed=1)
    said = findings.room_finding(grid)
    assert "`reoptimise` by -4.0% with 1 × the fleet, -14.0% with 2 × the fleet." in said
    assert "`anticipate` changes it by -1.5% with 1 × the fleet, +0.2% with 2 × the fleet." in said
    assert "clear in 1 of the grid's 2 cells" in said


def test_the_cap_drops_three_new_calls_of_four():
    whole = dict.fromkeys("1234", one_step.road_example(Weights()))
    capped = dict.fromkeys("123", ROAD.replace(calls=ROAD.calls[:3])) | {"4": ROAD}
    assert size.calls_dropped(Study(capped, {}), Study(whole, {})) == 75
