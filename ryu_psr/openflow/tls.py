"""TLS for the switches' connections."""

import socket
import ssl
import threading
import time
from contextlib import suppress
from typing import Any

from ryu_psr.model import InputError

_CHUNK = 1 << 16


def server_context(options: Any) -> ssl.SSLContext | None:
    """What Ryu's flags ask for, or None for plain TCP. Raises InputError."""
    key, certificate, authority = options.ctl_privkey, options.ctl_cert, options.ca_certs
    if key is None and certificate is None and authority is None:
        return None
    if key is None or certificate is None:
        raise InputError("TLS needs both --ctl-privkey and --ctl-cert")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        using = f"the key {key} with the certificate {certificate}"
        context.load_cert_chain(certificate, key, password="")  # never a prompt
        if authority is not None:
            using = f"--ca-certs {authority}"
            context.load_verify_locations(authority)
            context.verify_mode = ssl.CERT_REQUIRED
        if ciphers := getattr(options, "ciphers", None):
            using = f"--ciphers {ciphers}"
            context.set_ciphers(ciphers)
    except OSError as error:
        raise InputError(f"cannot use {using}: {cause(error)}") from None
    return context


def cause(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"certificate verify failed: {error.verify_message}"
    if isinstance(error, ssl.SSLError):
        reason = getattr(error, "reason", None) or "expected PEM, with no passphrase"
        return reason.replace("_", " ").lower() if reason.isupper() else reason
    return getattr(error, "strerror", None) or str(error) or type(error).__name__


class TlsSocket:
    """The server's end, after a handshake within `seconds`. Raises OSError.

    The framework reads on one thread and writes on another, which an `ssl.SSLSocket` does not
    allow. It also reads again for ever after an SSLError.
    """

    def __init__(self, plain: socket.socket, context: ssl.SSLContext, seconds: float) -> None:
        self.plain, self._lock = plain, threading.Lock()
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self.getpeercert = self._tls.getpeercert
        deadline = time.monotonic() + seconds
        plain.settimeout(seconds)
        while not self._shake_hands():
            plain.settimeout(max(deadline - time.monotonic(), 1e-3))
            if time.monotonic() > deadline:
                raise TimeoutError("timed out")
            if not self._fill():
                raise ConnectionAbortedError("it hung up")

    def __getattr__(self, name: str) -> Any:
        return getattr(self.plain, name)

    def recv(self, size: int) -> bytes:
        while True:
            try:
                with self._lock:
                    return self._tls.read(size)
            except ssl.SSLWantReadError:
                if not self._fill():
                    return b""
            except ssl.SSLError:
                return b""

    def sendall(self, data: bytes) -> None:
        self.plain.sendall(self.encrypt(data))

    def encrypt(self, data: bytes | bytearray) -> bytes:
        with self._lock:
            if data:
                self._tls.write(data)
            return self._outgoing.read()

    def decrypt(self, records: bytes) -> bytes:
        """All that can be read once these bytes have arrived too. It does not block."""
        self._incoming.write(records)
        parts = []
        with suppress(ssl.SSLWantReadError):
            while part := self._tls.read(_CHUNK):
                parts.append(part)
        return b"".join(parts)

    def _shake_hands(self) -> bool:
        try:
            self._tls.do_handshake()
        except ssl.SSLWantReadError:
            return False
        finally:
            with suppress(OSError):  # after a failure, this tells the switch why
                self.plain.sendall(self._outgoing.read())
        return True

    def _fill(self) -> bool:
        data = self.plain.recv(_CHUNK)
        with self._lock:
            self._incoming.write(data)
        return bool(data)
