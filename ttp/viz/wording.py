"""The words on a figure or a map. Whatever draws takes a ``Wording`` as its ``label``."""

import inspect
from dataclasses import dataclass
from functools import wraps
from types import ModuleType
from typing import Any

from ttp.problem.errors import InputError, unknown

LANGUAGES = ("en", "es")

_SPANISH = {
    "call": "llamado",
    "calls": "llamados",
    "deferred": "postergado",
    "idle point": "punto de espera",
    "idle points": "puntos de espera",
    "idle trip": "viaje a punto de espera",
    "lateness": "atraso",
    "overtime": "horas extra",
    "service": "servicio",
    "technician": "técnico",
    "technicians": "técnicos",
    "travel": "viaje",
    "trips": "viajes",
    "waiting": "espera",
    "zones": "zonas",
}


@dataclass(frozen=True)
class Wording:
    """A language, and a ``note`` to print in place of our caveat.

    >>> label = Wording("es")
    >>> label("Cost", "Costo")
    'Costo'
    """

    language: str = "en"
    note: str | None = None

    def __post_init__(self) -> None:
        if self.language not in LANGUAGES:
            raise InputError(f"labels: {unknown('language', self.language, LANGUAGES)}")

    def __call__(self, english: str, spanish: str) -> str:
        """The one of two phrases that is in this language."""
        return spanish if self.language == "es" else english

    def word(self, english: str) -> str:
        """One of the field's words, capitalised."""
        return self(english, _SPANISH[english]).capitalize()

    @property
    def caveat(self) -> str:
        """What a reader must know before trusting a result."""
        if self.note is not None:
            return self.note
        return self(
            "The calls are synthetic and the travel times are estimated.",
            "Los llamados son sintéticos y los tiempos de viaje son estimados.",
        )


ENGLISH = Wording()


def in_language(thing: Any, label: Wording) -> Any:
    """A function whose ``label`` defaults to this one, or a module whose functions all do."""
    if inspect.ismodule(thing):
        copy = ModuleType(thing.__name__, thing.__doc__)
        public = getattr(thing, "__all__", [])
        vars(copy).update({name: in_language(getattr(thing, name), label) for name in public})
        vars(copy)["__all__"] = public
        vars(copy)["__getattr__"] = lambda name: in_language(getattr(thing, name), label)
        return copy
    function = thing.__init__ if inspect.isclass(thing) else thing
    if not inspect.isfunction(function) or "label" not in inspect.signature(function).parameters:
        return thing

    @wraps(thing, updated=())
    def with_label(*arguments: Any, **keywords: Any) -> Any:
        if "label" not in inspect.signature(thing).bind_partial(*arguments, **keywords).arguments:
            keywords["label"] = label
        return thing(*arguments, **keywords)

    return with_label
