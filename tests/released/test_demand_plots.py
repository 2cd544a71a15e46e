import numpy as np
import pandas as pd

from ttp.demand import synthetic
from ttp.demand.assumptions import Assumptions
from ttp.demand.idle_points import METHODS
from ttp.viz.plots import demand
from ttp.viz.wording import Wording


def test_the_bars_are_the_years_counts_and_speak_spanish():
    counts = synthetic.against_tables(synthetic.synthetic_year(Assumptions()))
    weekdays = demand.year_against_tables(counts, label=Wording("es")).axes[2]
    assert [bar.get_height() for bar in weekdays.patches] == list(counts["weekday"]["synthetic"])
    assert list(weekdays.lines[0].get_ydata()) == list(counts["weekday"]["thesis"])
    assert " ".join(t.get_text() for t in weekdays.get_xticklabels()) == "lun mar mié jue vie"


def test_each_method_has_a_name_and_a_curve():
    assert len({demand.method_name(method) for method in METHODS}) == 4
    mean = pd.DataFrame({"mip": [3, 1], "kmeans": [4, 2]}, index=[1, 5])
    left, right = demand.distance_against_k(mean, 2 * mean).axes
    assert left.lines[0].get_xydata().tolist() == [[1, 3], [5, 1]]
    assert right.lines[1].get_xydata().tolist() == [[1, 8], [5, 4]]


def test_a_call_is_joined_to_its_centre():
    points = np.array([(0, 0), (1, 2), (5, 6)])
    (ax,) = demand.assignments(points, {"all to one": np.array([1, 1, 1])}).axes
    assert ax.lines[2].get_xydata().tolist() == [[5, 6], [1, 2]]
