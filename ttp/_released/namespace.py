"""Release 2f1baf5 offered all the names of a layer in one place, whichever file held each."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any

from ttp._released import TABLE, find
from ttp.problem.errors import unknown
from ttp.viz.wording import Wording, in_language


class Namespace:
    """The names that some packages or modules of ``ttp`` had. A ``label`` is handed on."""

    def __init__(self, *places: str, label: Wording | None = None) -> None:
        self._places = places
        self._label = label

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        thing = in_layers(self._places, name, dir(self))
        return in_language(thing, self._label) if self._label else thing

    def __dir__(self) -> list[str]:
        names = {name for module in _modules(self._places) for name, _ in TABLE[module]}
        return sorted(names - {"*"})

    def __repr__(self) -> str:
        return " and ".join(f"ttp.{place}" for place in self._places)


def in_layers(places: Sequence[str], name: str, hints: Iterable[str]) -> Any:
    """What one file of these layers had under a name, or else the file of that name."""
    modules = _modules(places)
    homes = [module for module in modules if name in dict(TABLE[module])]
    if len(homes) > 1:
        choices = " or ".join(f".{home.split('.')[-1]}.{name}" for home in homes)
        raise AttributeError(f"several files define {name!r}: write {choices}")
    if homes and dict(TABLE[homes[0]])[name]:  # its old file may now use the name for another
        return find(homes[0], name)
    if homes:
        return getattr(import_module(f"ttp.{homes[0]}"), name)
    for module in modules:
        if module.endswith(f".{name}"):
            return import_module(f"ttp.{module}")
    raise AttributeError(unknown("name", name, hints))


def _modules(places: Sequence[str]) -> list[str]:
    """The files of that release, without those that only the first release had."""
    inside = [was for was in TABLE if was in places or was.rpartition(".")[0] in places]
    return [was for was in inside if not all(_is_first(*row) for row in TABLE[was])]


def _is_first(name: str, now: str) -> bool:
    return name == "*" or now == "_released.first"
