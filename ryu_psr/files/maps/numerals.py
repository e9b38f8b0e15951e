"""Numbers as spreadsheets write them, with a decimal comma or with groups of thousands."""

import re
from collections.abc import Iterable

from ryu_psr.files.values import shown

_DIGITS = re.compile(r"[0-9](?:[0-9.,]|[ '\u2019\xa0\u202f](?=[0-9]{3}))*")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FORMS = {
    ".": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[^.0-9][0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[^,0-9][0-9]{3})+)(?:,[0-9]*)?"),
}


class Numerals:
    """`1,500` may be 1.5 or 1500, so the file's other numbers decide.

    >>> Numerals(["2,5"], decimal_point=False).plain("1.500 Mbps")
    '1500 Mbps'
    """

    def __init__(self, cells: Iterable[str], *, decimal_point: bool) -> None:
        self._decimal_point = decimal_point
        readings = (_marks(digits[0]) for cell in cells if (digits := _DIGITS.match(cell)))
        self._marks = {marks[0] for marks in readings if len(marks) == 1}

    def plain(self, cell: str) -> str:
        """`cell` with a decimal point and no groups. What is no number stays as it is."""
        if not (digits := _DIGITS.match(cell)) or not (marks := _marks(digits[0])):
            return cell
        mark = marks[0]
        if either := _EITHER.fullmatch(digits[0]):
            if len(self._marks) == 1:
                [mark] = self._marks
            elif either[1] == "," or not self._decimal_point:
                whole = digits[0].replace(either[1], "")
                raise ValueError(
                    f"{shown(cell)} may have thousands or decimals; write {whole} or {digits[0]}0"
                )
        return re.sub(rf"[^0-9{mark}]", "", digits[0]).replace(",", ".") + cell[digits.end() :]


def _marks(digits: str) -> list[str]:
    """The decimal marks with which `digits` is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
