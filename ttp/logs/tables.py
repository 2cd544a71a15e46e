"""Find the table in a CSV, TSV or spreadsheet file, and hand over its cells as text."""

import csv
import os
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ttp.logs.encoding import find_encoding, open_text
from ttp.problem.errors import InputError, unknown

MAX_BYTES = 1_000_000_000
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_HEADER_WITHIN = 100  # rows
_VALUE = re.compile(r"\d[-/.,:]\d\d")  # part of a date, a time or a coordinate
_DEGREES = re.compile(r"-?\d{1,3}[.,]\d{3,}")
CUT, SURPLUS = "last row is cut short", "more cells than the header"

Score = Callable[[list[str]], float]  # how much a row looks like the header that is sought


@dataclass
class Table:
    """The non-empty rows under a header. Columns are read on demand, as a log may have many."""

    header: list[str]
    rows: np.ndarray  # each row's number, as a spreadsheet shows it
    sample: pd.DataFrame  # every column, in a few rows from all over the table
    form: str  # how the file was saved, in words
    _read: Callable[[list[int]], pd.DataFrame]
    faults: dict[int, str] = field(default_factory=dict)  # by row number
    open_ended: bool = False  # no line end follows the last row
    guessed: bool = False  # the encoding
    _columns: dict[int, pd.Series] = field(default_factory=dict)

    def load(self, columns: Iterable[int]) -> None:
        """Read several columns in one pass over the file."""
        if missing := sorted(set(columns) - set(self._columns)):
            cells = self._read(missing)
            self._columns |= {c: cells.iloc[:, i] for i, c in enumerate(missing)}

    def __getitem__(self, column: int) -> pd.Series:
        self.load([column])
        return self._columns[column]

    def find(self, name: str, flag: str) -> int:
        """The column that a flag names, in any case and with or without accents."""
        for same in (str, words):
            if found := [i for i, title in enumerate(self.header) if same(title) == same(name)]:
                return found[0]
        raise InputError(f"{flag}: {unknown('column', name, self.header)}")

    def listed(self, columns: Iterable[int] | None = None) -> str:
        """Column names, for a message."""
        names = self.header if columns is None else [self.header[c] for c in columns]
        return ", ".join(f"{name!r:.50}" for name in names[:50])

    def refuse_faults(self) -> None:
        """For the tables in which every row and every name counts."""
        if self.guessed:
            raise InputError("is neither Unicode nor Windows-1252; save it as UTF-8 or xlsx")
        for row, fault in self.faults.items():
            raise InputError(f"row {row}: {fault}")


