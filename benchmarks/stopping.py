"""How soon a signal ends a controller on USnet whose worker is solving, beside SIGKILL.

Run as `python benchmarks/stopping.py [--trials 5]`. Exits with 1 if a stop takes two seconds.
"""

import argparse
import json
import signal
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rigs.hard_slice import HARD_SLICE, NETWORK
from rigs.processes import cpu_seconds

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from ryu_psr.lab.isolation import isolate

MOST_SECONDS = 2
SOLVING_SECONDS = 3  # of CPU, which is more than loading the solver takes
SIGNALS = signal.SIGKILL, signal.SIGTERM, signal.SIGINT


def seconds(lab: Lab, controller: Controller, number: signal.Signals) -> float:
    process, body = controller.process, json.dumps(HARD_SLICE).encode()
    idle = cpu_seconds(process.pid)
    with ThreadPoolExecutor() as pool:
        request = pool.submit(controller.api.get, "/api/v1/slices/hard", "PUT", body)
        lab.wait_until(lambda: cpu_seconds(process.pid) > idle + SOLVING_SECONDS)
        if request.done():
            sys.exit(f"the solver was not kept busy: {request.result()}")
        start = time.perf_counter()
        process.send_signal(number)
        process.wait()
        took = time.perf_counter() - start
    controller.stop()
    controller.start()
    lab.settle()
    return took


def compare(trials: int) -> bool:
    isolate()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "network.json").write_text(json.dumps(NETWORK))
        with Lab(path, controller=(controller := Controller(path))) as lab:
            turns = [[seconds(lab, controller, each) for each in SIGNALS] for _ in range(trials)]
    killed = statistics.median(turn[0] for turn in turns)
    print(f"{'Milliseconds':<14}{'median':>8}{'most':>8}{'ratio':>8}")
    for number, times in zip(SIGNALS, zip(*turns, strict=True), strict=True):
        median, most = statistics.median(times), max(times)
        print(f"{number.name:<14}{median * 1000:>8.0f}{most * 1000:>8.0f}{median / killed:>8.1f}")
    return max(map(max, turns)) < MOST_SECONDS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5)
    sys.exit(0 if compare(parser.parse_args().trials) else 1)
