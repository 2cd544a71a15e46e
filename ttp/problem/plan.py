"""What a solve or a simulation returns."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from ttp.problem.records import Document, Record

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "time_limit"]


class Stop(Record):
    """A trip and what follows it: a call served until ``finish``, or a stay at an idle point.

    ``cost`` is its part of the plan's cost. Plans that earlier releases stored lack it.
    """

    call: str | None = None
    idle: str | None = None
    depart: float
    arrive: float
    zone: str | None = None
    finish: float | None = None
    travel: float | None = None
    waiting: float | None = None
    lateness: float | None = None
    cost: float | None = None
    overtime: float | None = None


class Route(Record):
    """One technician's stops, in order."""

    technician: str
    stops: tuple[Stop, ...]


class Deferred(Record):
    """A call that is not served, and why."""

    call: str
    reason: str


class Shortfall(Record):
    """By how many technicians a zone misses its minimum coverage in a block."""

    zone: str
    block: int
    missing: float


class Iteration(Record):
    """One round of column generation."""

    master: float
    lower_bound: float | None
    columns: int
    reduced_cost: float


class Plan(Document):
    """Routes with their cost, as docs/formats.md describes them."""

    format: Literal[1] = 1
    cost: float
    objective: float
    lateness: float
    waiting: float
    travel: float
    lower_bound: float | None = None
    status: Status = "feasible"
    seconds: float = 0.0
    routes: tuple[Route, ...]
    deferred: tuple[Deferred, ...] = ()
    shortfall: tuple[Shortfall, ...] | None = None
    decision_seconds: tuple[float, ...] | None = None
    reassignments: int | None = None
    history: tuple[Iteration, ...] | None = Field(default=None, repr=False)
    overtime: float = 0.0
    cancelled: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the objective can be from the optimum, as a share of the cost."""
        if self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / max(self.cost, 1e-9)

    def to_dict(self) -> dict[str, Any]:
        """The dictionary that the JSON file holds. A bound that is not proven is null."""
        data = super().to_dict() | {"lower_bound": self.lower_bound}
        if self.history is not None:
            data["history"] = [iteration.model_dump() for iteration in self.history]
        for key in {"overtime", "cancelled"} - self.model_fields_set:  # stored without them
            del data[key]
        return data

    def to_frame(self) -> "pd.DataFrame":
        """One row for each stop."""
        import pandas as pd

        rows = [
            {"technician": route.technician, **dict(stop)}
            for route in self.routes
            for stop in route.stops
        ]
        return pd.DataFrame(rows, columns=["technician", *Stop.model_fields])

    def __repr__(self) -> str:
        return f"Plan({self.status}, cost {self.cost:.2f}, {len(self.routes)} routes)"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return self._summary(
            {
                "status": self.status,
                "cost": self.cost,
                "objective": self.objective,
                "lower bound": "none proven" if self.lower_bound is None else self.lower_bound,
                "lateness (min)": self.lateness,
                "waiting (min)": self.waiting,
                "travel (min)": self.travel,
                "deferred": len(self.deferred),
            }
        )
