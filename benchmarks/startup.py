"""How soon the command answers, beside a Python that does nothing.

Run as `python benchmarks/startup.py [--trials 20]`. Exits with 1 if a median reaches half a second.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

from rigs.figures import median_and_95th

MOST_SECONDS = 0.5
ROOT = Path(__file__).resolve().parents[1]
BARE = "python -c pass"
COMMANDS = BARE, "ryu-psr --help", "ryu-psr check configs/starter.yaml"


def seconds(command: str) -> float:
    program, *arguments = command.split()
    path = sys.executable if program == "python" else Path(sys.executable).with_name(program)
    # An installed package is compiled, so this one may be too.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    subprocess.run([path, *arguments], cwd=ROOT, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def compare(trials: int) -> bool:
    # Taking turns exposes all to the same drift of the machine. The first turn fills the caches.
    _, *turns = ([seconds(command) for command in COMMANDS] for _ in range(trials + 1))
    figures = dict(zip(COMMANDS, map(median_and_95th, zip(*turns, strict=True)), strict=True))
    print(f"{'Milliseconds':<36}{'median':>8}{'95%':>8}{'ratio':>8}")
    for command, (median, high) in figures.items():
        ratio = median / figures[BARE][0]
        print(f"{command:<36}{median * 1000:>8.0f}{high * 1000:>8.0f}{ratio:>8.1f}")
    return all(median < MOST_SECONDS for median, _ in figures.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20)
    sys.exit(0 if compare(parser.parse_args().trials) else 1)
