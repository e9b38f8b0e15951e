import socket
from types import SimpleNamespace

from ryu_psr.instances import link
from ryu_psr.instances.election import Seat
from ryu_psr.instances.follower import Follower


def test_a_new_planner_is_dialled_while_the_old_one_still_owes_its_greeting(monkeypatch):
    monkeypatch.setattr(link, "SILENCE", 1000)
    election = SimpleNamespace(planner=None, error=None)
    Follower("c", election, post=lambda _: None).start(is_ours=lambda seat: seat.site == "c")
    greeted = []
    for site in "a", "b":
        with socket.create_server(("127.0.0.1", 0)) as server:
            server.settimeout(30)
            election.planner = Seat(site, *server.getsockname(), "00")
            greeted.append(server.accept()[0])
    election.planner = Seat("c", "", 0, "")
    for connection in greeted:
        with connection:
            assert connection.recv(len(link.PROTOCOL)) == link.PROTOCOL
