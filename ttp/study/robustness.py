"""The assumptions that we had to invent, each changed in turn."""

from collections.abc import Mapping
from typing import Any

from ttp.demand.assumptions import Assumptions
from ttp.problem.instance import Instance


def variants(assumed: Assumptions) -> dict[str, dict[str, Any]]:
    """Each variant's name, with its changes to the assumptions."""
    promises = assumed.promised_hours
    changes: dict[str, dict[str, Any]] = {
        "as assumed": {},
        "second seed": {"seed": assumed.seed + 1},
        "third seed": {"seed": assumed.seed + 2},
        "promises halved": {"promised_hours": tuple(hours / 2 for hours in promises)},
        "promises doubled": {"promised_hours": tuple(hours * 2 for hours in promises)},
        "travel halved": {"travel_scale": assumed.travel_scale / 2},
        # On the thesis preset, this undoes the fitted scale.
        "travel × 2.5": {"travel_scale": assumed.travel_scale * 2.5},
    }
    if assumed.dynamic_limit is not None:
        changes["no cap on new calls"] = {"dynamic_limit": None}
    return changes


def drawn_from(shifts: Mapping[str, Instance], size: int | None) -> str:
    """For a caption: how a sample of ``ordinary`` shifts was drawn. A size of None took all."""
    if size is None:
        return f"all {len(shifts)} shifts"
    return f"{len(shifts)} shifts from the middle half by number of calls"
