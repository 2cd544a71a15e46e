"""Notebooks once took turns at the cores. They now divide them, so there is nothing to wait for."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any


def turn() -> AbstractContextManager[Any]:
    """A turn, which is granted at once."""
    return nullcontext()
