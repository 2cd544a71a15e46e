"""What notebook 03 works out by hand, and the sentences that it makes from a run."""

import pandas as pd
import pytest
from ttp.study.by_hand import grow_labels, master_table, one_road, route_of
from ttp.study.trade_off import phi_reading

from tests.models.every_route import every_route
from ttp.models.master import Duals
from ttp.models.pricing import reduced_costs
from ttp.study.examples import race_reading
from ttp.study.statistics import Interval

ROAD = one_road()
GAMMA = {"A": 4, "B": 12, "C": 24}


def test_the_columns_cost_what_the_text_says():
    paths = [["T1"], ["T1", "A"], ["T2", "B"], ["T1", "A", "C"], ["T2", "B", "C"]]
    table = master_table(ROAD, [route_of(ROAD, *path) for path in paths])
    assert list(table.loc["cost"]) == [0, 2 + 2, 6 + 6, 2 + 18 + 8, 6 + 12 + 8]
    assert list(table["T1 → A → C"]) == [28, 1, 0, 1, 0, 1]


def test_the_labels_are_what_the_text_says():
    made = grow_labels(ROAD, "T2", 0, GAMMA)
    labels = {"".join(label.calls): (*label[1:], kept) for label, kept in made.items()}
    assert labels["B"] == (10, 0, True)
    assert labels["BC"] == (18, -10, True)
    assert labels["C"] == (14, -8, True)
    assert labels["AC"] == (36, 36, False)
    assert "ACB" not in labels
    assert min(label.reduced_cost for label in grow_labels(ROAD, "T1", 0, GAMMA)) == -8


@pytest.mark.parametrize("prices", [(4, 12, 24), (60, 60, 60), (40, 0, 50), (0, 45, 30)])
def test_dominance_never_loses_the_best_route(prices):
    gamma = dict(zip("ABC", prices, strict=True))
    routes = [route for route in every_route(ROAD) if route.technician == "T2"]
    best = min(reduced_costs(ROAD, Duals({"T2": 3}, gamma, {}, {}), routes))
    assert min(label.reduced_cost for label in grow_labels(ROAD, "T2", 3, gamma)) == best


@pytest.mark.parametrize(
    ("compact", "pyomo", "words"),
    [
        ([0.3, 0.1, 2, None], [0.2, 0.2, 0.3, 0.4], "ahead of the compact model from 4 calls"),
        ([0.1, 0.1, 0.1, 0.1], [0.2, 0.2, None], "does not overtake"),
        ([None], [None], "the compact model finished 0"),
    ],
)
def test_the_race_is_read_from_its_times(compact, pyomo, words):
    rows = [
        (solver, calls, "optimal" if seconds else "time_limit", seconds or 5)
        for solver, times in (("compact model", compact), ("Pyomo engine", pyomo))
        for calls, seconds in enumerate(times, 2)
    ]
    assert words in race_reading(
        pd.DataFrame(rows, columns=["solver", "calls", "status", "seconds"])
    )


@pytest.mark.parametrize(
    ("spread", "words"),
    [
        (Interval(5, 1, 9), "They are less even"),
        (Interval(5, -1, 11), "We cannot tell whether they are less even"),
        (Interval(0, 0, 0), "does not change in any shift"),
    ],
)
def test_a_verdict_on_phi_needs_an_interval_that_excludes_zero(spread, words):
    others = {1: Interval(0, 0, 0), 4: Interval(-3, -4, -2)}
    text = phi_reading({"travel": others, "delay": others, "spread": {4: spread}}, 4)
    assert words in text
    assert "The routes are more compact" in text
