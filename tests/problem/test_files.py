"""Instances and plans on disk: what loads, and the message for what does not."""

import json
import math

import pytest

import ttp
from tests.support import CASES, case

GOOD = json.loads((CASES / "small-idle.json").read_text(encoding="utf-8"))


def changed(*path, to):
    data = json.loads(json.dumps(GOOD))
    place = data
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = to
    return json.dumps(data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1,\n "start": }', "line 2, column 11: not valid JSON"),
        ("", "not valid JSON"),
        ("[]", "expected a JSON object"),
        ("[" * 100_000, "nested too deeply"),
        ('{"start": 1, "start": 2}', "the key 'start' is repeated"),
        (changed("format", to=2), "reads format 1, got 2"),
        (changed("idle_point", to=[]), "unknown key 'idle_point' (did you mean 'idle_points'?)"),
        (changed("calls", 1, "servce", to=1), "calls[1] ('c2'): unknown key 'servce'"),
        (changed("calls", 0, to={"id": "x"}), "calls[0] ('x'): the key 'zone' is missing"),
        (changed("calls", 1, "zone", to="Peñalolén"), "calls[1] ('c2'): unknown zone 'Peñalolén'"),
        (changed("calls", 1, "id", to="c1"), "calls[1]: the id 'c1' is repeated"),
        (changed("calls", 0, "service", to="5"), "calls[0].service ('c1'): should be a valid num"),
        (changed("calls", 0, "time", to=True), "calls[0].time ('c1'): should be a valid number"),
        (changed("travel", 2, to=[1, 2]), "travel[2]: has 2 entries for 7 zones"),
        (changed("travel", 2, 3, to=-1), "travel[2][3]: should be greater than or equal to 0"),
        (changed("travel", 2, 3, to=math.nan), "travel[2][3]: should be a finite number"),
        (changed("technicians", to=[]), "technicians: should have at least one entry"),
        (changed("idle_points", to=["Peñalolen"]), "1 are too few for 2 technicians"),
        (changed("weights", "waiting", to=1.5), "must be at most 1"),
        (changed("end", to=1), "end: 1 is before start"),
        (changed("forecast", to=[{"from": 5, "to": 5, "calls": 1}]), "must be later than from"),
        (changed("time_space", to={"blok": 5}), "time_space: unknown key 'blok'"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_file_the_place_and_the_cause(tmp_path, text, message):
    (path := tmp_path / "shift.json").write_text(text, encoding="utf-8")
    with pytest.raises(ttp.InputError) as error:
        ttp.Instance.load(path)
    assert str(error.value).startswith(f"{path}: ") and message in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "shift.json").write_text(json.dumps(GOOD, ensure_ascii=False), encoding)
    assert ttp.Instance.load(path) == case("small-idle")


def test_a_legacy_code_page_is_named_not_guessed(tmp_path):
    (path := tmp_path / "shift.json").write_text(json.dumps(GOOD, ensure_ascii=False), "cp1252")
    with pytest.raises(ttp.InputError, match="save the file as UTF-8"):
        ttp.Instance.load(path)


@pytest.mark.parametrize("name", ["dynamic-02", "time-space-minimum", "small-deferral"])
def test_instances_and_plans_come_back_whole(tmp_path, name):
    instance = case(name)
    for saved in (instance, ttp.solve(instance), ttp.simulate(instance, "scttp-ais")):
        saved.save(tmp_path / "saved.json")
        assert type(saved).load(tmp_path / "saved.json") == saved


def test_a_plan_stored_in_format_1_still_opens():
    path = CASES.parent / "stored" / "plan-format-1.json"
    assert ttp.Plan.load(path).to_dict() == json.loads(path.read_text(encoding="utf-8"))


def test_a_failed_save_leaves_no_trace(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(ttp.InputError, match="cannot be written"):
        case("small-plain").save(tmp_path / "taken")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
