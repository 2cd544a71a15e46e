"""Checked, frozen records that load from JSON with one clear message when they cannot."""

import inspect
import json
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Self, TypeVar, get_type_hints

from pydantic import BaseModel, ConfigDict, ValidationError

from ttp.problem.errors import InputError, unknown
from ttp.problem.files import write_atomically

FORMAT = 1
MAX_BYTES = 200_000_000


class Record(BaseModel):
    """An immutable value whose unknown keys and non-finite numbers are errors."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Let help() show plain types, without the checks that are attached to them."""
        fields = inspect.signature(cls).parameters.values()
        checked = SimpleNamespace(__annotations__={f.name: f.annotation for f in fields})
        plain = get_type_hints(checked, {})
        cls.__signature__ = inspect.Signature([f.replace(annotation=plain[f.name]) for f in fields])


_Kind = TypeVar("_Kind", bound=Record)


def altered(record: _Kind, **changes: Any) -> _Kind:
    """An unchecked copy. ``model_copy`` would take a quarter of a quick simulation."""
    other = object.__new__(type(record))
    object.__setattr__(other, "__dict__", record.__dict__ | changes)
    object.__setattr__(other, "__pydantic_fields_set__", record.__pydantic_fields_set__)
    object.__setattr__(other, "__pydantic_extra__", None)
    object.__setattr__(other, "__pydantic_private__", None)
    return other


class Document(Record):
    """A record that is also a file."""

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build from the dictionary that the JSON file would hold."""
        if not isinstance(data, Mapping):
            raise InputError(f"expected a JSON object, got {type(data).__name__}")
        if (version := data.get("format", FORMAT)) != FORMAT or version is True:
            raise InputError(f"format: this release reads format {FORMAT}, got {version!r}")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(_explain(cls, data, error)) from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a JSON file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
        try:
            if Path(path).stat().st_size > MAX_BYTES:
                raise InputError(f"larger than the limit of {MAX_BYTES // 10**6} MB")
            return cls.from_dict(json.loads(Path(path).read_bytes(), object_pairs_hook=_unique))
        except OSError as error:
            cause = f"cannot be read: {error.strerror}"
        except UnicodeDecodeError as error:
            cause = f"byte {error.start} is not UTF-8 or UTF-16 text; save the file as UTF-8"
        except json.JSONDecodeError as error:
            cause = f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        except RecursionError:
            cause = "the JSON is nested too deeply"
        except ValueError as error:
            cause = str(error)
        raise InputError(f"{path}: {cause}")

    def to_dict(self) -> dict[str, Any]:
        """The dictionary that the JSON file holds."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write as JSON."""
        write_atomically(path, json.dumps(self.to_dict(), ensure_ascii=False) + "\n")

    @staticmethod
    def _summary(facts: Mapping[str, float | str]) -> str:
        """A one-row table, for Jupyter."""
        head = "".join(f"<th>{name}</th>" for name in facts)
        cells = (v if isinstance(v, str) else f"{round(v, 2):,.10g}" for v in facts.values())
        return f"<table><tr>{head}</tr><tr>{''.join(f'<td>{c}</td>' for c in cells)}</tr></table>"


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} is repeated in one object")
    return found


def _explain(kind: type[Record], data: Mapping[str, Any], error: ValidationError) -> str:
    """Word the first fault. A misspelt key comes first, as it also causes a missing one."""
    fault = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
    path = fault["loc"]
    got = f", got {fault['input']!r:.60}"
    if fault["type"] == "extra_forbidden":
        path, cause = path[:-1], unknown("key", path[-1], _keys(kind, path[:-1]))
    elif fault["type"] == "missing":
        path, cause = path[:-1], f"the key {path[-1]!r} is missing"
    elif fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    else:
        plain = {
            "tuple_type": "should be a list" + got,
            "model_type": "should be an object" + got,
            "too_short": "should have at least one entry",
            "finite_number": "should be a finite number, not NaN or infinity",
        }
        cause = plain.get(fault["type"], fault["msg"].removeprefix("Input ") + got)
    place = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
    if len(path) > 1 and isinstance(path[1], int) and isinstance(data.get(str(path[0])), list):
        item = data[str(path[0])][path[1]]
        if isinstance(item, dict) and (name := item.get("id", item.get("name"))):
            place += f" ({name!r})"
    return f"{place}: {cause}" if place else cause


def _keys(kind: Any, path: tuple[int | str, ...]) -> list[str]:
    """The keys that the object at this path may have."""
    for step in path:
        if isinstance(step, str):
            kind = kind.model_fields[step].annotation
            while not hasattr(kind, "model_fields"):  # unwrap tuple[X, ...] and X | None
                kind = kind.__args__[0]
    return [field.alias or name for name, field in kind.model_fields.items()]
