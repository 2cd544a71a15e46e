"""Time-space instances that are too large for their reward to guide the search."""

import warnings

from ttp.problem.coverage import covers
from ttp.problem.instance import Instance

MOST_STEP_WORK = 300_000  # cells that one insertion of the local search looks at
MOST_COVERING = 1_000_000  # entries of the matrix that says which cell covers which


def too_many_cells(instance: Instance) -> bool:
    """Whether one step of the search, or the master, would outrun any time limit or memory.

    A cell is a zone in a block. With a cap or a minimum, a technician counts in each that they
    cover. Without, one number for each block will do.
    """
    rules = instance.time_space
    if rules is None:
        return False
    places = len(instance.calls) + len(instance.technicians) + len(set(instance.idle_points))
    if rules.is_linear(len(instance.technicians)):
        return places * rules.blocks > MOST_STEP_WORK
    covering = rules.blocks * int(covers(instance).sum())
    return covering > MOST_COVERING or places * covering / len(instance.zones) > MOST_STEP_WORK


def without_reward(instance: Instance) -> Instance:
    """The same routing problem with no coverage reward, and a warning that says so."""
    warnings.warn(
        "time_space: too many zones and blocks for this many calls and technicians, so the search "
        "leaves the coverage reward out; take fewer, longer blocks",
        RuntimeWarning,
        stacklevel=2,
    )
    weights = instance.weights.model_copy(update={"coverage": 0.0})
    return instance.model_copy(update={"time_space": None, "weights": weights})
