"""``ttp figures``: run the notebooks and write every figure."""

import argparse
import json
from pathlib import Path
from typing import Any

from ttp.problem.errors import InputError


def add_to(commands: Any) -> None:
    """Declare the command and its flags."""
    figures = commands.add_parser("figures", help="run the notebooks and write every figure")
    figures.add_argument("--out", required=True, type=Path, metavar="DIR")
    figures.add_argument("--preset", default="thesis", metavar="NAME", help="thesis, full or quick")
    figures.add_argument("--labels", default="en", metavar="LANGUAGE", help="en or es")
    figures.add_argument("--jobs", type=int, default=-1, metavar="N", help="default: all cores")
    figures.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler")
    figures.add_argument(
        "--executed", type=Path, metavar="DIR", help="for the run notebooks; default: OUT/executed"
    )
    figures.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="a notebook parameter"
    )
    figures.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    from ttp.report.chain import run_chain

    parameters = {k: getattr(arguments, k) for k in ("preset", "labels", "jobs", "scheduler")}
    parameters |= dict(map(_setting, arguments.set))
    run_chain(arguments.out, arguments.executed or arguments.out / "executed", parameters)
    print(f"The figures are in {arguments.out}")


def _setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set: expected NAME=VALUE, got {text!r}")
    try:
        return name, None if value == "None" else json.loads(value)
    except ValueError:
        return name, value
