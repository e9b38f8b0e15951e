"""A demand trace in CSV: a column for each slice, and a row of Mbit/s for each cycle."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from itertools import islice, zip_longest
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
_UNIT = re.compile(r"(?<=[\s(\[_])[kmgt]?i?(?:b|bits?|bytes?)(?:ps|/s|/sec)(?=[)\]]?$)", re.I)
_OUR_UNIT = re.compile(r"[Mm](?:b|[Bb]its?)(?:ps|/s|/sec)")
_HEADER_WITHIN = 20
_MOST_PROBLEMS = 20


def load_trace(path: Path) -> Trace:
    """Raises `InputError`, with the line and the column of each problem."""
    delimiter, header, rows = _table(read_text(path), path)
    sheet = _Sheet(path, header)
    try:
        # Files that were joined repeat their header.
        cycles = [row for row in rows if row[1] != header[1]]
    except ValueError as error:
        raise InputError(f"{path}:{str(error).removeprefix('line ')}") from None
    if not cycles:
        raise InputError(f"{path}:{header[0]}: no cycles below the header")
    cells = {row[n] for _, row in cycles for n in sheet.columns.values() if n < len(row)}
    numerals = Numerals(cells, decimal_point=delimiter != ";")
    rate = cache(lambda cell: values.bandwidth(numerals.plain(cell)))
    demand = np.array([sheet.demands(row, rate) for row in cycles])
    if sheet.problems:
        raise InputError(*sheet.problems)
    return Trace(tuple(sheet.columns), demand)


def _table(text: str, path: Path) -> tuple[str, Row, Iterator[Row]]:
    """The delimiter is the one that makes a header of one of the first lines."""
    for delimiter in ",;\t|":
        rows = table_rows(text, delimiter)
        with suppress(ValueError):  # Quotes make sense only with the right delimiter.
            for row in islice(rows, _HEADER_WITHIN):
                is_clock = [cell.lower() in _CLOCKS for cell in row[1] if cell]
                if any(is_clock) and not all(is_clock):
                    return delimiter, row, rows
    raise InputError(
        f'{path}:1: column 1: no header; start with "cycle" or "time", and then name the slices, '
        'as in "cycle,video,backup"'
    )


class _Sheet:
    """Reads the rows below one header, and collects their problems."""

    def __init__(self, path: Path, header: Row) -> None:
        self.problems: list[str] = []
        self.columns: dict[str, int] = {}
        self._path, (line, self._header) = path, header
        self._clocks = [n for n, cell in enumerate(self._header) if cell.lower() in _CLOCKS]
        self._last_moment = -np.inf
        for column, name in enumerate(self._header):
            if not name or column in self._clocks:
                continue
            try:
                if (unit := _UNIT.search(name)) and not _OUR_UNIT.fullmatch(unit[0]):
                    raise ValueError(
                        f"a unit in the header, {shown(unit[0])}, is not applied; take it out, "
                        "and write Mbit/s or give each cell a unit, as in 1.5G"
                    )
                if self.columns.setdefault(values.name(name), column) != column:
                    raise ValueError(f"{shown(name)} is also column {self.columns[name] + 1}")
            except ValueError as error:
                self._note(line, column, str(error))

    def demands(self, row: Row, rate: Callable[[str], float]) -> list[float]:
        line, cells = row[0], row[1] + [""] * (len(self._header) - len(row[1]))
        self._check_order(line, " ".join(cells[column] for column in self._clocks))
        for column, (name, cell) in enumerate(zip_longest(self._header, cells)):
            if cell and not name:
                self._note(line, column, f"{shown(cell)} has no name in the header")
        demands = [0.0] * len(self.columns)
        for n, (name, column) in enumerate(self.columns.items()):
            try:
                if not cells[column]:
                    raise ValueError("empty; write 0 for no demand")
                demands[n] = rate(cells[column])
            except ValueError as error:
                self._note(line, column, f"{shown(name)}: {error}")
        return demands

    def _check_order(self, line: int, label: str) -> None:
        """This keeps a row of totals, or an export with the newest row first, from being read."""
        if not re.search(r"\d", label):
            self._note(line, self._clocks[0], f"expected a cycle or a time, not {shown(label)}")
        elif (moment := _moment(label)) is not None:
            if moment <= self._last_moment:
                self._note(line, self._clocks[0], f"{shown(label)} is not later than the row above")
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
