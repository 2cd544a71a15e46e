"""The retired tables for a manager."""

from tests.support import case
from ttp.study import service
from ttp.study.runner import run_study
from ttp.study.trial import HINDSIGHT


def test_the_managers_view():
    study = run_study({"tiny": case("figure-5-1-equal")}, ["ttp-greedy", HINDSIGHT], jobs=1)
    # T1 reaches C at 15 and D at 29, with 9 minutes of travel and 20 of service. T2 does nothing.
    card = service.scorecard(study).iloc[0]
    assert list(card) == ["ttp-greedy", 22, 27.6, 100, 100, 14.5, 0, 29, 0]
    assert list(service.worst_zones(study, "ttp-greedy").index) == ["D", "C"]
    assert service.share_within(study, "ttp-greedy", 20).change == 50
    assert list(service.above_ceiling(study)["change"]) == [0, 0]
