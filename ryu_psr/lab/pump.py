"""Send a numbered probe each millisecond, and count those that arrive.

This is a process of its own, so that nothing the lab's user does can hold up its clock. It runs
by path and imports only the standard library. It prints a line when the first probe arrives.
Once its input closes, it waits for traffic to flow and prints its counts as JSON.
"""

import json
import select
import socket
import struct
import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

NUMBER = struct.Struct("!Q")
INTERVAL = 0.001
PATIENCE = 3.0
# This many later probes must arrive before an earlier one counts as lost rather than overtaken.
OVERTAKERS = 20


def tally(sent_at: Sequence[float], arrivals: Mapping[int, int], stop: int) -> dict[str, Any]:
    """Count from the first probe that arrived up to `stop`. `sent_at` reaches at least to `stop`.

    >>> tally([0, 0.001, 0.002, 0.003, 0.004, 0.005], {1: 1, 4: 2}, stop=5)
    {'sent': 4, 'lost': 2, 'duplicates': 1, 'outage_ms': 2.0}
    """
    first = min(arrivals)
    arrived = sorted(number for number in arrivals if number < stop)
    gaps = zip(arrived, [*arrived[1:], stop], strict=True)
    outage = max(sent_at[after] - sent_at[before + 1] for before, after in gaps)
    return {
        "sent": stop - first,
        "lost": stop - first - len(arrived),
        "duplicates": sum(arrivals[number] - 1 for number in arrived),
        "outage_ms": round(outage * 1000, 1),
    }


class Pump:
    def __init__(self, job: Mapping[str, Any]) -> None:
        self.senders = [socket.socket(fileno=descriptor) for descriptor in job["senders"]]
        self.receivers = [socket.socket(fileno=descriptor) for descriptor in job["receivers"]]
        self.header, self.token = bytes.fromhex(job["header"]), bytes.fromhex(job["token"])
        self.sent_at: list[float] = []
        self.arrivals: Counter[int] = Counter()
        self.due = time.monotonic()

    def tick(self) -> list[int]:
        """Send one probe, then listen until the next is due. Returns the numbers that came."""
        frame = self.header + self.token + NUMBER.pack(len(self.sent_at))
        self.sent_at.append(now := time.monotonic())
        for sender in self.senders:
            with suppress(OSError):  # a host whose link is down loses the probe
                sender.send(frame)
        # After a stall, a burst to catch up would count as many probes in no time.
        self.due = max(self.due + INTERVAL, now + INTERVAL / 2)
        time.sleep(max(0, self.due - time.monotonic()))
        numbers = []
        while ready := select.select(self.receivers, [], [], 0)[0]:
            data, source = ready[0].recvfrom(2048)
            if data.startswith(self.token):
                numbers.append(NUMBER.unpack_from(data, len(self.token))[0])
                self.arrivals[numbers[-1]] += 1
                # The network can only learn where a host is if the host speaks now and then.
                if len(self.arrivals) % 100 == 1:
                    with suppress(OSError):
                        ready[0].sendto(b"", source)
        return numbers

    def flows(self, wanted: int) -> list[int]:
        """Go on until `wanted` probes sent from now on have arrived, or patience runs out."""
        start, deadline = len(self.sent_at), time.monotonic() + PATIENCE
        fresh: list[int] = []
        while len(fresh) < wanted and time.monotonic() < deadline:
            fresh += [number for number in self.tick() if number >= start]
        return fresh

    def run(self) -> None:
        if not self.flows(OVERTAKERS):
            return
        print("flowing", flush=True)
        while not select.select([sys.stdin], [], [], 0)[0]:
            self.tick()
        fresh = self.flows(OVERTAKERS)
        stop = min(fresh) + 1 if fresh else len(self.sent_at)
        self.sent_at.append(time.monotonic())
        print(json.dumps(tally(self.sent_at, self.arrivals, stop) | {"flowing": bool(fresh)}))


if __name__ == "__main__":
    Pump(json.loads(sys.argv[1])).run()
