"""The one import of a notebook.

A notebook's first cell holds its parameters, and its second makes a ``Notebook`` of them::

    from ttp.notebook import Notebook, demand, say

    nb = Notebook(globals(), own="day sample_size")
    study = nb.run(demand.instances(nb.assumed), ["ttp-greedy", "ttp-dcg"])
    nb.figure(nb.plots.cost_against_cost(study.frame, "ttp-dcg", "ttp-greedy"), "fig_mine", "Mine.")

``problem``, ``models``, ``demand``, ``logs``, ``routing``, ``dispatch`` and ``studies`` each offer
what the files of one layer define. So do ``nb.plots``, ``nb.maps`` and ``nb.report``, in the
notebook's language. A function added to a layer appears there by itself.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ttp.demand import assumptions
from ttp.dispatch.simulator import simulate
from ttp.dispatch.view import Policy
from ttp.problem.instance import Instance
from ttp.report import parameters
from ttp.report.cells import say, source
from ttp.report.gallery import listed
from ttp.report.namespace import Namespace
from ttp.report.output import TIMINGS, Output
from ttp.routing.solver import solve
from ttp.study.runner import Study, run_study, sample

__all__ = [
    "Notebook",
    "demand",
    "dispatch",
    "logs",
    "models",
    "problem",
    "routing",
    "say",
    "simulate",
    "solve",
    "source",
    "studies",
]

problem = Namespace("problem")
models = Namespace("models")
demand = Namespace("demand")
logs = Namespace("logs")
routing = Namespace("routing")
dispatch = Namespace("dispatch")
studies = Namespace("study")


class Notebook(Output):
    """A notebook's checked parameters, and all that follows from them.

    ``variables`` is the notebook's ``globals()``. The parameters cell may set any assumption, and
    ``preset``, ``out``, ``labels``, ``jobs`` and ``scheduler``. ``own`` names its other
    parameters, between spaces. Any further name there is taken for a misspelling, and refused.

    ``figure``, ``table`` and ``map`` write to ``out``. Whatever depends on a clock goes through
    the same methods of ``timings``.
    """

    def __init__(self, variables: Mapping[str, Any], own: str = "") -> None:
        given = parameters.of_notebook(variables)
        parameters.check(given, own.split())
        given = parameters.COMMON | given
        super().__init__(given["out"], given["labels"])
        self.preset: str = given["preset"]
        self.quick = self.preset == "quick"
        self.changes = parameters.changed_assumptions(given)
        self.assumed = self.assume(self.preset)
        self.workers = {"jobs": given["jobs"], "scheduler": given["scheduler"]}
        self.plots = Namespace("viz.plots", "viz.look", label=self.label)
        self.maps = Namespace("viz.atlas", label=self.label)
        self.report = Namespace("report", label=self.label)
        pd.set_option("display.max_colwidth", None)  # routes and claims are long

    @property
    def timings(self) -> Output:
        """Where results that depend on a clock are written."""
        return Output(self.folder / TIMINGS, self.label.language)

    def assume(self, preset: str) -> assumptions.Assumptions:
        """A preset's assumptions, with the changes that the parameters make."""
        return assumptions.preset(preset, **self.changes)

    def run(
        self,
        instances: Mapping[str, Instance],
        policies: Sequence[str] | Mapping[str, str | Policy],
        **options: Any,
    ) -> Study:
        """Every policy on every instance, with the notebook's seed and workers."""
        options = {"seed": self.assumed.seed} | self.workers | options
        return run_study(instances, policies, **options)

    def sample(self, instances: Mapping[str, Instance], size: int | None) -> dict[str, Instance]:
        """So many of the instances, drawn with the notebook's seed, or all for None."""
        return sample(instances, size, self.assumed.seed)

    def table(self, frame: pd.DataFrame, name: str, caption: str) -> pd.DataFrame:
        """Write name.csv and return it. A column of ``seconds`` goes to ``timings`` instead."""
        if "seconds" in frame.columns:
            names = [*frame.select_dtypes(exclude="number"), "seconds"]
            self.timings.table(frame[names], f"{name}_seconds", f"The seconds behind {name}.")
            frame = frame.drop(columns="seconds")
        return super().table(frame, name, caption)

    def settings(self, preset: str) -> str:
        """A sentence that names a preset, and what the parameters change in it."""
        changed = parameters.really_changed(preset, self.changes)
        how = f"with `{listed(changed)}`" if changed else "unchanged"
        return f"This run uses the `{preset}` preset, {how}."

    def _repr_markdown_(self) -> str:
        return self.settings(self.preset)

    def __repr__(self) -> str:
        return f"Notebook({listed({'preset': self.preset} | self.changes)})"
