"""What every engine gives back."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ttp.problem.plan import Iteration, Route


class Answer(NamedTuple):
    """Routes, if any were found, and a proven lower bound on the objective, or -inf.

    ``history`` has a line for each round of column generation. ``finished`` is false if the time
    limit cut the work short.
    """

    routes: Sequence[Route] | None = None
    bound: float = -math.inf
    history: tuple[Iteration, ...] | None = None
    finished: bool = False
