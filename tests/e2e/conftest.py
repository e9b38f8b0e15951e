import pytest

from ryu_psr import Lab
from ryu_psr.lab.controller import Controller
from tests.openflow.running import NETWORK


@pytest.fixture(scope="module")
def controller():
    return Controller(NETWORK)


@pytest.fixture(scope="module")
def lab(controller):
    with Lab(NETWORK, controller=controller) as running:
        yield running
