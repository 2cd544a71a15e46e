"""Minutes between a log's zones: estimated from distance, or read from the user's matrix."""

import os

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ttp.demand.projection import project
from ttp.logs import numbers
from ttp.logs.tables import Table, blaming, read_table, tidy, words
from ttp.logs.zones import Zoning
from ttp.problem.errors import InputError

_LONGEST_TRIP = 1440  # minutes
_ENDS = ({"origin", "origen", "from", "desde"}, {"destination", "destino", "to", "hasta"})


def estimate(zoning: Zoning, inner_km: float, speed: float, detour: float) -> np.ndarray:
    """Straight lines times the detour, at one speed. No trip is shorter than one inside a zone."""
    points = project(zoning.lat, zoning.lon)
    km = np.maximum(cdist(points, points), inner_km)
    return np.maximum(np.round(60 * detour * km / speed, 1), 1.0)


def read_matrix(path: str | os.PathLike[str], zoning: Zoning) -> np.ndarray:
    """Minutes from row to column, in the zones' order. The diagonal is NaN where it is blank.

    The file is a square with zones along its top and side, or has a row for each trip.
    """
    keys = [[_key(c) for c in column] for column in (zoning.names, *zoning.keys)]
    keys = [column for column in keys if len(set(column)) == len(column)]
    # Names that differ only in case are still different zones.
    keys = [zoning.names, *keys]

    def score(row: list[str]) -> float:
        if all(_ends(row)):
            return len(zoning.names) + 1
        known = max(len(set(column) & {*row, *map(_key, row)}) for column in keys)
        return known + 0.5 * (len(row) > 1 and not row[0] and known > 0)

    with blaming(path):
        table = read_table(path, score)
        table.refuse_faults()
        table.load(range(len(table.header)))
        trips, unit = _trips(table, keys)
        for end, side in (("origin", "row"), ("destination", "column")):
            trips[end] = _positions(trips[end], keys)
            if absent := sorted(set(range(len(zoning.names))) - set(trips[end])):
                raise InputError(
                    f"has no {side} for the zone {zoning.names[absent[0]]!r}"
                    f"{f' and {len(absent) - 1} more' if len(absent) > 1 else ''}; "
                    "the zones' names or ids go along the top and down the first column"
                )
        trips = trips[(trips["origin"] >= 0) & (trips["destination"] >= 0)]
        trips["minutes"] = numbers.minutes(trips["cell"], unit)
        inner = (trips["origin"] == trips["destination"]) & numbers.is_blank(trips["cell"])
        faults = {
            "is given twice": trips.duplicated(["origin", "destination"]),
            "should be 0 to 1,440 minutes": ~(inner | (trips["minutes"] <= _LONGEST_TRIP)),
        }
        for fault, bad in faults.items():
            for trip in trips[bad].itertuples():
                ends = f"{zoning.names[trip.origin]!r} to {zoning.names[trip.destination]!r}"
                raise InputError(f"row {trip.row}: the trip from {ends} ({trip.cell!r}) {fault}")
        matrix = np.full((len(zoning.names),) * 2, np.nan)
        matrix[trips["origin"], trips["destination"]] = trips["minutes"]
        for i, j in np.argwhere(np.isnan(matrix) & ~np.eye(len(matrix), dtype=bool)):
            raise InputError(f"has no trip from {zoning.names[i]!r} to {zoning.names[j]!r}")
        return matrix


def _key(label: str) -> str:
    return tidy(label).casefold().removesuffix(".0")


def _ends(header: list[str]) -> list[list[int]]:
    """The columns named as origins alone, and those named as destinations alone."""
    says = [[bool(end & set(words(title))) for end in _ENDS] for title in header]
    return [[c for c, ends in enumerate(says) if ends == only] for only in ([1, 0], [0, 1])]


def _positions(labels: pd.Series, keys: list[list[str]]) -> np.ndarray:
    """Each label's zone, or -1, by whichever column of the zone file fits most of them."""
    codes, texts = pd.factorize(labels)
    tries = [pd.Index(keys[0]).get_indexer([tidy(text) for text in texts])]
    tries += [pd.Index(column).get_indexer([_key(text) for text in texts]) for column in keys[1:]]
    return max(tries, key=lambda found: len(set(found) - {-1}))[codes]


def _trips(table: Table, keys: list[list[str]]) -> tuple[pd.DataFrame, float]:
    """A row for each cell of minutes, and the minutes in the cells' unit."""
    columns, (origins, destinations) = range(len(table.header)), _ends(table.header)
    labels = pd.Series(table.header)
    is_zone = _positions(labels, keys) >= 0
    if origins and destinations and not is_zone[destinations].any():
        rest = [c for c in columns if c not in origins + destinations and table.header[c]]
        timed = [c for c in rest if numbers.unit(table.header[c])] or [
            c for c in rest if {"time", "tiempo", "duration", "travel"} & set(words(labels[c]))
        ]
        if len(timed) != 1:
            raise InputError(f"needs one column of minutes, and has {table.listed()}")
        cells = {"origin": table[origins[0]], "destination": table[destinations[0]]}
        frame = pd.DataFrame(cells | {"cell": table[timed[0]], "row": table.rows})
        return frame, numbers.unit(table.header[timed[0]]) or 1.0
    for title in labels[~is_zone]:
        if title.rpartition(" (")[0] in set(labels[is_zone]):
            raise InputError(f"the column {title.rpartition(' (')[0]!r} is given twice")
    others = np.flatnonzero(~is_zone).tolist() or [0]
    side = max(others, key=lambda c: len(set(_positions(table[c], keys)) - {-1}))
    parts = [
        pd.DataFrame(
            {"origin": table[side], "destination": labels[c], "cell": table[c], "row": table.rows}
        )
        for c in columns
    ]
    return pd.concat(parts, ignore_index=True), 1.0
