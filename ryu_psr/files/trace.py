"""A demand trace in CSV: a column for each slice, and a row of Mbit/s for each cycle."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import numpy as np

from ryu_psr.files import values
from ryu_psr.files.maps.edge_list import Row, table_rows
from ryu_psr.files.maps.numerals import Numerals
from ryu_psr.files.text import read_text
from ryu_psr.files.values import shown
from ryu_psr.model import InputError
from ryu_psr.model.sharing import Trace

_CLOCKS = ("cycle", "time", "timestamp", "date")
_HEADER_WITHIN = 20
_MOST_PROBLEMS = 20


def load_trace(path: Path) -> Trace:
    """Raises `InputError`, with the line and the column of each problem."""
    text = re.sub(r"(?m)^[ \t]*#.*", "", read_text(path))
    delimiter, header, rows = _table(text, path)
    sheet = _Sheet(path, header)
    try:
        # Files that were joined repeat their header.
        cycles = [row for row in rows if row[1] != header[1]]
    except ValueError as error:
        raise InputError(f"{path}:{str(error).removeprefix('line ')}") from None
    if not cycles:
        raise InputError(f"{path}:{header[0]}: no cycles below the header")
    cells = {cell for _, row in cycles for cell in row[sheet.clock + 1 :]}
    numerals = Numerals(cells, decimal_point=delimiter != ";")
    demand = np.array([sheet.demands(row, numerals) for row in cycles])
    if sheet.problems:
        raise InputError(*sheet.problems)
    return Trace(sheet.names, demand)


def _table(text: str, path: Path) -> tuple[str, Row, Iterator[Row]]:
    """The delimiter is the one that makes a header of one of the first lines."""
    for delimiter in ",;\t|":
        rows = table_rows(text, delimiter)
        with suppress(ValueError):  # Quotes make sense only with the right delimiter.
            for row in islice(rows, _HEADER_WITHIN):
                first, *names = filter(None, row[1])
                if names and first.lower() in _CLOCKS:
                    return delimiter, row, rows
    raise InputError(
        f'{path}:1: column 1: no header; start with "cycle" or "time", and then name the slices, '
        'as in "cycle,video,backup"'
    )


class _Sheet:
    """Reads the rows below one header, and collects their problems."""

    def __init__(self, path: Path, header: Row) -> None:
        self.problems: list[str] = []
        self._path, (line, cells) = path, header
        self.clock, *_, last = (column for column, cell in enumerate(cells) if cell)
        self._columns = range(self.clock + 1, last + 1)
        self._last_moment = -np.inf
        self.names = tuple(cells[self.clock + 1 : last + 1])
        first: dict[str, int] = {}
        for column, name in zip(self._columns, self.names, strict=True):
            try:
                if first.setdefault(values.name(name), column) != column:
                    raise ValueError(f"{shown(name)} is also column {first[name] + 1}")
            except ValueError as error:
                self._note(line, column, str(error))

    def demands(self, row: Row, numerals: Numerals) -> list[float]:
        line, cells = row[0], row[1] + [""] * (self._columns.stop - len(row[1]))
        for column in (*range(self.clock), *range(self._columns.stop, len(cells))):
            if cells[column]:
                self._note(line, column, f"{shown(cells[column])} has no name in the header")
        self._check_order(line, cells[self.clock])
        demands = [0.0] * len(self.names)
        for n, column in enumerate(self._columns):
            try:
                if not cells[column]:
                    raise ValueError("empty; write 0 for no demand")
                demands[n] = values.bandwidth(numerals.plain(cells[column]))
            except ValueError as error:
                self._note(line, column, f"{shown(self.names[n])}: {error}")
        return demands

    def _check_order(self, line: int, label: str) -> None:
        """This keeps a row of totals, or an export with the newest row first, from being read."""
        if not re.search(r"\d", label):
            self._note(line, self.clock, f"expected a cycle or a time, not {shown(label)}")
        elif (moment := _moment(label)) is not None:
            if moment <= self._last_moment:
                self._note(line, self.clock, f"{shown(label)} is not later than the row above")
            self._last_moment = moment

    def _note(self, line: int, column: int, cause: str) -> None:
        if len(self.problems) == _MOST_PROBLEMS:
            raise InputError(*self.problems, f"{self._path}: and more, from line {line} on")
        self.problems.append(f"{self._path}:{line}: column {column + 1}: {cause}")


def _moment(label: str) -> float | None:
    """A whole number or an ISO time. Any other form could be read in several ways."""
    if label.isdecimal():
        return float(label)
    try:
        moment = datetime.fromisoformat(label)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
