"""Dynamic column generation (§3.2.4) in plain Python, on the Pyomo master (3.14)-(3.17)."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from ttp.dispatch.columns import Column, Constraint, Cost, Decision
from ttp.dispatch.view import Routes, View
from ttp.problem.errors import InputError
from ttp.problem.instance import Call

if TYPE_CHECKING:
    from ttp.models.master import Duals

STORED = 1000  # columns kept from one call to the next
CHOICE = 300  # of which the integer master sees so many
FIRST_CHOICE = 3000  # and so many for the first plan, which has no good plan to start from
ROUNDS = 25  # of the first plan's search, at most
VARIED = 100  # columns whose neighbours a round prices
ADDED = 200  # columns that a round adds
MOST_CALLS = 200  # waiting, and under a constraint also begun


@dataclass
class PyomoDCG:
    """Dynamic column generation as the thesis writes it, in Pyomo: slow, and open to change.

    ``rank(column)`` orders the stored columns, least first, and a new call is put into the first
    ``share`` of them. ``cost(view, technician, visits)`` takes the place of ``view.cost``, and
    infinity forbids a column. ``constraint`` adds Pyomo constraints that every route must obey.
    """

    share: float = 0.2
    rank: Callable[[Column], float] | None = None
    cost: Cost | None = None
    constraint: Constraint | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.share <= 1:
            raise InputError(f"share: should be between 0 and 1, got {self.share!r}")
        for name in ("rank", "cost", "constraint"):
            if getattr(self, name) is not None and not callable(getattr(self, name)):
                raise InputError(f"{name}: should be a function, got {getattr(self, name)!r}")

    def decide(self, view: View) -> Routes:
        """Steps 1 to 4 of §3.2.4."""
        _refuse(view, self.constraint)
        if view.decision == 0:
            self.stored: list[Column] = []
        if not view.instance.calls:
            return {}
        now = Decision(view, self.cost or View.cost, self.constraint)
        standing = brought_up_to_date(now, view.routes.items())
        planned = {call.id for column in standing for call in column.calls}
        new = [call for call in view.instance.calls if call.id not in planned]
        plan = with_calls(now, standing, new)

        if view.decision == 0:
            columns = self.first_columns(now, plan)  # step 1
            choice = FIRST_CHOICE
        else:
            old = brought_up_to_date(now, [(c.technician, c.calls) for c in self.stored])
            chosen = self.select(now, plan, old) if new else []  # step 2
            made = [insert(now, column, call) for column in standing + chosen for call in new]
            columns = old + standing + list(filter(None, made))  # step 3
            choice = CHOICE

        duals = now.duals(plan + columns)  # step 4
        columns = best(now, priced(columns, duals), max(choice, STORED))
        self.stored = columns[:STORED]
        return as_routes(now, now.choose(plan + columns[:choice]) or plan)

    def first_columns(self, now: Decision, plan: list[Column]) -> list[Column]:
        """Step 1: solve the LP, price the neighbours of the best columns, add, and repeat."""
        columns = plan
        for _ in range(ROUNDS):
            duals = now.duals(plan + columns)
            columns = best(now, priced(columns, duals), STORED)
            varied = self.ranked(columns)[:VARIED]
            near = priced(dict.fromkeys(n for c in varied for n in neighbours(now, c)), duals)
            fresh = best(now, near, ADDED)
            columns += fresh
            if not fresh or fresh[0].reduced_cost > -1e-6:
                break
        return columns + best(now, near, FIRST_CHOICE)

    def select(self, now: Decision, plan: list[Column], old: list[Column]) -> list[Column]:
        """Step 2: the share of the old columns that rank first, under today's duals."""
        ranked = self.ranked(priced(old, now.duals(plan + old)))
        return ranked[: math.ceil(self.share * len(ranked))]

    def ranked(self, columns: list[Column]) -> list[Column]:
        """The thesis ranks by reduced cost."""
        rank = self.rank or attrgetter("reduced_cost")
        if columns and rank(columns[0]) is None:
            raise InputError("rank: should return a number, got None")
        return sorted(columns, key=rank)


