"""What a process and its descendants use, as /proc tells it."""

import os
from collections import Counter
from contextlib import suppress
from pathlib import Path


def _family(pid: int) -> dict[int, list[str]]:
    """The fields of each one's `stat`, from its state on."""
    everyone = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            everyone[int(path.parent.name)] = path.read_text().rpartition(")")[2].split()
    family = [pid]
    for parent in family:
        family += [child for child, fields in everyone.items() if int(fields[1]) == parent]
    return {member: everyone[member] for member in family}


def cpu_seconds(pid: int) -> float:
    """In user and kernel mode, with the descendants that have ended."""
    ticks = sum(int(count) for fields in _family(pid).values() for count in fields[11:15])
    return ticks / os.sysconf("SC_CLK_TCK")


def megabytes(pid: int) -> Counter[str]:
    """`Rss` counts a shared page in each process that has it, and `Pss` divides it among them."""
    sizes: Counter[str] = Counter()
    for member in _family(pid):
        with suppress(OSError):
            for line in Path(f"/proc/{member}/smaps_rollup").read_text().splitlines():
                if line.startswith(("Rss:", "Pss:")):
                    sizes[line[:3]] += int(line.split()[1]) * 1024 / 1e6
    return sizes
