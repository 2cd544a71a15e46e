"""Beam search: a quick way to find routes of negative reduced cost. It proves nothing."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from ttp.problem.plan import Route
from ttp.problem.visit import visit
from ttp.routing.completion import Completion


class Label(NamedTuple):
    """The first part of a route. Labels sort by their promise."""

    promise: float  # no route that begins like this has a lower reduced cost
    reduced_cost: float  # so far
    free: float  # when the technician is done at the last node
    path: tuple[int, ...]


class Beam:
    """Grows routes one stop at a time, and keeps only the most promising at each length.

    ``allows`` says whether a path obeys the user's constraint.
    """

    def __init__(self, completion: Completion, allows: Callable[[tuple[int, ...]], bool]) -> None:
        self.completion = completion
        self.net = completion.net
        self.beyond = completion.beyond()
        self.allows = allows

    def search(
        self, start: int, width: int, below: float, endings: int = 1
    ) -> list[tuple[float, Route]]:
        """A technician's best ``width`` routes with a reduced cost under ``below``, best first.

        One order of calls is offered with at most ``endings`` different idle points.
        """
        net = self.net
        prize = self.completion.prize[start]
        beam = [Label(self.completion.least(start), -prize, net.nodes[start].service, (start,))]
        finished: list[Label] = []
        while beam:
            growing = []
            for label in beam:
                longer = sorted(new for new in self._extend(label) if new.promise < below)
                ended = (new for new in longer if new.path[-1] not in net.calls)
                finished += islice(filter(self._obeys, ended), endings)
                growing += [new for new in longer if new.path[-1] in net.calls]
            beam = list(islice(filter(self._worth_growing, sorted(growing)), width))
        return [(label.reduced_cost, net.route(label.path)) for label in sorted(finished)[:width]]

    def _extend(self, label: Label) -> Iterator[Label]:
        """Each way to add one stop. A stop that breaks a rule has an infinite promise."""
        net = self.net
        weights = net.instance.weights
        hours = net.hours(label.path[0])
        i = label.path[-1]
        for j in net.after[i]:
            if j == net.stop:
                yield Label(label.reduced_cost, label.reduced_cost, label.free, (*label.path, j))
            elif j not in label.path:
                node: Any = net.nodes[j]
                travel = net.travel(i, j)
                made = visit(node, label.free, travel, hours, weights, 0.0)
                cost = label.reduced_cost + made.cost - self.completion.prize[j]
                promise = cost + self.beyond[j][self.completion.cell(made.arrive)]
                yield Label(promise, cost, made.arrive + node.service, (*label.path, j))

    def _obeys(self, label: Label) -> bool:
        return self.allows(label.path)

    def _worth_growing(self, label: Label) -> bool:
        """Not if its last call is what broke the user's constraint: that is seldom mended.

        A route that has never obeyed may yet do so, as with "at least two calls".
        """
        return self.allows(label.path) or not self.allows(label.path[:-1])
