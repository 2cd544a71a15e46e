"""The retired plots of two policies, instance by instance."""

import numpy as np
import pytest

from tests.viz.samples import study
from tests.viz.test_results import drawn_text
from ttp import InputError
from ttp.viz.plots.results import (
    cost_against_cost,
    gap_against_nodes,
)


def test_instances_are_paired_by_name():
    frame = study([(30, 90, 100), (40, 220, 200), (50, 0, 0)])
    gaps = gap_against_nodes(frame, "ttp-dcg", "ttp-greedy")
    assert np.allclose(gaps.axes[0].collections[0].get_offsets(), [(30, -10), (40, 10)])
    assert any("1 left out" in text for text in drawn_text(gaps))
    costs = cost_against_cost(frame, "ttp-dcg", "ttp-greedy").axes[0].collections[0]
    assert costs.get_offsets().tolist() == [[100, 90], [200, 220], [0, 0]]
    with pytest.raises(InputError, match="did you mean 'ttp-dcg'"):
        gap_against_nodes(frame, "ttp-dgc", "ttp-greedy")


def test_gaps_are_averaged_among_similar_sizes():
    frame = study([(30, 90, 100), (32, 80, 100)] * 5 + [(60, 104, 100), (62, 106, 100)] * 5)
    lines = gap_against_nodes(frame, "ttp-dcg", "ttp-greedy").axes[0].lines
    (mean,) = [line for line in lines if line.get_label().startswith("Mean")]
    assert np.allclose(mean.get_xydata(), [(31, -15), (61, 5)])


def test_names_show_as_typed():
    for plot in (gap_against_nodes, cost_against_cost):
        text = " ".join(drawn_text(plot(study([(5, 1, 2)], "$x$", "${y}$"), "$x$", "${y}$")))
        assert "$x$" in text and "${y}$" in text
