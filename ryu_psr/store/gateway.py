"""Requests to etcd, through whichever of its members answers."""

import base64
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import requests
from etcd3gw.client import Etcd3Client
from etcd3gw.exceptions import Etcd3Exception

from ryu_psr.model import EtcdAccess, EtcdUrl
from ryu_psr.store.base import StoreError

_PAGE = 256

Json = dict[str, Any]


class Gateway:
    """Keys are relative to the URL's prefix. Every method may raise StoreError."""

    def __init__(self, location: str, access: EtcdAccess, timeout: float) -> None:
        try:
            url = EtcdUrl.parse(location)
        except ValueError as error:
            raise StoreError(str(error)) from None
        self.location, self.members, self._prefix = location, url.members, f"/{url.prefix}/"
        self._session = session = requests.Session()
        session.trust_env = False  # nothing goes to the user's proxy
        for path in filter(None, (access.ca_file, access.cert_file, access.key_file)):
            _read(path)
        session.verify = access.ca_file or True
        if access.cert_file:
            session.cert = access.cert_file, access.key_file or access.cert_file
        scheme = "https" if access.ca_file or access.cert_file else "http"
        self._clients = [
            Etcd3Client(host, port, scheme, timeout=timeout, api_path="/v3/", session=session)
            for host, port in url.members
        ]
        password = _read(access.password_file).rstrip("\r\n") if access.password_file else ""
        self._login = {"name": access.user, "password": password} if access.user else None
        self._lock = threading.Lock()

    def post(self, route: str, request: Json) -> Json:
        with self._lock:
            for _ in self._clients:
                try:
                    return self._post(self._clients[0], route, request)
                except (Etcd3Exception, requests.RequestException) as error:
                    cause = _cause(error)
                    self._session.headers.pop("Authorization", None)
                    self._clients.append(self._clients.pop(0))
        raise StoreError(f"{self.location}: {cause}")

    def get(self, key: str) -> tuple[bytes, Json] | None:
        """The value, and etcd's own fields."""
        found = self.post("kv/range", {"key": self._key(key)}).get("kvs")
        return (base64.b64decode(found[0].get("value", "")), found[0]) if found else None

    def under(self, folder: str) -> Iterator[tuple[str, bytes]]:
        """Each key in a folder, without the folder, and its value."""
        start, skip = f"{folder}/", len(f"{self._prefix}{folder}/".encode())
        while True:
            span = {"key": self._key(start), "range_end": self._key(f"{folder}0")}
            page = self.post("kv/range", span | {"limit": _PAGE})
            for entry in page.get("kvs", ()):
                key = base64.b64decode(entry["key"])[skip:].decode(errors="replace")
                yield key, base64.b64decode(entry.get("value", ""))
            if not page.get("more"):
                return
            start = f"{folder}/{key}\0"

    def change(self, conditions: Sequence[Json], operations: Sequence[Json]) -> int | None:
        """Run `operations` if all `conditions` hold, and give the new revision."""
        answer = self.post("kv/txn", {"compare": list(conditions), "success": list(operations)})
        return int(answer["header"]["revision"]) if answer.get("succeeded") else None

    def at_revision(self, key: str, revision: int) -> Json:
        """A key that is absent has revision 0."""
        return {"key": self._key(key), "target": "MOD", "result": "EQUAL", "mod_revision": revision}

    def compares(self, key: str, result: Literal["EQUAL", "LESS"], value: bytes) -> Json:
        encoded = base64.b64encode(value).decode()
        return {"key": self._key(key), "target": "VALUE", "result": result, "value": encoded}

    def put(self, key: str, value: bytes, lease: int = 0) -> Json:
        fields = {"key": self._key(key), "value": base64.b64encode(value).decode(), "lease": lease}
        return {"request_put": fields}

    def delete(self, key: str, up_to: str | None = None) -> Json:
        span = {"range_end": self._key(up_to)} if up_to else {}
        return {"request_delete_range": {"key": self._key(key), **span}}

    def close(self) -> None:
        self._session.close()

    def _post(self, client: Etcd3Client, route: str, request: Json) -> Json:
        headers = self._session.headers
        if "Authorization" in headers:
            try:
                return dict(client.post(client.get_url(route), json=request))
            except Etcd3Exception as error:
                if "token" not in str(error.detail_text):  # it expires, and etcd may restart
                    raise
                del headers["Authorization"]
        if self._login:
            answer = client.post(client.get_url("auth/authenticate"), json=self._login)
            headers["Authorization"] = answer["token"]
        return dict(client.post(client.get_url(route), json=request))

    def _key(self, key: str) -> str:
        return base64.b64encode(f"{self._prefix}{key}".encode()).decode()


def _read(path: str) -> str:
    try:
        return Path(path).read_bytes().decode("utf-8-sig", errors="replace")
    except OSError as error:
        raise StoreError(f"controller.etcd: {path}: {error.strerror}") from None


def _cause(error: Exception) -> str:
    """The innermost reason. Those around it name objects and addresses that change each time."""
    text = str(getattr(error, "detail_text", "") or error)
    if '"etcdserver: ' in text:
        return "etcd refuses: " + text.split('"etcdserver: ')[1].split('"')[0]
    inner: BaseException = error
    while deeper := inner.__cause__ or inner.__context__:
        inner = deeper
    return f"etcd is unreachable: {getattr(inner, 'strerror', None) or str(inner)[:200].strip()}"
