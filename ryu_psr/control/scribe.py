"""Notes which records a step has changed."""

from collections.abc import Iterable

from ryu_psr.control import records
from ryu_psr.control.deciding.state import State
from ryu_psr.control.programming.dataplane import Dataplane
from ryu_psr.control.seeing.watch import Watch


class Scribe:
    """Whoever runs the core empties `changes` into the store."""

    def __init__(self, stored: records.Stored, dataplane: Dataplane, watch: Watch) -> None:
        self.changes: records.Changes = {f"link/{name}": None for name in stored.memory.cables}
        for dpid in stored.switches.keys() - watch.inventory.switch_of.keys():
            self.changes |= dict.fromkeys([f"switch/{dpid:016x}", f"tags/{dpid:016x}"])
        self._dataplane, self._watch = dataplane, watch
        self._state: State | None = None

    def note(self, state: State, switches: Iterable[int], slices: Iterable[str]) -> None:
        dataplane, watch = self._dataplane, self._watch
        if state is not self._state:
            self.changes |= records.of_state(self._state, state)
            self._state = state
        for dpid in filter(watch.inventory.switch_of.__contains__, switches):
            self.changes |= records.of_switch(dpid, watch.discovery, dataplane.choices(dpid))
        for name in slices:
            placement, choices = state.placed.placements.get(name), dataplane.choices(name)
            self.changes |= records.of_slice(name, placement, state.substrate, choices)
        while dataplane.numbers.advanced:
            dpid = dataplane.numbers.advanced.pop()
            self.changes |= records.of_tags(dpid, dataplane.numbers.next_tags[dpid])