def words(title: str) -> list[str]:
    """``FechaCreación_2`` as ``fecha``, ``creacion``, ``2``."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", title) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def tidy(cell: str) -> str:
    """A name without the spaces and marks that nobody sees."""
    return unicodedata.normalize("NFC", cell).strip(" \t\n\0\u00a0\u200b\ufeff")


@contextmanager
def blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before each message about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_table(
    path: str | os.PathLike[str],
    score: Score,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    sheet_advice: str = "save the one that is meant as a file of its own",
) -> Table:
    """Open a file by its content, whatever its extension."""
    path = Path(path)
    _check_size(path.stat().st_size)
    if not path.is_file():
        raise InputError("is not a file")
    with open(path, "rb") as file:
        is_workbook = file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    if is_workbook:
        table = _read_workbook(path, score, sheet, sheet_advice)
    else:
        table = _read_text(path, score, found := find_encoding(path, encoding))
        table.guessed = not encoding and not found.startswith(("utf", "cp1252"))
    if len(table.header) == 1:
        raise InputError(
            f"has only one column ({table.listed()}); its cells should be separated by commas, "
            "semicolons or tabs, with no quotes around a whole row"
        )
    if sum(bool(_DEGREES.fullmatch(title)) for title in table.header) >= 2:
        raise InputError(f"has no header; add a row of column names above {table.listed()}")
    if not len(table.rows):
        raise InputError(f"has no rows under its header ({table.listed()})")
    return table


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"holds {size // 10**6:,} MB, past the limit of 1,000 MB; split it")


def _header(rows: Iterable[list[str]], score: Score) -> tuple[tuple[float, int, bool], int]:
    """The merit and place of the best header above the first row of coordinates.

    The best is the likeliest, then the fullest, then one that fits the row beneath, then the first.
    """
    best = (-1.0, 0, False), 0
    top = enumerate([tidy(cell) for cell in row] for row in islice(rows, _HEADER_WITHIN))
    above: list[list[str]] = []
    for (i, cells), (_, beneath) in pairwise([*(row for row in top if any(row[1])), (0, [])]):
        filled = sum(map(bool, cells))
        if sum(bool(_DEGREES.fullmatch(cell)) for cell in cells) >= 2 and filled <= best[0][1]:
            break
        # A row of data can hold a word such as "long", but a header seldom holds a value.
        values = sum(bool(_VALUE.search(cell)) for cell in cells)
        merit = (score(cells) / (1 + 3 * values / filled), filled, len(beneath) >= len(cells))
        if merit > best[0] and cells not in above:
            best = merit, i
        above.append(cells)
    return best


def _titles(row: Sequence[str]) -> list[str]:
    """Column names that are all different, so that a flag can name any of them."""
    seen: Counter[str] = Counter()
    titles = []
    for cell in map(tidy, row):
        seen[cell] += 1
        titles.append(f"{cell} ({seen[cell]})" if cell and seen[cell] > 1 else cell)
    return titles


def _records(lines: Iterable[str], separator: str) -> Any:
    csv.field_size_limit(MAX_BYTES)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _read_text(path: Path, score: Score, encoding: str) -> Table:
    found = {}
    for mark in _SEPARATORS:
        with open_text(path, encoding) as file:
            found[mark] = _header(_records(file.readlines(1 << 20), mark), score)
    separator = max(found, key=lambda mark: found[mark][0])
    (_, filled, _), above = found[separator]
    if not filled:
        raise InputError("is empty")

    # pandas pads a short row and trims a long one without a word, so the rows are measured first.
    rows, sample, short, faults = [], list[list[str]](), [], {}
    with open_text(path, encoding) as file:
        # The extra line ends up as a row of its own, unless the file stops inside a quote.
        records = _records(chain(file, ["\n"]), separator)
        header = _titles(next(islice(records, above, None)))
        width, line, row = len(header), records.line_num, list[str]()
        for number, row in enumerate(records, above + 2):
            line += 1
            if records.line_num > line:
                _check_quotes(row, separator, width, line)
                line = records.line_num
            if not (row and row[0].strip("\0\x1a \t\u00a0")) and not tidy("".join(row[1:])):
                continue
            rows.append(number)
            if len(row) != width:
                if len(row) < width:
                    short.append(number)
                elif "".join(row[width:]).strip():
                    faults[number] = SURPLUS
            if number % 997 == 0 or len(sample) < 300:
                sample.append((row + [""] * width)[:width])
    if 2 * len(faults) > len(rows):
        raise InputError(
            f"row {min(faults)} and most others have {SURPLUS} (row {above + 1}); "
            f"is a column's name missing, or are there {_SEPARATORS[separator]} in unquoted cells?"
        )
    with open(path, "rb") as raw:
        raw.seek(max(0, path.stat().st_size - 4))
        open_ended = not raw.read().rstrip(b"\0").endswith((b"\n", b"\r"))
    open_quote = bool(row) and rows[-1:] == [number]
    if rows and (open_quote or short == rows[-1:]):
        faults[rows[-1]] = CUT
    places = np.array(rows, dtype=int) - above - 2

    def read(columns: list[int]) -> pd.DataFrame:
        with open_text(path, encoding) as file:
            list(islice(_records(file, separator), above))
            try:
                cells = pd.read_csv(
                    file,
                    sep=separator,
                    usecols=columns,
                    nrows=places[-1] + 1 - open_quote,
                    dtype=object,
                    index_col=False,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
            except pd.errors.ParserError as error:
                raise InputError(f"is not a well-formed table: {error}") from None
        return cells.reindex(places, fill_value="").reset_index(drop=True)

    form = f"{encoding} text with {_SEPARATORS[separator]}, header in row {above + 1}"
    examples = pd.DataFrame(sample, dtype=object)
    return Table(header, places + above + 2, examples, form, read, faults, open_ended)


def _check_quotes(row: list[str], separator: str, width: int, line: int) -> None:
    """Tell a cell with line breaks from a stray quote that swallowed the rows after it."""
    for cell in row:
        inside = cell.partition("\n")[2]
        lines = cell.rstrip("\n").count("\n") + 1
        enough = len(row) - 1 + cell.count(separator) >= lines * (width - 1)
        if (enough or len(row) != width) and separator in inside and _VALUE.search(inside):
            raise InputError(
                f'line {line}: a quote (") is not closed, and hides the rows up to line '
                f"{line + lines - 1}; close or remove it"
            )


def _read_workbook(path: Path, score: Score, sheet: str | None, advice: str) -> Table:
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                _check_size(sum(member.file_size for member in archive.infolist()))
        sheets = pd.read_excel(
            path, sheet_name=None, header=None, dtype=object, na_filter=False, engine="calamine"
        )
    except (InputError, ImportError):
        raise
    except Exception as error:  # each layer of the format has errors of its own
        raise InputError(f"cannot be opened as a spreadsheet ({error}); save it as CSV") from None
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"--sheet: {unknown('sheet', sheet, sheets)}")
        sheets = {sheet: sheets[sheet]}
    found = {
        name: _header(cells.head(_HEADER_WITHIN).map(_text).to_numpy().tolist(), score)
        for name, cells in sheets.items()
    }
    # A sheet that holds only a header is a template, and no rival.
    found = {n: f for n, f in found.items() if f[0][1] and len(sheets[n]) > f[1] + 1}
    if not found:
        raise InputError("is empty, or has no rows under its header")
    top = max(merit[0] for merit, _ in found.values())
    name, *rivals = (name for name, (merit, _) in found.items() if merit[0] == top)
    if rivals and top > 0:
        raise InputError(f"the sheets {', '.join(map(repr, [name, *rivals]))} all fit; {advice}")
    above = found[name][1]
    header = _titles([_text(cell) for cell in sheets[name].iloc[above]])
    body = sheets[name].iloc[above + 1 :]
    body = body[[any(str(cell).strip() for cell in row) for row in body.to_numpy()]]
    rows, body = body.index.to_numpy() + 1, body.reset_index(drop=True)
    sample = body[(body.index < 300) | (body.index % 997 == 0)].map(_text).astype(object)
    form = f"spreadsheet, sheet {name!r}, header in row {above + 1}"
    return Table(header, rows, sample, form, lambda some: body[some].map(_text).astype(object))


def _text(cell: object) -> str:
    """A spreadsheet's cell as a CSV file would hold it, so that one reader serves both."""
    if isinstance(cell, datetime):  # stored as a fraction of a day, so 08:15 can be 08:14:59.999
        return str(cell + timedelta(milliseconds=5) if cell.year < 9999 else cell)[:19]
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
