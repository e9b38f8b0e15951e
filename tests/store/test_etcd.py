"""Against a real etcd, in the lab's namespaces."""

from contextlib import closing

import pytest
import trustme

from ryu_psr.lab.cluster import Etcd
from ryu_psr.model import EtcdAccess
from ryu_psr.store import StoreError, open_store
from ryu_psr.store.etcd import begin_term
from ryu_psr.store.gateway import Gateway
from tests import networks as make
from tests.lab.programs import python, succeeds
from tests.simulation import Simulation, with_hosts

pytestmark = pytest.mark.lab

URL = Etcd.url


@pytest.fixture
def etcd():
    with Etcd(), closing(Gateway(URL, EtcdAccess(), timeout=30)) as gateway:
        yield gateway


def test_changes_beyond_etcds_limits_are_stored_and_leave_no_piece_behind(etcd):
    texts = {f"slice/é {n}": "x" * 3000 for n in range(700)} | {
        "requested": "ü" * 2_000_000,
        "e": "",
    }
    open_store(URL).save(texts, durable=True)
    revision = etcd.get("term")[1]["mod_revision"]
    etcd.post("kv/compaction", {"revision": int(revision) + 2})
    store = open_store(URL)
    assert store.load() == texts
    store.save({"requested": "y" * 300_000}, durable=True)
    assert (store.load()["requested"], len(list(etcd.under("pieces")))) == ("y" * 300_000, 2)
    store.save(dict.fromkeys(texts), durable=True)
    assert (store.load(), list(etcd.under("pieces"))) == ({}, [])


def test_an_earlier_term_cannot_write(etcd):
    old, new = open_store(URL), open_store(URL)
    new.save({"k": "new"}, durable=True)
    with pytest.raises(StoreError, match="another instance has taken over"):
        old.save({"k": "old"}, durable=True)
    assert new.load() == {"k": "new"}


def test_terms_grow_even_when_etcd_is_wiped(etcd, monkeypatch):
    monkeypatch.setattr("ryu_psr.store.etcd.time.time", lambda: 1000)
    assert [begin_term(etcd).number for _ in range(2)] == [1000, 1001]
    etcd.change([], [etcd.delete("term")])
    monkeypatch.undo()
    assert begin_term(etcd).number > 1001


def test_a_store_that_is_newer_in_use_or_away_is_refused(etcd):
    etcd.change([], [etcd.put("planner", b"[]")])
    with pytest.raises(StoreError, match="in use by a controller"):
        open_store(URL)
    etcd.change([], [etcd.put("version", b"2")])
    with pytest.raises(StoreError, match="format 2 is newer"):
        open_store(URL)
    with pytest.raises(StoreError, match="unreachable: Connection refused"):
        open_store("etcd://127.0.0.1:9/x")
    assert open_store("etcd://127.0.0.1:9,127.0.0.1:2379/other").load() == {}


def test_the_state_goes_to_etcd_and_back(etcd, tmp_path):
    network = make.network(make.substrate([(0, 1)]), make.slice_of([0, 1], [(0, 1)]))
    texts, there, back = (
        Simulation(with_hosts(network)).stored,
        tmp_path / "a.db",
        tmp_path / "b.db",
    )
    with closing(open_store(str(there))) as store:
        store.save(texts, durable=True)
    succeeds("-m", "ryu_psr", "copy-state", there, URL)
    again = python("-m", "ryu_psr", "copy-state", there, URL)
    assert (again.returncode, "--force" in again.stderr) == (2, True)
    succeeds("-m", "ryu_psr", "copy-state", URL, back)
    with closing(open_store(str(back))) as store:
        assert store.load() == texts


def test_tls_with_a_client_certificate(tmp_path):
    authority, files = trustme.CA(), {n: str(tmp_path / n) for n in ("ca", "server", "client")}
    authority.cert_pem.write_to_path(files["ca"])
    for name in "server", "client":
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(files[name])
    flags = "--cert-file", files["server"], "--key-file", files["server"], "--client-cert-auth"
    with Etcd(*flags, "--trusted-ca-file", files["ca"], scheme="https"):
        assert open_store(URL, EtcdAccess(files["ca"], files["client"])).load() == {}
        for access in EtcdAccess(files["ca"]), EtcdAccess(cert_file=files["client"]), EtcdAccess():
            with pytest.raises(StoreError, match="unreachable"):
                open_store(URL, access)


def test_credentials_are_shown_again_after_etcd_restarts(tmp_path):
    with Etcd() as server:
        admin = Gateway(URL, EtcdAccess(), timeout=30)
        admin.post("auth/user/add", {"name": "root", "password": "sesame"})
        admin.post("auth/user/grant", {"user": "root", "role": "root"})
        admin.post("auth/enable", {})
        password = tmp_path / "password"
        password.write_text("wrong\n")
        for access in EtcdAccess(), EtcdAccess(user="root", password_file=str(password)):
            with pytest.raises(StoreError, match="etcd refuses"):
                open_store(URL, access)
        password.write_text("sesame\n")
        store = open_store(URL, EtcdAccess(user="root", password_file=str(password)))
        server.stop()
        server.start()
        store.save({"k": "v"}, durable=True)
        assert store.load() == {"k": "v"}


def test_a_write_that_arrives_late_does_not_undo_a_later_one(etcd, monkeypatch):
    store, post, sent = open_store(URL), Gateway.post, []
    monkeypatch.setattr(
        Gateway, "post", lambda self, *asked: sent.append(asked) or post(self, *asked)
    )
    store.save({"k": "first"}, durable=True)
    store.save({"k": "second"}, durable=True)
    assert not etcd.post(*sent[0]).get("succeeded")
    assert store.load() == {"k": "second"}


def test_a_term_from_before_a_wipe_cannot_write():
    with Etcd():
        old = open_store(URL)
    with Etcd():
        begin_term(Gateway(URL, EtcdAccess(), timeout=30), least=2**34)
        with pytest.raises(StoreError, match="taken over"):
            old.save({"k": "old"}, durable=True)
