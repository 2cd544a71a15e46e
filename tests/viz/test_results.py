import io
import xml.etree.ElementTree as xml

import matplotlib as mpl
import pandas as pd
import pytest

from tests.viz.samples import NAMES, alone, bad_day, spread, town, two_days
from ttp import InputError, Plan
from ttp.problem.cost import make_plan
from ttp.problem.instance import Weights
from ttp.viz.look import new_figure, policy_colour
from ttp.viz.plots.diagram import algorithm_diagram
from ttp.viz.plots.gantt import gantt
from ttp.viz.plots.results import (
    cost_breakdown,
    interval_plot,
)
from ttp.viz.wording import Wording


def drawn_text(figure):
    """The strings as they are drawn. Typeset mathematics would come out in pieces."""
    svg = io.BytesIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg")
    nodes = xml.fromstring(svg.getvalue()).iter("{http://www.w3.org/2000/svg}text")
    return [(node.text or "").replace("\u200b", "") for node in nodes]


def bars(figure):
    return {
        group.get_label(): [tuple(path.get_extents().intervalx) for path in group.get_paths()]
        for group in figure.axes[0].collections
        if not group.get_label().startswith("_")
    }


def means(names):
    parts = {"lateness": 10.0, "waiting": 100.0, "travel": 40.0, "deferred": 0.5}
    return pd.DataFrame({"policy": names, **parts})


def test_gantt_shows_each_trip_and_service_at_its_time():
    instance = town()
    figure = gantt(instance, alone(instance))
    assert bars(figure) == {
        "Travel": [(420, 430), (460, 470), (500, 510)],
        "Service: backlog": [(430, 460), (470, 500)],
        "Service: new call": [(510, 540)],
        "Late service": [(510, 540)],
    }
    assert "08:00" in drawn_text(figure)
    # The third technician arrives at 07:10, waits for the call of 07:20 and then goes home.
    other = bars(gantt(instance, spread(instance)))
    last = [other[kind][-1] for kind in ("Travel", "Service: new call", "Idle trip")]
    assert last == [(420, 430), (440, 470), (470, 480)]


def test_gantt_marks_when_a_call_is_made_and_due_and_who_is_off():
    figure = gantt(*two_days())
    moments = {line.get_label(): list(line.get_xdata()) for line in figure.axes[0].lines}
    assert moments == {"Call made": [430, 500, 990], "Appointment": [800], "Due": [600, 900, 1010]}
    # Ana's break and early finish, and Beto's late start, which does not repeat.
    assert bars(figure)["Break or off duty"] == [(700, 760), (1000, 1020), (420, 480)]
    assert "Day 2" in drawn_text(figure)


def test_gantt_shows_what_did_not_go_to_plan():
    figure = gantt(*bad_day())
    drawn = bars(figure)
    assert drawn["Service: backlog"] == [(430, 460)]
    assert drawn["Overrun"] == [(460, 480), (550, 560)]
    assert drawn["Overtime"] == [(560, 570)]
    assert drawn["Lunch"] == [(480, 510)]  # it waits for the job to end
    assert drawn["Absent"] == [(420, 570)]
    (crosses,) = (line for line in figure.axes[0].lines if line.get_label() == "Cancelled")
    assert (list(crosses.get_xdata()), list(crosses.get_ydata())) == ([470], [2])


def test_gantt_of_a_plan_file_with_only_the_required_keys():
    instance = town()
    data = spread(instance).to_dict()
    for route in data["routes"]:
        keys = ("call", "idle", "depart", "arrive")
        route["stops"] = [{k: stop[k] for k in keys if k in stop} for stop in route["stops"]]
    assert bars(gantt(instance, Plan.from_dict(data))) == bars(gantt(instance, spread(instance)))


def test_gantt_of_no_calls_and_of_another_instance():
    empty = town().replace(calls=[])
    assert "North" in drawn_text(gantt(empty, make_plan(empty, [], static=False)))
    with pytest.raises(InputError, match="not of this instance: unknown call 'East'"):
        gantt(empty, spread(town()))


def test_breakdown_stacks_the_weighted_costs():
    figure, ax = new_figure()
    assert cost_breakdown(means(["a"]), Weights(deferral=60), ax) is figure
    stack = [(bar.get_x(), bar.get_width()) for bar in ax.patches]
    assert stack == [(0, 10), (10, 50), (60, 10), (70, 30)]
    assert "100.0" in drawn_text(figure)


def test_intervals_of_one_name_stand_together_in_their_policies_colours():
    table = pd.DataFrame(
        [("a", "ttp-dcg", -5, -6, -4), ("a", "mine", 1, None, None), ("b", "ttp-dcg", 2, 0, 3)],
        columns=["case", "policy", "change", "low", "high"],
        index=[7, 7, 7],
    )
    ax = interval_plot(table, "case", "Change (%)").axes[0]
    _, dcg, mine = ax.lines
    assert (dcg.get_color(), mine.get_color()) == (policy_colour("ttp-dcg"), policy_colour("mine"))
    assert list(dcg.get_xdata()) == [-5, 2]
    assert -0.5 < dcg.get_ydata()[0] < mine.get_ydata()[0] < 0.5
    assert [list(line[:, 0]) for line in ax.collections[0].get_segments()] == [[-6, -4], [0, 3]]


def test_names_show_as_typed():
    instance = town(NAMES)
    text = drawn_text(gantt(instance, spread(instance)))
    assert [text.count(name) for name in NAMES] == [2] * len(NAMES)  # a technician and a call
    assert set(NAMES) <= set(drawn_text(cost_breakdown(means(NAMES), Weights())))
    table = pd.DataFrame({"case": NAMES, "policy": NAMES, "change": 1, "low": 0, "high": 2})
    text = drawn_text(interval_plot(table, "case", "%"))
    assert [text.count(name) for name in NAMES] == [2] * len(NAMES)  # a row and the legend


def test_every_policy_has_a_colour_of_its_own():
    from ttp.policies import POLICIES

    names = [*POLICIES, "hindsight", "mine"]
    assert len({policy_colour(name) for name in names}) == len(names)


@pytest.mark.parametrize(("labels", "heading"), [("en", "Inputs"), ("es", "Entradas")])
def test_the_words_of_the_diagram_fit_their_boxes(labels, heading):
    figure = algorithm_diagram(label=Wording(labels))
    assert heading in drawn_text(figure)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    boxes = [p.get_window_extent() for p in ax.patches if isinstance(p, mpl.patches.FancyBboxPatch)]
    words = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 13
    for box in boxes:
        assert any(box.contains(*word.min) and box.contains(*word.max) for word in words)