def insert(now: Decision, column: Column, call: Call) -> Column | None:
    """Step 3: the column with the call in its cheapest feasible place, if there is one."""
    places = sorted(insertions(now, column, call), key=attrgetter("cost"))
    return next(filter(now.allows, places), None)


def insertions(now: Decision, column: Column, call: Call) -> Iterator[Column]:
    """The column with the call in each place."""
    for k in range(len(column.calls) + 1):
        yield now.column(column.technician, (*column.calls[:k], call, *column.calls[k:]))


def priced(columns: Iterable[Column], duals: "Duals") -> list[Column]:
    """Each column with its reduced cost, C_r − π_k − Σ_i γ_i."""
    return [
        Column(k, calls, cost, cost - duals.technician[k] - sum(duals.call[c.id] for c in calls))
        for k, calls, cost, _ in columns
    ]


def best(now: Decision, columns: list[Column], count: int) -> list[Column]:
    """The allowed columns of least reduced cost, each set of calls in its cheapest order."""
    found: dict[tuple, Column] = {}
    for column in sorted(columns, key=attrgetter("reduced_cost")):
        key = (column.technician, frozenset(call.id for call in column.calls))
        if key not in found and now.allows(column):
            found[key] = column
            if len(found) == count:
                break
    return list(found.values())


def neighbours(now: Decision, column: Column) -> Iterator[Column]:
    """The column for another technician, or with one call more, fewer or exchanged."""
    technician, calls = column.technician, column.calls
    served = {call.id for call in calls}
    others = [call for call in now.waiting.values() if call.id not in served]
    yield from (now.column(colleague, calls) for colleague in now.view.routes)
    yield from (longer for call in others for longer in insertions(now, column, call))
    for k in range(len(calls)):
        yield now.column(technician, calls[:k] + calls[k + 1 :])
        yield from (now.column(technician, (*calls[:k], call, *calls[k + 1 :])) for call in others)


def brought_up_to_date(now: Decision, routes: Iterable[tuple[str, Any]]) -> list[Column]:
    """Routes without the calls that are begun, costed from where their technicians now are."""
    columns = (
        now.column(technician, [now.waiting[call.id] for call in calls if call.id in now.waiting])
        for technician, calls in routes
    )
    return list(filter(now.allows, dict.fromkeys(columns)))


def with_calls(now: Decision, standing: list[Column], calls: list[Call]) -> list[Column]:
    """A plan to start from: each call in turn, where it adds least to the routes that stand."""
    plan = {technician: now.column(technician, ()) for technician in now.view.routes}
    plan |= {column.technician: column for column in standing}
    for call in calls:
        options = filter(None, (insert(now, column, call) for column in plan.values()))
        if longer := min(options, key=lambda c: c.cost - plan[c.technician].cost, default=None):
            plan[longer.technician] = longer
    return list(filter(now.allows, plan.values()))


def as_routes(now: Decision, plan: list[Column]) -> Routes:
    """Each technician's calls. It is an error if the user's rules left no plan."""
    routes = dict.fromkeys(now.view.routes, ()) | {c.technician: c.calls for c in plan}
    left = now.waiting.keys() - {call.id for calls in routes.values() for call in calls}
    broken = [name for name, calls in routes.items() if not now.allows(now.column(name, calls))]
    if broken or (left and not now.view.instance.may_defer):
        what = f"technician {broken[0]!r}" if broken else f"call {min(left)!r}"
        raise InputError(
            f"pyomo-dcg, at minute {now.view.now:g}: found no route for {what} that your cost "
            "and constraint allow"
        )
    return routes


def _refuse(view: View, constraint: object) -> None:
    if constraint is not None and view.roster is not None:
        raise InputError("constraint: pyomo-dcg cannot keep one with day; put the rule in cost")
    begun = 0 if constraint is None else sum(map(len, view.driven.values()))
    if (calls := len(view.instance.calls) + begun) > MOST_CALLS:
        raise InputError(
            f"pyomo-dcg: {calls} calls are past its limit of {MOST_CALLS}; use ttp-dcg"
        )
