"""The columns of one decision: what each costs, which are allowed, and the master over them.

Pyomo is imported where it is used: it takes a second, which other policies should not pay.
"""

import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from ttp.dispatch.view import View
from ttp.problem.errors import InputError
from ttp.problem.instance import Call
from ttp.problem.plan import Route, Stop

if TYPE_CHECKING:
    from ttp.models.master import Duals

Constraint = Callable[[Any], object]
Cost = Callable[[View, str, Sequence[Call]], float]
NODES = 200  # how far the integer master may branch


class Column(NamedTuple):
    """A route that a technician could drive from now on. It may have no calls."""

    technician: str
    calls: tuple[Call, ...]
    cost: float  # C_r
    reduced_cost: float = 0.0


class Decision:
    """One moment of a shift, under a cost and a constraint that may be the user's own."""

    def __init__(self, view: View, cost: Cost, constraint: Constraint | None) -> None:
        self.view = view
        self.waiting = {call.id: call for call in view.instance.calls}
        self._cost = cost
        self._columns: dict[tuple, Column] = {}
        self._verdicts: dict[Column, bool] = {}
        self._referee = None
        if constraint is not None:
            from ttp.models.own_constraint import Referee

            begun = [stop.call for stops in view.driven.values() for stop in stops if stop.call]
            self._referee = Referee(view.instance, constraint, other_calls=begun)

    def column(self, technician: str, calls: Sequence[Call]) -> Column:
        """These calls in this order, with their cost."""
        key = (technician, *[call.id for call in calls])
        if key not in self._columns:
            cost = self._cost(self.view, technician, tuple(calls))
            if not (isinstance(cost, Real) and cost > -math.inf):
                raise InputError(f"cost: should return a number or infinity, got {cost!r}")
            self._columns[key] = Column(technician, tuple(calls), float(cost))
        return self._columns[key]

    def allows(self, column: Column) -> bool:
        """Whether it keeps the shift's rules, and with the trips already made, the constraint."""
        if column.cost == math.inf:
            return False
        column = self.column(column.technician, column.calls)
        if column not in self._verdicts:
            keeps_rules = self.view.cost(column.technician, column.calls) < math.inf
            self._verdicts[column] = keeps_rules and self._obeys_constraint(column)
        return self._verdicts[column]

    def _obeys_constraint(self, column: Column) -> bool:
        if self._referee is None:
            return True
        ahead = self.view.stops(column.technician, column.calls)
        stops = (*self.view.driven[column.technician], *ahead)
        return self._referee.allows(Route(technician=column.technician, stops=stops))

    def duals(self, columns: Sequence[Column]) -> "Duals":
        """The prices π and γ of the master's LP over these columns."""
        from ttp.models.highs import solve_model
        from ttp.models.master import read_duals

        model = self._master(columns, integer=False)
        return read_duals(model, solve_model(model, duals=True).duals)

    def choose(self, columns: Sequence[Column]) -> list[Column]:
        """The column of each technician who has work, by the integer master."""
        from ttp.models.highs import solve_model

        model = self._master(columns, integer=True)
        if solve_model(model, nodes=NODES).objective is None:
            return []
        return [column for r, column in enumerate(columns) if model.use[r].value > 0.5]

    def _master(self, columns: Sequence[Column], integer: bool) -> Any:
        """So that it always has a solution, it may pay a fine for what is forbidden."""
        from ttp.models.master import build_master

        instance = self.view.instance.model_copy(update={"idle_points": ()})
        dearest = max((abs(column.cost) for column in columns), default=0)
        fine = 1 + 2 * dearest * len(self.view.routes)  # more than two plans can differ
        if not instance.may_defer:
            lowest = min(call.priority for call in instance.calls)
            weights = instance.weights.model_copy(update={"deferral": fine / lowest})
            instance = instance.model_copy(update={"end": math.inf, "weights": weights})
        stays = [self.column(technician, ()) for technician in self.view.routes]
        costs = [column.cost for column in columns]
        costs += [stay.cost if self.allows(stay) else fine for stay in stays]
        # All timing is in the costs, so the master's routes need none.
        stop = {name: Stop(call=name, depart=0, arrive=0) for name in self.waiting}
        routes = [
            Route(technician=column.technician, stops=tuple(stop[c.id] for c in column.calls))
            for column in (*columns, *stays)
        ]
        return build_master(instance, routes, integer=integer, costs=costs)
