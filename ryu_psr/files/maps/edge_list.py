"""A link on each line: CSV as spreadsheets save it, or plain columns."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ryu_psr.files.maps.drawing import Drawing, Edge
from ryu_psr.files.maps.numerals import Numerals
from ryu_psr.files.tree import tidy
from ryu_psr.files.values import shown

Row = tuple[int, list[str]]

_HEADER_WITHIN = 20
_SPELLINGS = {
    "source": ("source", "from", "src", "node1", "nodea", "switch1", "u"),
    "target": ("target", "to", "dst", "destination", "node2", "nodeb", "switch2", "v"),
    "name": ("name",),
    "bandwidth": ("bandwidth", "capacity", "bandwidthmbps", "bandwidthmbits", "capacitymbps"),
    "cost": ("cost",),
    "delay_ms": ("delayms", "latencyms"),
    "km": ("km", "lengthkm", "distancekm"),
}
_COLUMNS = {spelling: key for key, spellings in _SPELLINGS.items() for spelling in spellings}
_AMOUNTS = ("bandwidth", "cost", "delay_ms", "km")
_NO_HEADER = 'no header; put a line such as "source,target,bandwidth" above the links'


def parse_table(text: str) -> Drawing:
    if (drawing := _with_header(text, ",;\t|")) is None:
        raise ValueError(_NO_HEADER)
    return drawing


def parse_text(text: str) -> Drawing:
    """As a table, but spaces may part the columns, `#` starts a comment, and a header may lack."""
    text = re.sub(r"(?m)^[ \t]*#.*", "", text.replace("\xa0", " "))
    if drawing := _with_header(text, ",;\t| "):
        return drawing
    drawing, width = Drawing(), 0
    for line, cells in table_rows(text, "\t" if re.search(r"\S\t+\S", text) else " "):
        cells = [cell for cell in cells if cell]
        if {"source", "target"} <= {*_keys(cells)} and len(drawing.edges) < _HEADER_WITHIN:
            drawing.warnings.append(
                f"line {line} is read as a link; if it is the header, put it first"
            )
        width = width or len(cells)
        numbers = all(re.fullmatch(r"[-+.,0-9eE]+|\{\}", cell) for cell in cells[2:])
        if len(cells) != width or width < 2 or not numbers or cells[0].endswith((",", ";")):
            raise ValueError(f"line {line}: expected two names and any numbers, or a header above")
        _add(drawing, Edge(cells[0], cells[1], {}, line))
    if width > 2:
        drawing.warnings.append(
            'only two columns are read; name the rest in a first line such as "source target km"'
        )
    drawing.infer_direction()
    return drawing


def _with_header(text: str, delimiters: str) -> Drawing | None:
    """The delimiter is the one that makes a header of one of the first lines."""
    for delimiter in delimiters:
        rows = table_rows(text, delimiter)
        try:
            # Plain columns need no header, so a later "src dst" there is a link.
            top = islice(rows, 1 if delimiter == " " else _HEADER_WITHIN)
            header = next(
                (cells for _, cells in top if {"source", "target"} <= {*_keys(cells)}), []
            )
        except ValueError:  # Quotes make sense only with the right delimiter.
            continue
        if header:
            return _table(header, list(rows), delimiter)
    return None


def _keys(header: list[str]) -> list[str | None]:
    return [_COLUMNS.get(re.sub(r"[\W_]", "", cell.lower())) for cell in header]


def table_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for written in reader:
            if any(delimiter in cell.partition("\n")[2] for cell in written):
                raise ValueError(f"line {line}: a quote is not closed, and takes in later lines")
            if any(cells := [tidy(cell) for cell in written]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: {error}") from None


def _table(header: list[str], rows: list[Row], delimiter: str) -> Drawing:
    drawing, keys = Drawing(), _keys(header)
    if repeated := [key for key in _SPELLINGS if keys.count(key) > 1]:
        raise ValueError(f"two columns give the {repeated[0]}")
    if unknown := [shown(cell) for cell, key in zip(header, keys, strict=True) if cell and not key]:
        known = ", ".join(_SPELLINGS)
        drawing.warnings.append(f"ignored {', '.join(unknown[:9])}; the columns read are {known}")
    width = max(index for index, cell in enumerate(header) if cell) + 1
    records = []
    for line, cells in rows:
        if any(cells[width:]):
            raise ValueError(
                f"line {line}: more cells than the header; quote any with {shown(delimiter)}"
            )
        if [cell.lower() for cell in cells] != [
            cell.lower() for cell in header
        ]:  # Files that were joined repeat their header.
            records.append((line, {k: v for k, v in zip(keys, cells, strict=False) if k and v}))
    amounts = (record[key] for _, record in records for key in _AMOUNTS if key in record)
    numerals = Numerals(amounts, decimal_point=delimiter != ";")
    for line, record in records:
        if "source" not in record or "target" not in record:
            raise ValueError(f"line {line}: a link needs a source and a target")
        for key, unit in (("delay_ms", "ms"), ("km", "km")):
            if key in record:
                record[key] = record[key].removesuffix(unit).rstrip()
        try:
            record |= {key: numerals.plain(record[key]) for key in _AMOUNTS if key in record}
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        _add(drawing, Edge(record["source"], record["target"], record, line))
    drawing.infer_direction()
    return drawing


def _add(drawing: Drawing, edge: Edge) -> None:
    drawing.nodes |= {edge.source: {}, edge.target: {}}
    drawing.edges.append(edge)
