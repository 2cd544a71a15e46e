"""The report on a user's log: its numbers, its words, and its manners in the user's folder."""

import pandas as pd
import pytest

from ttp import InputError, simulate
from ttp.logs.reader import read_log
from ttp.logs.sample import sample_log
from ttp.logs.setup import Setup
from ttp.logs.shifts import build_shifts
from ttp.report.own_data import Report, checked, verdict
from ttp.study.runner import Study

NAMES = ["<b>x</b>", "${x}", "{{x}}", "$x$", "=1+1"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A run whose inputs, and another file of the user's, lie in the output folder."""
    folder = tmp_path_factory.mktemp("out")
    (folder / "$log$.csv").write_bytes(sample_log(6, 6))
    zones = {"name": NAMES, "lat": [-31.37, -31.39, -31.41, -31.43, -31.45], "lon": -64.18}
    pd.DataFrame(zones).to_csv(folder / "zones.csv", index=False)
    pd.DataFrame(12, index=NAMES, columns=NAMES).to_csv(folder / "minutes.csv")
    (folder / "README.md").write_text("Mine")
    theirs = {path: path.read_bytes() for path in folder.iterdir()}
    setup = Setup(2, zones=folder / "zones.csv", travel=folder / "minutes.csv")
    report = Report(build_shifts(read_log(folder / "$log$.csv"), setup), folder)
    return folder, theirs, report, report.write_all(["ttp-dcg", "ttp-greedy"], jobs=1)


def test_the_table_holds_the_costs_of_the_simulated_days(written):
    folder, _, report, _ = written
    days = report.shifts.instances.values()
    greedy, dcg = (sum(simulate(d, p).cost for d in days) / 3 for p in ("ttp-greedy", "ttp-dcg"))
    table = pd.read_csv(folder / "table_own_policies.csv", index_col="policy")
    assert table["cost"].to_dict() == pytest.approx(
        {"ttp-greedy": greedy, "ttp-dcg": dcg}, abs=1e-3
    )
    assert table.loc["ttp-dcg", "change (%)"] == pytest.approx(100 * (dcg / greedy - 1), abs=1e-3)


def test_the_users_files_are_left_alone(written):
    folder, theirs, _, _ = written
    assert {path: path.read_bytes() for path in theirs} == theirs
    assert "fig_own_changes.png" in (folder / "gallery.md").read_text()


def test_a_failed_write_leaves_the_earlier_results_whole(written, tmp_path):
    (tmp_path / "table_own_assumptions.csv").write_text("earlier")
    (tmp_path / "table_own_zones.csv").mkdir()  # no file can take its place
    with pytest.raises(InputError, match=r"table_own_zones\.csv: cannot be written"):
        Report(written[2].shifts, tmp_path).write_all(["ttp-greedy"], jobs=1)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["earlier"]


def test_an_input_with_the_name_of_a_result_stops_the_run(tmp_path):
    path = tmp_path / "table_own_calls.csv"
    path.write_bytes(sample_log(3, 4))
    with pytest.raises(InputError, match="is an input"):
        Report(build_shifts(read_log(path), Setup(2, zones=2)), tmp_path)


def test_names_stay_text(written):
    folder = written[0]
    safe = [*NAMES[:4], "'=1+1"]
    assert list(pd.read_csv(folder / "table_own_zones.csv")["name"]) == safe
    travel = pd.read_csv(folder / "table_own_travel.csv", index_col=0)
    assert list(travel.index) == list(travel.columns) == safe
    assert set(pd.read_csv(folder / "table_own_calls.csv")["zone"]) <= set(safe)
    assert "<b>x</b>" not in (folder / "map_own_shift.html").read_text()


def test_the_caveat_and_the_lists_are_about_the_users_data(written):
    folder, _, report, _ = written
    assert "from $log$.csv" in report.output.note and "from minutes.csv" in report.output.note
    assert "synthetic" not in (folder / "gallery.md").read_text()
    topics = set(pd.read_csv(folder / "table_own_assumptions.csv")["topic"])
    assert {"set aside", "history", "zones", "travel times", "promised times"} <= topics
    assert len(pd.read_csv(folder / "table_own_set_aside.csv")) == 3


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ([0.9, 0.9, 0.9], "10.0% less than ttp-greedy (95% interval -10.0% to -10.0%)."),
        ([1.5, 0.6, 1.2], "10.0% more than"),
        ([1.5, 0.6, 1.2], "chance may explain it"),
        ([1, 1, 1], "the same as ttp-greedy on every day"),
        ([0.9], "one day gives no interval"),
    ],
)
def test_the_verdict_follows_the_costs(written, factors, words):
    study, plans = written[3], {}
    for day, factor in zip(study.instances, factors, strict=False):
        for policy, cost in (("ttp-greedy", 100.0), ("ttp-dcg", 100 * factor)):
            plans[day, policy] = study.plans[day, policy].model_copy(update={"cost": cost})
    assert words in verdict(Study({day: study.instances[day] for day, _ in plans}, plans))


def test_the_baseline_is_greedy_or_else_the_first_policy():
    assert checked(["reoptimise", "ttp-greedy", "reoptimise"]) == ["ttp-greedy", "reoptimise"]
    assert checked(["reoptimise", "ttp-dcg"]) == ["reoptimise", "ttp-dcg"]
