"""The policies that only append: TTP-Greedy (§5.4.2) and simple insertion (Appendix A.4)."""

import math

from ttp.dispatch.planner import Planner
from ttp.dispatch.view import Routes, View
from ttp.problem.instance import Call


class Greedy(Planner):
    """Solve the start of the shift, then append each call to the route where it adds least."""

    def decide(self, view: View) -> Routes:
        if view.decision == 0:
            problem = self.problem(view)
            return self.routes(problem, self.first_plan(problem, view).best.plan)
        routes = dict(view.routes)
        for call in view.new:
            least = view.instance.weights.deferral if view.instance.may_defer else math.inf
            change = {}
            for technician, visits in routes.items():
                longer = (*(visit for visit in visits if isinstance(visit, Call)), call)
                added = view.cost(technician, longer) - view.cost(technician, visits)
                if added < least - 1e-9:
                    least, change = added, {technician: longer}
            routes |= change
        return routes


class SimpleInsertion(Greedy):
    """The same with idle points. A new call takes the place of its route's point, for good."""

    idle_points = True
