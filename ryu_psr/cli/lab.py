"""`ryu-psr lab`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ryu_psr.cli.options import NetworkFile
from ryu_psr.cli.output import print_line, print_problems, print_warnings, tally
from ryu_psr.model.words import counted

if TYPE_CHECKING:
    from ryu_psr.lab import Lab
    from ryu_psr.model import Network


class Datapath(StrEnum):
    USER = "user"
    KERNEL = "kernel"


DatapathOption = Annotated[
    Datapath, typer.Option(help="Where Open vSwitch forwards; kernel needs its module.")
]


Controllers = Annotated[
    int, typer.Option(min=1, max=9, metavar="N", help="More than one runs a cluster, with etcd.")
]

DashboardPort = Annotated[
    int,
    typer.Option(
        min=0, max=65535, metavar="PORT", help="The dashboard's, on 127.0.0.1; 0 takes a free one."
    ),
]


def lab(
    network_file: NetworkFile,
    datapath: DatapathOption = Datapath.USER,
    controllers: Controllers = 1,
    dashboard_port: DashboardPort = 0,
) -> None:
    """Run a network on Mininet with the controller, its dashboard and the Mininet prompt."""
    with running_lab(network_file, datapath, print_line, controllers, dashboard_port) as running:
        print_line(f"{tally(running.slices())}.")
        open_prompt(running)


def open_prompt(running: "Lab") -> None:
    print_line("Break things with cut, black_hole and kill; undo that with mend and revive.")
    print_line("Look with slices, reaches, log and nodes. `help cut` tells more; exit leaves.")
    running.prompt()


@contextmanager
def running_lab(
    path: Path,
    datapath: Datapath,
    say: Callable[[str], None],
    controllers: int,
    dashboard_port: int | None,
) -> Iterator["Lab"]:
    """A lab whose troubles end the command with a message and status 1."""
    from ryu_psr.files import load_network
    from ryu_psr.lab import Lab, LabError
    from ryu_psr.lab.cluster import Cluster
    from ryu_psr.lab.controller import Controller
    from ryu_psr.lab.isolation import isolate
    from ryu_psr.lab.relay import relay_to

    try:
        # A bad file is reported before sudo can ask for a password. Nothing else is printed
        # before `isolate`, because the command starts again there.
        network = load_network(path)
        sites = _sites(network, controllers) if controllers > 1 else []
        controller = Cluster(path, sites) if sites else Controller(path)
        unstarted = Lab(path, controller=controller, datapath=datapath.value)
        isolate(listen=dashboard_port)
        url = relay_to(controller.api.addresses)
        print_warnings(network.warnings)
        switches = counted(len(network.substrate.switches), "switch", "switches")
        who = f"etcd, controllers at {', '.join(sites)}," if sites else "the controller"
        say(f"Starting {who} and {switches} in Mininet.")
        with unstarted as running:
            if url:
                say(f"The dashboard is at {url}")
            yield running
    except (LabError, TimeoutError) as error:
        print_problems(str(error).splitlines())
        raise typer.Exit(1) from None


def _sites(network: "Network", count: int) -> list[str]:
    """Those of the placement, and any other switches if it needs fewer."""
    from ryu_psr.planning import place_controllers

    placed = place_controllers(network, controllers=count).controllers
    others = network.settings.placement.sites or network.substrate.switch_index
    return list(dict.fromkeys([*placed, *others]))[:count]
