"""The commands that read a user's call log: ``ttp calls`` and ``ttp compare``."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ttp.demand.logs.reader import CallLog

_LOG = "a CSV, TSV or xlsx file with a time, a latitude and a longitude for each call"


def add_commands(subparsers: Any) -> None:
    """Add both commands. Their modules load only when one of them runs."""
    about = "show how a call log is understood"
    calls = subparsers.add_parser("calls", help=about, description=about)
    calls.add_argument("log", metavar="LOG", help=_LOG)
    calls.add_argument("--json", action="store_true", help="print one JSON object")
    _add_reading(calls)
    calls.set_defaults(run=_calls)

    about = "compare dispatch policies on a call log"
    compare = subparsers.add_parser("compare", help=about, description=about)
    add = compare.add_argument
    add("--calls", required=True, metavar="LOG", help=_LOG)
    add("--technicians", required=True, type=int, metavar="N", help="the size of the fleet")
    add("--out", required=True, metavar="DIR", help="the folder for figures, tables and maps")
    add("--policy", action="append", metavar="NAME", help="a policy to run; repeat for more")
    add("--days", type=int, metavar="N", help="evaluate the last N days (10, or half the log)")
    add("--labels", choices=("en", "es"), default="en", help="the language of the figures")
    add("--seed", type=int, metavar="N", help="for zones, starting places and searches (0)")
    add("--jobs", type=int, default=-1, metavar="N", help="processes to use (every core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to spread the study over")
    add = compare.add_argument_group("the operation").add_argument
    add("--hours", metavar="FROM-TO", help="working hours (07:00-19:00)")
    add("--weekdays", metavar="DAYS", help="working days (mon-fri, and weekends that have calls)")
    add("--zones", type=_count_or_path, metavar="N|FILE", help="a count (30), centres or outlines")
    add("--zone-name", metavar="COL", help="the column of the zone file that names the zones")
    add("--travel", metavar="FILE", help="a matrix of minutes between the zones of --zones FILE")
    add("--speed", type=float, metavar="KMH", help="for estimated travel times (25)")
    add("--detour", type=float, metavar="X", help="road distance over straight distance (1.3)")
    add("--service-minutes", type=float, metavar="M", help="where the log has no service time (60)")
    add("--promise-hours", type=float, metavar="H", help="working hours, where it has no due (8)")
    _add_reading(compare)
    compare.set_defaults(run=_compare)


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("where the log does not speak for itself").add_argument
    add("--time", metavar="COL", help="when the call was made; DATE+TIME for two columns")
    add("--lat", metavar="COL", help="latitude, in degrees")
    add("--lon", metavar="COL", help="longitude, in degrees")
    add("--service", metavar="COL", help="how long the visit lasts, or none")
    add("--due", metavar="COL", help="the promised time, or none")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="how to read 03/04/24")
    add("--timezone", metavar="ZONE", help="convert times with offsets, as to America/Santiago")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1252")
    add("--radius", type=float, metavar="KM", help="keep calls within this of the median place")


def _count_or_path(text: str) -> int | str:
    return int(text) if text.removeprefix("-").isdecimal() else text


def _given(kind: Any, args: Namespace) -> Any:
    """A record from the flags of the same names; those left out keep the record's defaults."""
    values = {field.name: getattr(args, field.name) for field in fields(kind)}
    return kind(**{name: value for name, value in values.items() if value is not None})


def _read(path: str, args: Namespace) -> "CallLog":
    from ttp.demand.logs.reader import Reading, read_log

    log = read_log(path, _given(Reading, args))
    _warn(log.warnings)
    return log


def _calls(args: Namespace) -> None:
    log = _read(args.log, args)
    if args.json:
        print(json.dumps(log.summary()))
    else:
        _show(log.described())


def _compare(args: Namespace) -> None:
    from ttp.demand.logs.setup import Setup
    from ttp.demand.logs.shifts import build_shifts
    from ttp.study import compare

    setup, policies = _given(Setup, args), compare.checked(args.policy)
    shifts = build_shifts(_read(args.calls, args), setup)
    _warn(shifts.warnings)
    report = compare.Report(shifts, args.out, args.labels)
    _show(shifts.log.described() | shifts.assumptions)
    study = report.write_all(policies, jobs=args.jobs, scheduler=args.scheduler)
    print(f"\n{compare.summary(study).to_string(index=False, float_format='%.1f', na_rep='')}\n")
    print(f"{compare.verdict(study)}\n{report.output.note}\nThe results are in {args.out}")


def _show(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    text = "\n".join(f"{topic:<{width}}  {fact}" for topic, fact in facts.items())
    encoding = sys.stdout.encoding or "utf-8"  # a console may lack the letters of a column's name
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
