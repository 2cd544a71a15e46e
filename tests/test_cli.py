"""``ttp solve``, ``simulate`` and ``figures`` as scripts see them."""

import gc
import json

import pytest

from tests.support import CASES
from ttp.cli import main

PLAIN, FUTURE = str(CASES / "small-plain.json"), str(CASES / "small-future.json")


def test_json_is_one_line_for_each_file_in_order(capsys):
    assert main(["solve", PLAIN, FUTURE, "--json", "--exact", "--time-limit", "60"]) == 0
    plans = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [(plan["cost"], plan["status"]) for plan in plans] == [
        (202.5, "optimal"),
        (225.5, "optimal"),
    ]


def test_a_simulation_claims_no_bound(capsys):
    assert main(["simulate", FUTURE, "--policy", "ttp-dcg", "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert (plan["lower_bound"], plan["status"], plan["objective"]) == (
        None,
        "feasible",
        plan["cost"],
    )


def test_hours_in_the_wrong_unit_and_a_skill_in_other_capitals_are_pointed_out(tmp_path, capsys):
    shift = json.loads((CASES / "small-plain.json").read_text("utf-8"))
    shift["technicians"][0] |= {"hours": [[8, 17]], "skills": ["gas"]}
    shift["calls"][0]["skill"] = "Gas"
    (tmp_path / "slips.json").write_text(json.dumps(shift))
    assert main(["solve", str(tmp_path / "slips.json")]) == 0
    said = capsys.readouterr().err
    assert "so 08:00 is 480" in said and "so 'gas' is another" in said


def test_output_for_people(capsys):
    main(["solve", str(CASES / "small-deferral.json"), str(CASES / "time-space-minimum.json")])
    text = capsys.readouterr().out
    assert "cost 1664.50, optimal" in text and "deferred c" in text and "shortfall in" in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["solve", PLAIN, "missing.json"], "missing.json: cannot be read"),
        (["solve", str(CASES)], "cannot be read"),
        (["solve", PLAIN, "--time-limit", "-1"], "positive number"),
        (
            ["solve", str(CASES / "static-01.json"), "--method", "compact"],
            "static-01.json: the compact",
        ),
        (["simulate", PLAIN, "--policy", "ttp-dgc"], "did you mean 'ttp-dcg'"),
        (["simulate", PLAIN], "--policy"),
        (["figures", "--out", "out", "--preset", "quik"], "did you mean 'quick'"),
        (["figures", "--out", "out", "--labels", "fr"], "unknown language"),
        (["figures", "--out", "out", "--jobs", "0"], "jobs"),
        (["figures", "--out", "out", "--set", "sed=1"], "did you mean 'seed'"),
        (["figures", "--out", "out", "--set", "seed"], "NAME=VALUE"),
        (["figures", "--out", PLAIN], "cannot be the output folder"),
    ],
)
def test_bad_input_is_one_message_and_status_2(command, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(command) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n"), list(tmp_path.iterdir())) == ("", 1, []) and message in error


@pytest.mark.parametrize(
    ("files", "setting", "drawn"), [(2, "1", True), (2, "0", False), (1, "1", False)]
)
def test_a_terminal_counts_several_files_unless_told_not_to(
    files, setting, drawn, capsys, monkeypatch
):
    monkeypatch.setenv("TTP_PROGRESS", setting)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)
    monkeypatch.setattr("ttp.problem.progress.QUIET_SECONDS", 0)
    assert main(["solve", *[PLAIN] * files]) == 0
    assert ("file/s" in capsys.readouterr().err) == drawn


def test_ctrl_c_while_a_bar_is_made_leaves_no_traceback(capsys, monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    ignored = []
    monkeypatch.setattr("sys.unraisablehook", ignored.append)
    monkeypatch.setattr("tqdm.tqdm.__init__", interrupt)
    # As the oldest tqdm that we allow does, it reads what __init__ never set.
    monkeypatch.setattr("tqdm.tqdm.close", lambda bar: bar.disable)
    assert main(["solve", PLAIN]) != 0
    gc.collect()
    assert (capsys.readouterr().err, ignored) == ("ttp: interrupted\n", [])
