"""The conversation with a switch that several instances share."""

import logging

from ryu_psr.control import messages
from ryu_psr.openflow import decoding, encoding
from ryu_psr.openflow.channel import Channel
from ryu_psr.openflow.connection import Connection
from ryu_psr.openflow.framework import ofp

log = logging.getLogger("ryu_psr")

_NO_GENERATION = 2**64 - 1
_QUIET_SECONDS = 1
_STALE = ofp.OFPET_ROLE_REQUEST_FAILED, ofp.OFPRRFC_STALE
_IS_SLAVE = ofp.OFPET_BAD_REQUEST, ofp.OFPBRC_IS_SLAVE


class SharedChannel(Channel):
    """It is a slave, and says `Offered`, until it is told to `Take` the switch."""

    patience = 5

    def __init__(self, connection: Connection, now: float) -> None:
        super().__init__(connection, now)
        self._asked = 0  # the xid of the last role request
        self._taking = False
        self._echo_at = now

    def begin(self) -> None:
        self._note_ports()
        self._stand_by()

    def keep_alive(self, now: float) -> bool:
        if self.connected or not self.announced or now < self._echo_at:
            return super().keep_alive(now)
        self._echo_at = now + _QUIET_SECONDS
        self._write(encoding.ECHO)
        self.silent_since = self.silent_since or now
        return True

    def receive(self, kind: int, xid: int, message: bytes) -> messages.Event | None:
        self.silent_since = None
        if xid == self._asked and kind == ofp.OFPT_ROLE_REPLY:
            return self._role(*decoding.role(message))
        if kind == ofp.OFPT_ERROR:
            error = decoding.error_code(message)
            if xid == self._asked and error != _STALE:
                cause = decoding.error(message)
                log.error("switch %016x cannot serve a cluster: %s", self.connection.id, cause)
                self.connection.ending |= self._taking  # so that a backup is tried
                return None
            if xid == self._asked or (error == _IS_SLAVE and self.connected):
                self._stand_by()
                return None
        return super().receive(kind, xid, message)

    def send(self, command: messages.Command, now: float) -> None:
        if isinstance(command, messages.Take):
            self._let_go()
            self._taking = True
            self._asked = self._write(encoding.role(ofp.OFPCR_ROLE_MASTER, command.generation))
        elif isinstance(command, messages.Release):
            self._let_go()  # the next master makes it a slave
        else:
            super().send(command, now)

    def _stand_by(self) -> None:
        """Even a slave must name the latest generation, so ask for that first."""
        self._let_go()
        self._asked = self._write(encoding.role(ofp.OFPCR_ROLE_NOCHANGE, 0))

    def _let_go(self) -> None:
        self.connected = self._taking = self._echo_owed = False
        self._reading, self._found = set(), []
        self._batches.clear()

    def _role(self, role: int, generation: int) -> messages.Event | None:
        generation = 0 if generation == _NO_GENERATION else generation
        if self._taking:
            self._ask_for_rules()
        elif role != ofp.OFPCR_ROLE_SLAVE:
            self._asked = self._write(encoding.role(ofp.OFPCR_ROLE_SLAVE, generation))
        else:
            self.announced = True
            return messages.Offered(self.connection.id, generation)
        return None
