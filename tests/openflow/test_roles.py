"""An instance's conversation about roles, with a switch that knows a later generation."""

import struct
from types import SimpleNamespace

from ryu_psr.control import messages
from ryu_psr.openflow.framework import ofp
from ryu_psr.openflow.roles import SharedChannel

ROLE = struct.Struct("!BBHII4xQ")


class Switch:
    """Answers role requests, and refuses those of an earlier generation."""

    def __init__(self, generation):
        self.role, self.generation = ofp.OFPCR_ROLE_EQUAL, generation
        self.channel = SharedChannel(SimpleNamespace(id=7, ports={}, outbox=bytearray()), 0)

    def answer(self):
        """The events that the channel makes of the answers, until it asks for no more roles."""
        outbox, events = self.channel.connection.outbox, []
        while outbox and outbox[1] == ofp.OFPT_ROLE_REQUEST:
            *_, xid, role, generation = ROLE.unpack_from(outbox)
            del outbox[: ROLE.size]
            reply = self._reply(xid, role, generation)
            events.append(self.channel.receive(reply[1], xid, reply))
        return list(filter(None, events))

    def _reply(self, xid, role, generation):
        if role != ofp.OFPCR_ROLE_NOCHANGE:
            if generation < self.generation:
                stale = ofp.OFPET_ROLE_REQUEST_FAILED, ofp.OFPRRFC_STALE
                return struct.pack("!BBHIHH", 4, ofp.OFPT_ERROR, 12, xid, *stale)
            self.role, self.generation = role, generation
        return ROLE.pack(4, ofp.OFPT_ROLE_REPLY, ROLE.size, xid, self.role, self.generation)


def test_a_role_refused_as_stale_reports_the_generation_that_would_do():
    switch = Switch(generation=5)
    switch.channel.begin()
    assert switch.answer() == [messages.Offered(7, 5)]

    switch.generation = 9
    switch.channel.send(messages.Take(7, 6), 0)
    assert switch.answer() == [messages.Offered(7, 9)]
    assert switch.role == ofp.OFPCR_ROLE_SLAVE

    switch.channel.send(messages.Take(7, 10), 0)
    assert switch.answer() == []
    assert switch.role == ofp.OFPCR_ROLE_MASTER
