"""The one place that opens and decodes a file."""

import json
import re
from pathlib import Path

from ryu_psr.model import InputError

MAX_BYTES = 64 * 2**20


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: not a possible file name") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 2**20} MiB")
    return data


def read_text(path: Path, *, legacy: str | None = None) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with plain newlines.

    Other bytes could be in any code page, so they are an error unless the format names one:
    `legacy`.
    """
    return decode(read_bytes(path), path, legacy)


def read_xml(path: Path) -> str:
    """The text of an XML file that declares no entities, since those can expand without end."""
    data = read_bytes(path)
    # Editors change a file's encoding and leave its declaration, so that is only the fallback.
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!(?i:utf))([\w-]+)""", data)
    text = decode(data, path, declared[1].decode() if declared else None)
    if "<!ENTITY" in text:
        raise InputError(f"{path}: declares XML entities, which are not read")
    return text.lstrip()


def decode(data: bytes, path: Path | str, legacy: str | None = None) -> str:
    """Like `read_text`, for bytes that came from `path`."""
    # It goes by the byte-order mark or the zero bytes of the first characters, as YAML does.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if b"\0" in data:
            raise InputError(f"{path}: not a text file") from None
        if legacy is None:
            line = error.object.count(b"\n", 0, error.start) + 1
            byte = error.object[error.start]
            raise InputError(
                f"{path}:{line}: byte {byte:#04x} is not UTF-8; save the file as UTF-8"
            ) from None
        text = data.decode(legacy)
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")
