"""What a scalar means, given the key that it stands under.

Each function takes text from a file or a value from a mapping, and raises ValueError with a cause.
"""

import ipaddress
import json
import math
import numbers
import os
import re
import unicodedata
from collections.abc import Mapping

from ryu_psr.files.tree import Bare, tidy

MAX_NUMBER = 1e12
MAX_NAME = 255
TOPOHUB = "topohub:"

_DECIMAL = r"[-+]?(?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(_DECIMAL)
# A capital B alone means bytes, so it is not accepted.
_RATE = re.compile(rf"({_DECIMAL})\s*([kKmMgGtT]?)((?:b|[bB]its?)(?:ps|/s|/sec)?)?")
_BITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
FLAGS = {"true": True, "yes": True, "on": True, "1": True}
FLAGS |= {"false": False, "no": False, "off": False, "0": False}
_ADDRESS = re.compile(r"(?:\[([^\]]+)\]|([\w.-]+)):([0-9]{1,5})")


def shown(value: object) -> str:
    """A value as a message quotes it: short, and on one line."""
    if isinstance(value, str):
        text = json.dumps(value if len(value) <= 80 else value[:77] + "...", ensure_ascii=False)
        return text.encode(errors="backslashreplace").decode()  # half of a surrogate pair
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 256:
        return "a huge number"
    return "nothing" if value is None else repr(value)


def name(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise ValueError(f"expected a name, not {shown(value)}")
    text = tidy(str(value))
    if not 0 < len(text) <= MAX_NAME:
        raise ValueError(f"a name has 1 to {MAX_NAME} characters")
    if not text.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in text):
        raise ValueError(f"the name {shown(text)} has a control character")
    return text


def location(value: object) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text.strip() or "\0" in text:
        raise ValueError(f"expected a file name, not {shown(value)}")
    return text.strip()


def number(value: object) -> float:
    """A number that is neither negative, infinite nor NaN.

    >>> number("010"), number("1e3")
    (10.0, 1000.0)
    """
    amount: float
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        amount = float(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        amount = value if isinstance(value, int) else float(value)
    else:
        raise ValueError(f"expected a number such as 2 or 0.5, not {shown(value)}")
    if amount < 0:
        raise ValueError(f"must not be negative, but is {shown(value)}")
    if not amount <= MAX_NUMBER:
        raise ValueError(f"expected a number up to {MAX_NUMBER:g}, not {shown(value)}")
    return abs(float(amount))


def positive(value: object) -> float:
    if (amount := number(value)) == 0:
        raise ValueError("must be more than 0")
    return amount


def count(value: object) -> int:
    if not (amount := number(value)).is_integer():
        raise ValueError(f"expected a whole number, not {shown(value)}")
    return int(amount)


def positive_count(value: object) -> int:
    return count(positive(value))


def probability(value: object) -> float:
    """A chance from 0 to 1.

    >>> probability("0.3"), probability("30%")
    (0.3, 0.3)
    """
    text = value.strip() if isinstance(value, str) else ""
    if (chance := number(text[:-1]) / 100 if text.endswith("%") else number(value)) > 1:
        raise ValueError(f"expected 0 to 1, or a percentage such as 30%, not {shown(value)}")
    return chance


def _degrees(value: object, most: int) -> float:
    written = isinstance(value, str) and _NUMBER.fullmatch(value.strip())
    angle = float(str(value)) if written else value
    if isinstance(angle, bool) or not isinstance(angle, int | float) or not abs(angle) <= most:
        raise ValueError(f"expected degrees from -{most} to {most}, not {shown(value)}")
    return float(angle)


def latitude(value: object) -> float:
    return _degrees(value, 90)


def longitude(value: object) -> float:
    return _degrees(value, 360)


def centre(value: object) -> str | tuple[float, float]:
    if isinstance(value, list) and len(value) == 2:
        return latitude(value[0]), longitude(value[1])
    if isinstance(value, list | Mapping):
        raise ValueError(f"expected a switch or [latitude, longitude], not {shown(value)}")
    return name(value)


def capacity(value: object) -> float:
    """A number, or `unlimited`."""
    word = value.strip().lower() if isinstance(value, str) else value
    return math.inf if word in ("unlimited", ".inf", "inf", math.inf) else number(value)


def bandwidth(value: object) -> float:
    """Mbit/s.

    >>> bandwidth("50"), bandwidth("1G"), bandwidth("500k"), bandwidth("2.5 Gbit/s")
    (50.0, 1000.0, 0.5, 2500.0)
    """
    if not isinstance(value, str):
        return number(value)
    if not (match := _RATE.fullmatch(value.strip())):
        raise ValueError(
            f"expected Mbit/s, or bits with a unit such as 500k, 100M or 1Gbps, not {shown(value)}"
        )
    digits, prefix, unit = match.groups()
    if not prefix and not unit:
        return number(digits)
    return number(number(digits) * _BITS[prefix.lower()] / 10**6)


def flag(value: object) -> bool:
    if isinstance(value, str | int) and (word := str(value).strip().lower()) in FLAGS:
        return FLAGS[word]
    raise ValueError(f"expected true or false, not {shown(value)}")


def dpid(value: object) -> int:
    """A datapath id.

    Sixteen digits are hexadecimal, as switches print them, unless they are a plain JSON number.

    >>> [dpid(form) for form in ("010", "0x10", "00:00:00:00:00:00:00:10", "0000000000000010")]
    [10, 16, 16, 16]
    """
    text = value.strip().lower() if isinstance(value, str) else ""
    plain = isinstance(value, Bare) and text.isdigit() and not text.startswith("0")
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        result = int(value)
    elif re.fullmatch(r"0x[0-9a-f]+|[0-9a-f]{16}", text) and not plain:
        result = int(text, 16)
    elif re.fullmatch(r"[0-9a-f]{1,2}(:[0-9a-f]{1,2})+", text):
        result = int("".join(byte.zfill(2) for byte in text.split(":")), 16)
    elif re.fullmatch(r"[0-9]{1,40}", text):
        result = int(text)
    else:
        raise ValueError(
            "expected a dpid such as 26, 0x1a, 000000000000001a or 00:00:00:00:00:00:00:1a, "
            f"not {shown(value)}"
        )
    if not 0 <= result < 2**64:
        raise ValueError(f"{shown(value)} is not an unsigned 64-bit number")
    return result


def address(value: object) -> tuple[str, int]:
    """A host and a TCP port.

    >>> address("localhost:8080"), address("[::1]:80")
    (('localhost', 8080), ('::1', 80))
    """
    match = _ADDRESS.fullmatch(value.strip()) if isinstance(value, str) else None
    if not match or int(match[3]) > 65535:
        raise ValueError(
            f'expected host:port, such as 127.0.0.1:8080 or "[::1]:8080", not {shown(value)}'
        )
    ipv6, host, port = match.groups()
    if ipv6 or re.fullmatch(r"[0-9.]+", host):
        ipaddress.ip_address(ipv6 or host)
    return ipv6 or host, int(port)


def pair(value: object) -> tuple[str, str]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"expected two names, as in [a, b], not {shown(value)}")
    a, b = map(name, value)
    if a == b:
        raise ValueError(f"both ends are {shown(a)}")
    return a, b


def link(value: object) -> str | tuple[str, str]:
    return pair(value) if isinstance(value, list) else name(value)


def moves(value: object) -> tuple[int, int]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"expected [ordinary nodes, datacenter nodes], not {shown(value)}")
    return count(value[0]), count(value[1])
