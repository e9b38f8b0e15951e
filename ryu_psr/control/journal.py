"""Writes the log, and counts what it writes about."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ryu_psr.control.deciding.memory import Memory
from ryu_psr.control.messages import Command, Install
from ryu_psr.control.story import node_moves
from ryu_psr.model import Embedding
from ryu_psr.model.words import listed, move_text

log = logging.getLogger("ryu_psr")

_PATIENCE = 2.0  # with a switch that does not confirm

Kind = Literal["start", "failure", "return", "change"]


class _Story(NamedTuple):
    kind: Kind
    text: str
    since: float
    took: dict[str, float]  # the seconds of the parts that are over
    owed: Mapping[int, int]  # the batches that were unconfirmed before it


class Journal:
    """`events` collects what the API publishes. Its reader empties it.

    `unconfirmed` is the installer's, and `name` names a dpid.
    """

    def __init__(self, unconfirmed: Mapping[int, int], name: Callable[[int], str]) -> None:
        self.counts: Counter[str] = Counter()
        self.warnings: tuple[str, ...] = ()
        self.events: list[dict[str, Any]] = []
        self._unconfirmed, self._name = unconfirmed, name
        self._stories: list[_Story] = []
        self._sending, self._last_rule_at = False, -math.inf
        self._errors: set[tuple[str, str]] = set()

    @property
    def telling(self) -> bool:
        return bool(self._stories)

    def tell(
        self, kind: Kind, text: str | None, since: float, took: Mapping[str, float] | None = None
    ) -> None:
        """Keep a story until the switches have confirmed its rules."""
        if text:
            self._stories.append(
                _Story(kind, text, since, dict(took or {}), dict(self._unconfirmed))
            )

    def sending(self, batches: Sequence[Install]) -> list[Command]:
        """Note batches on their way out, and return them."""
        self._sending |= any(batch.add or batch.modify or batch.remove for batch in batches)
        return list(batches)

    def sent(self, now: float) -> None:
        """Note that the rules of the failures told so far have gone out, now or ahead of time."""
        if self._sending:
            self._sending, self._last_rule_at = False, now
        for story in self._stories:
            if story.kind == "failure":
                last = self._last_rule_at if self._last_rule_at >= story.since else now
                story.took.setdefault("reaction", last - story.since)

    def conclude(self, now: float, working: Container[int]) -> None:
        """Log each story with the time it took, unless its own switches are still at work."""
        for story in list(self._stories):
            new = (d for d, batch in self._unconfirmed.items() if batch != story.owed.get(d))
            waiting_for = [self._name(dpid) for dpid in new if dpid in working]
            if not waiting_for or now > story.since + _PATIENCE:
                self._stories.remove(story)
                self._write(story, None if waiting_for else now - story.since, waiting_for)

    def _write(self, story: _Story, seconds: float | None, waiting_for: Sequence[str]) -> None:
        failure, parts = story.kind == "failure", dict[str, float | None](story.took)
        ending = f"not confirmed by {listed(waiting_for)}"
        if seconds is not None:
            ending = f"took {seconds * 1000:.1f} ms"
        log.log(logging.WARNING if failure else logging.INFO, "%s; %s", story.text, ending)
        if failure:
            self.counts["failures"] += 1
            decided = story.took["detection"] + story.took["planning"]
            parts["install"] = seconds and max(0, seconds - decided)
        times = {"seconds": seconds} | {f"{name}_seconds": took for name, took in parts.items()}
        rounded = {name: took and round(took, 6) for name, took in times.items()}
        self.events.append({"kind": story.kind, "text": story.text, **rounded})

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
