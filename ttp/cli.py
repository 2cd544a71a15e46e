"""The ``ttp`` command. Each subcommand imports what it needs, so that all of them start quickly."""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import ttp
from ttp import cli_logs
from ttp.problem.errors import InputError

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one message and exit status 2."""
    try:
        arguments = _parser().parse_args(argv, argparse.Namespace(started=time.perf_counter()))
        arguments.run(arguments)
    except InputError as error:
        print(f"ttp: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ttp: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ttp", description="Dynamic technician routing.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    solve = commands.add_parser("solve", help="route shifts whose calls are all known")
    solve.add_argument("--method", default="columns", choices=["columns", "compact"])
    solve.add_argument("--engine", default="fast", choices=["fast", "pyomo"])
    solve.add_argument("--exact", action="store_true", help="go on until the optimum is proven")
    solve.add_argument("--time-limit", type=float, metavar="S", help="seconds for each file")
    solve.set_defaults(run=_solve)

    simulate = commands.add_parser("simulate", help="dispatch shifts as their calls come in")
    simulate.add_argument("--policy", required=True, metavar="NAME", help="such as scttp-dcg")
    simulate.set_defaults(run=_simulate)

    for command in (solve, simulate):
        command.add_argument("files", nargs="+", metavar="FILE", help="an instance, in JSON")
        command.add_argument("--seed", type=int, default=0, metavar="N")
        command.add_argument("--json", action="store_true", help="print each plan as a JSON line")

    cli_logs.add_commands(commands)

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
    figures.set_defaults(run=_figures)

    notebooks = commands.add_parser("notebooks", help="copy the notebooks to a folder, to edit")
    notebooks.add_argument("folder", type=Path, metavar="DIR")
    notebooks.set_defaults(run=_notebooks)
    return parser


def _solve(arguments: argparse.Namespace) -> None:
    solve = ttp.solve  # the import counts toward the first file's time
    starting = [time.perf_counter() - arguments.started]

    def plan(instance: "ttp.Instance") -> "ttp.Plan":
        limit, spent = arguments.time_limit, starting.pop() if starting else 0.0
        options = {key: getattr(arguments, key) for key in ("method", "engine", "exact", "seed")}
        if limit is not None and limit > 0:
            limit = max(limit - spent, limit / 2)
        return solve(instance, time_limit=limit, **options)

    _for_each_file(arguments, plan)


def _simulate(arguments: argparse.Namespace) -> None:
    from ttp.dispatch.policies import find_policy

    find_policy(arguments.policy)
    _for_each_file(arguments, lambda i: ttp.simulate(i, arguments.policy, seed=arguments.seed))


def _for_each_file(
    arguments: argparse.Namespace, work: Callable[["ttp.Instance"], "ttp.Plan"]
) -> None:
    from tqdm import tqdm

    # Read them all first: a bad last file should not waste a long run.
    instances = [(file, ttp.Instance.load(file)) for file in arguments.files]
    for file, instance in tqdm(instances, unit="file", delay=2, leave=False, disable=None):
        try:
            plan = work(instance)
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        if getattr(arguments, "exact", False) and plan.status == "feasible":
            tqdm.write(f"ttp: {file}: not proven: the gap holds too many routes", sys.stderr)
        text = json.dumps(plan.to_dict()) if arguments.json else _describe(file, plan)
        encoding = sys.stdout.encoding or "utf-8"
        tqdm.write(text.encode(encoding, "replace").decode(encoding))
        sys.stdout.flush()


def _describe(file: str, plan: "ttp.Plan") -> str:
    lines = [
        f"{file}: cost {plan.cost:.2f}, {plan.status}, in {plan.seconds:.2f} s",
        f"  minutes: lateness {plan.lateness:.1f}, waiting {plan.waiting:.1f}, "
        f"travel {plan.travel:.1f}",
    ]
    if plan.decision_seconds is None:
        bound = (
            "none proven" if plan.gap is None else f"{plan.lower_bound:.2f} (gap {plan.gap:.2%})"
        )
        lines.append(f"  objective {plan.objective:.2f}, lower bound {bound}")
    for route in plan.routes:
        stops = (f"{s.call or f'wait in {s.idle}'} at {s.arrive:.0f}" for s in route.stops)
        lines.append(f"  {route.technician}: {', '.join(stops) or 'stays put'}")
    lines += [f"  deferred {item.call}: {item.reason}" for item in plan.deferred]
    short: dict[str, list[str]] = {}
    for item in plan.shortfall or ():
        short.setdefault(item.zone, []).append(f"{item.block} (by {item.missing:g})")
    lines += [f"  shortfall in {zone}, blocks {', '.join(at)}" for zone, at in short.items()]
    return "\n".join(lines)


def _figures(arguments: argparse.Namespace) -> None:
    from ttp.study.chain import run_chain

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


def _notebooks(arguments: argparse.Namespace) -> None:
    from ttp.study.chain import copy_notebooks

    copied = copy_notebooks(arguments.folder)
    print(f"{len(copied)} notebooks are in {arguments.folder}; open them with jupyter lab")
