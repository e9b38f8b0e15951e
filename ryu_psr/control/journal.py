"""Writes the log, and counts what it writes about."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from ryu_psr.control.deciding.memory import Memory
from ryu_psr.control.story import listed, move_text, node_moves
from ryu_psr.model import Embedding

log = logging.getLogger("ryu_psr")

_PATIENCE = 2.0  # with a switch that does not confirm

Kind = Literal["start", "failure", "return", "change"]


class Journal:
    """`events` collects what the API publishes. Its reader empties it."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.recovery_seconds = 0.0
        self.warnings: tuple[str, ...] = ()
        self.events: list[dict[str, Any]] = []
        self._stories: list[tuple[Kind, str, float]] = []
        self._errors: set[tuple[str, str]] = set()

    @property
    def telling(self) -> bool:
        return bool(self._stories)

    def tell(self, kind: Kind, story: str | None, since: float) -> None:
        """Keep a story until the switches have confirmed its rules."""
        if story:
            self._stories.append((kind, story, since))

    def conclude(self, now: float, waiting_for: Sequence[str]) -> None:
        """Log each story with the time it took, unless switches are still at work on it."""
        while self._stories and (not waiting_for or now > self._stories[0][2] + _PATIENCE):
            kind, story, since = self._stories.pop(0)
            ending = f"took {(now - since) * 1000:.1f} ms"
            if waiting_for:
                ending = f"not confirmed by {listed(waiting_for)}"
            log.log(logging.WARNING if kind == "failure" else logging.INFO, "%s; %s", story, ending)
            seconds = None if waiting_for else round(now - since, 6)
            self.events.append({"kind": kind, "text": story, "seconds": seconds})
            if kind == "failure":
                self.counts["failures"] += 1
                self.recovery_seconds += now - since

    def moved(self, before: Embedding, after: Embedding) -> None:
        """Publish each node move at once, so that its workload can start to follow."""
        for move in node_moves(before, after):
            self._publish(move)

    def started(self, memory: Memory, placed: Embedding) -> None:
        """Publish the moves that an edit of the file made while no controller ran."""
        names = {switch.dpid: switch.name for switch in placed.network.substrate.switches}
        for name in filter(placed.placements.__contains__, memory.slices):
            placement, was = placed.placements[name], memory.slices[name].nodes
            for node, switch in zip(placement.slice.nodes, placement.switches, strict=False):
                now, old = placed.network.substrate.switches[switch], was.get(node.name)
                if old and old.dpid != now.dpid:
                    source = names.get(old.dpid, f"{old.dpid:016x}")
                    self._publish(
                        {"slice": name, "node": node.name, "from": source, "to": now.name}
                    )

    def _publish(self, move: dict[str, str]) -> None:
        self.events.append({"kind": "move", "text": f"moved {move_text(move)}", **move})

    def mended(self, switch: str, rules: int) -> None:
        if rules:
            self.counts["mended_rules"] += rules
            log.warning("switch %s had rules changed from outside: mending %d", switch, rules)

    def switch_error(self, switch: str, text: str) -> None:
        """Count an error. A full table refuses many rules alike, so each text is logged once."""
        self.counts["openflow_errors"] += 1
        if (switch, text) not in self._errors:
            self._errors.add((switch, text))
            log.error("switch %s %s", switch, text)

    def switch_connected(self, switch: str) -> None:
        self._errors = {error for error in self._errors if error[0] != switch}

    def warn(self, warnings: Iterable[str]) -> None:
        """Replace the standing warnings, and log those that are new."""
        old, self.warnings = set(self.warnings), tuple(warnings)
        for warning in self.warnings:
            if warning not in old:
                log.warning("%s", warning)
