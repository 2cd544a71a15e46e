"""The errors of bad input and of a failed solver, and the wording that messages share."""

from collections.abc import Iterable
from difflib import get_close_matches

_GREEK = str.maketrans({"α": "alpha", "β": "beta", "φ": "phi", "ϕ": "phi"})


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


class SolverError(RuntimeError):
    """A solver failed, so nothing is known about the model that it was given."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and offer the nearest known one or a short list."""
    names = list(known)
    message = f"unknown {kind} {name!r}"
    spelt = str(name).translate(_GREEK)
    if close := get_close_matches(spelt, names, n=1) or get_close_matches(spelt.lower(), names, 1):
        message += f" (did you mean {close[0]!r}?)"
    if any(names) and len(names) <= 12:
        message += f"; choose from {', '.join(names)}"
    return message
