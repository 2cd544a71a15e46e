"""Where the project's files are, and how a file is written without ever being half there."""

import os
import uuid
from pathlib import Path

from ttp.problem.errors import InputError

PACKAGE = Path(__file__).resolve().parent.parent


def shipped(folder: str) -> Path:
    """A folder such as ``data`` or ``docs``: inside the package, or beside it in a checkout."""
    inside = PACKAGE / folder
    return inside if inside.is_dir() else PACKAGE.parent / folder


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Replace a file in one step, so that an interruption leaves the earlier one whole."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    return target
