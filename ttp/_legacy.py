"""Old imports keep working, because ``ttp notebooks`` has handed out copies that use them.

One table says where each old module went. Importing an old name gives a stand-in module, which
looks each attribute up in the new homes.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Old module -> the modules that now hold its names, all under ``ttp``.
MOVED: dict[str, tuple[str, ...]] = {
    "demand.logs": ("logs",),
    "demand.logs.clocks": ("logs.clocks",),
    "demand.logs.columns": ("logs.columns",),
    "demand.logs.encoding": ("logs.encoding",),
    "demand.logs.hours": ("logs.hours",),
    "demand.logs.numbers": ("logs.numbers",),
    "demand.logs.places": ("logs.places",),
    "demand.logs.reader": ("logs.reader",),
    "demand.logs.sample": ("logs.sample",),
    "demand.logs.setup": ("logs.setup",),
    "demand.logs.shifts": ("logs.shifts",),
    "demand.logs.tables": ("logs.tables",),
    "demand.logs.times": ("logs.times",),
    "demand.logs.travel": ("logs.travel",),
    "demand.logs.zones": ("logs.zones",),
    "routing.arrays": ("routing.fast.arrays",),
    "routing.cuts": ("routing.fast.cuts",),
    "routing.incumbent": ("routing.fast.incumbent",),
    "routing.local_search": ("routing.fast.local_search",),
    "routing.master": ("routing.fast.master",),
    "routing.pricer": ("routing.fast.pricer",),
    "routing.proof": ("routing.fast.proof",),
    "routing.rows": ("routing.fast.rows",),
    "routing.specification": ("routing.pyomo_engine",),
    "study.chain": ("report.chain",),
    "study.compare": ("report.own_data",),
    "viz.blocks": ("viz.plots.blocks",),
    "viz.book": ("report.book",),
    "viz.charts": ("viz.plots.charts",),
    "viz.demand": ("viz.plots.demand",),
    "viz.diagram": ("viz.plots.diagram",),
    "viz.maps": ("viz.atlas.maps",),
    "viz.network": ("viz.plots.network",),
    "viz.notebook": ("report.cells",),
    "viz.outlines": ("viz.atlas.outlines",),
    "viz.output": ("report.output",),
    "viz.playground": ("report.playground",),
    "viz.results": ("viz.plots.results",),
    "viz.scene": ("viz.atlas.scene",),
    "viz.style": ("viz.look",),
}


class _StandIn(ModuleType):
    """An old module, whose names live elsewhere."""

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("__"):
            for home in MOVED[self.__name__.removeprefix("ttp.")]:
                module = import_module(f"ttp.{home}")
                # A package's own submodules are left to the table.
                if hasattr(module, name) and not hasattr(module, "__path__"):
                    return getattr(module, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Finder:
    """Python asks this last, when no real module has the name."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith("ttp.") and name.removeprefix("ttp.") in MOVED:
            loader: Any = self
            return ModuleSpec(name, loader, is_package=True)
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StandIn(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """A stand-in has no code to run."""


def install() -> None:
    """Let Python find the old modules."""
    sys.meta_path.append(_Finder())
