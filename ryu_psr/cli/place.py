"""`ryu-psr place`."""

from typing import Annotated

import typer

from ryu_psr.cli.options import Json, Method, NetworkFile, Seed, TimeLimit, read_network
from ryu_psr.cli.output import print_json, print_line, print_table
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.saving import Report, check_writable, write_text
from ryu_psr.model import Network, Sites
from ryu_psr.model.settings import Clustering
from ryu_psr.model.words import counted, listed

_BACKUPS_SHOWN = 3


def place(
    network_file: NetworkFile,
    clustering: Annotated[
        Clustering | None,
        typer.Option(
            help="How to draw clusters: trees of some hops (the default), fundamental cycles, "
            "or the switches nearest to each site."
        ),
    ] = None,
    hops: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="How far a tree reaches; 2 by default.")
    ] = None,
    cluster: Annotated[
        list[str] | None,
        typer.Option(metavar="SWITCH,...", help="A cluster of your own. May be repeated."),
    ] = None,
    controllers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Merge clusters until there are at most so many."),
    ] = None,
    sites: Annotated[
        str | None, typer.Option(metavar="SWITCH,...", help="Where controllers may sit.")
    ] = None,
    max_delay_ms: Annotated[
        float | None,
        typer.Option(metavar="MS", help="The most delay from a switch to its controller."),
    ] = None,
    report: Report = None,
    method: Method = "fast",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Choose where the controllers sit, and which switches each serves.

    The options override the network file's controller.placement. Exits with 1 if a switch is too
    far from its controller, or cannot reach one.
    """
    from ryu_psr import planning

    network = read_network(network_file)
    check_writable(report)
    with showing_progress():
        result = planning.place_controllers(
            network,
            clusters=[_names(text, network) for text in cluster] if cluster else None,
            clustering=clustering,
            hops=hops,
            controllers=controllers,
            sites=None if sites is None else _names(sites, network),
            max_delay_ms=max_delay_ms,
            method=method,
            time_limit=time_limit,
            seed=seed,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        _print_sites(result)
    if report:
        from ryu_psr.report.sites import sites_page

        write_text(report, sites_page(result, network.substrate, network_file.name))
    raise typer.Exit(1 if result.unmet else 0)


def _names(text: str, network: Network) -> list[str]:
    """The names between commas. A switch such as `Washington, DC` may have one of its own."""
    names, words = [], text.split(",")
    while words:
        joined = (",".join(words[:end]).strip() for end in range(len(words), 1, -1))
        name = next((n for n in joined if n in network.substrate.switch_index), words[0].strip())
        names.append(name)
        words = words[name.count(",") + 1 :]
    return [name for name in names if name]


def _print_sites(result: Sites) -> None:
    clusters = [
        (str(number), c.leader + " (outside)" * (c.leader not in c.switches), ", ".join(c.switches))
        for number, c in enumerate(result.led, 1)
    ]
    homes = [
        (name, home.site, _delay(home.delay_ms), listed(home.backups, _BACKUPS_SHOWN))
        for name, home in result.homes.items()
    ]
    peers = [(*pair.between, _delay(pair.delay_ms)) for pair in result.peerings]
    for headers, rows in (
        (("Cluster", "Leader", "Members"), clusters),
        (("Switch", "Home", "Delay ms", "Backups"), homes),
        (("Controller", "Peer", "Delay ms"), peers),
    ):
        if rows:
            print_table(headers, rows, numeric={"Delay ms"})
            print_line("")
    for shortfall in result.unmet:
        print_line(f"Not met: {shortfall}.")
    proof = "proven optimal" if result.optimal else f"at least {result.bound:g}"
    print_line(
        f"{counted(len(result.controllers), 'controller')} for "
        f"{counted(len(result.led), 'cluster')}. "
        f"Worst delay from a switch: {result.worst_delay_ms:g} ms."
    )
    print_line(f"Cost {result.cost} ({result.method}, {proof}, {result.seconds:.3f} s).")


def _delay(delay_ms: float | None) -> str:
    return "no path" if delay_ms is None else f"{delay_ms:.2f}"
