import queue
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ryu_psr.control.messages import Install
from ryu_psr.forwarding.rules import Action, Flow, Match
from ryu_psr.instances.link import Hello, Link

INSTALL = Install(1, 2, [Flow(Match(0, 1), (Action("output", 3),))], [], [])


def received(secret, *frames):
    """What the planner makes of these frames, from an instance with this secret."""
    heard = queue.Queue()
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as threads:
        dialled = socket.create_connection(server.getsockname())
        greeting = threads.submit(Link, server.accept()[0], b"secret", planner=True)
        follower, planner = Link(dialled, secret, planner=False), greeting.result()
        threads.submit(follower.run, lambda _: None)
        for frame in *frames, ["end"]:
            follower.send(frame)
        planner.run(lambda frame: planner.close() if frame == ["end"] else heard.put(frame))
    return list(heard.queue)


def test_messages_arrive_in_order():
    assert received(b"secret", [Hello("a")], [INSTALL] * 999) == [[Hello("a")], [INSTALL] * 999]


@pytest.mark.parametrize(("secret", "item"), [(b"wrong", Hello("a")), (b"secret", Path("x"))])
def test_a_wrong_secret_or_a_foreign_object_ends_the_connection(secret, item):
    assert received(secret, [item], [Hello("a")]) == []
