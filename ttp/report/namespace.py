"""A layer's functions, classes and constants under one name, whichever file holds each."""

import ast
import inspect
from collections.abc import Iterator
from functools import cached_property, partial, update_wrapper
from importlib import import_module
from pathlib import Path
from typing import Any

from ttp.problem.errors import unknown
from ttp.problem.files import PACKAGE
from ttp.viz.wording import Wording


class Namespace:
    """The public names that some packages or modules of ``ttp`` define.

    ``Namespace("demand").zones`` is ``ttp.demand.santiago.zones``. A file is reached by its own
    name too, as in ``.santiago.zones``, and is imported only when it is used. With a ``label``,
    whatever takes one is handed it.
    """

    def __init__(self, *places: str, label: Wording | None = None) -> None:
        self._places = places
        self._label = label

    @cached_property
    def _files(self) -> dict[str, Path]:
        """Each module's file, by its name under ``ttp``."""
        files: dict[str, Path] = {}
        for place in self._places:
            path = PACKAGE.joinpath(*place.split("."))
            if path.is_dir():
                files |= {f"{place}.{file.stem}": file for file in sorted(path.glob("[!_]*.py"))}
            else:
                files[place] = path.with_suffix(".py")
        return files

    @cached_property
    def _homes(self) -> dict[str, list[str]]:
        """For each name, the modules that define it."""
        homes: dict[str, list[str]] = {}
        for module, file in self._files.items():
            for name in dict.fromkeys(_defined_in(file)):
                if not name.startswith("_"):
                    homes.setdefault(name, []).append(module)
        return homes

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        homes = self._homes.get(name, [])
        if len(homes) == 1:
            return self._worded(getattr(import_module(f"ttp.{homes[0]}"), name))
        if homes:
            choices = " or ".join(f".{home.split('.')[-1]}.{name}" for home in homes)
            raise AttributeError(f"several files define {name!r}: write {choices}")
        for module, file in self._files.items():
            if file.stem == name:
                return Namespace(module, label=self._label)
        raise AttributeError(f"{self!r}: {unknown('name', name, dir(self))}")

    def __dir__(self) -> list[str]:
        return sorted(self._homes)

    def __repr__(self) -> str:
        return " and ".join(f"ttp.{place}" for place in self._places)

    def _worded(self, thing: Any) -> Any:
        function = thing.__init__ if inspect.isclass(thing) else thing
        if self._label is None or not inspect.isfunction(function):
            return thing
        if "label" not in inspect.signature(function).parameters:
            return thing
        return update_wrapper(partial(thing, label=self._label), thing, updated=())


def _defined_in(file: Path) -> Iterator[str]:
    for statement in ast.parse(file.read_bytes()).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        else:
            yield from assigned_by(statement)


def assigned_by(statement: ast.stmt) -> list[str]:
    """The names to which a statement assigns, if it is an assignment."""
    if isinstance(statement, ast.Assign):
        targets = statement.targets
    elif isinstance(statement, ast.AnnAssign):
        targets = [statement.target]
    else:
        return []
    nodes = (node for target in targets for node in ast.walk(target))
    return [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
