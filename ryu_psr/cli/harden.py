"""`ryu-psr harden`."""

import sys
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from ryu_psr.cli.options import Json, Method, Seed, TimeLimit, naming, read_network
from ryu_psr.cli.output import print_json, print_line, print_table, print_warnings
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.saving import Force, write_file
from ryu_psr.model import InputError, Network
from ryu_psr.model.dependencies import Dependencies
from ryu_psr.model.hardening import Assessment, Hardening, Survivability
from ryu_psr.model.words import counted, listed


def harden(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A dependency file, or a network file.")
    ],
    damage_file: Annotated[
        Path | None,
        typer.Argument(metavar="DAMAGE", help="Show the cascade when its switches fail."),
    ] = None,
    fail: Annotated[
        list[str] | None,
        typer.Option(metavar="NODE", help="Show the cascade when it fails. May be repeated."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the hardened layers as a dependency file."
        ),
    ] = None,
    force: Force = False,
    method: Method = "fast",
    cycle_length: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The most nodes in a cycle that delta-h closes: 2 (default), 4 or 6."
        ),
    ] = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Move supports between two layers, to withstand cascades.

    Survivability is the fewest failures that bring every node down. The relocations come in an
    order that keeps every node supported. In a network file, switches depend on the controllers
    that place would choose, and controllers on the switches that host them.
    """
    from ryu_psr.files.dependencies import dependency_file
    from ryu_psr.planning import hardening

    if cycle_length is not None and method != "delta-h":
        raise InputError("--cycle-length: applies only to --method delta-h")
    graph, network = _read(file, time_limit, seed)
    failed = _find(fail or [], graph)
    if damage_file:
        failed += [graph.index[name] for name in _failed_switches(damage_file, network)]

    @cache
    @naming(cycle_length="--cycle-length")
    def plan() -> Hardening:
        return hardening.harden(
            graph,
            failed=failed,
            cycle_length=2 if cycle_length is None else cycle_length,
            method=method,
            time_limit=time_limit,
            seed=seed,
        )

    if output:
        # This refuses an existing file before it plans. Standard output holds only the result.
        with redirect_stdout(sys.stderr):
            write_file(lambda: dependency_file(plan().after.graph), output, force)
    with showing_progress():
        result = plan()
    if as_json:
        print_json(result.to_dict())
    else:
        _print_hardening(result)


def _read(path: Path, time_limit: float | None, seed: int) -> tuple[Dependencies, Network]:
    from ryu_psr.files.dependencies import holds_dependencies, read_dependencies
    from ryu_psr.files.document import Document
    from ryu_psr.planning import place_controllers
    from ryu_psr.planning.hardening.deriving import dependencies_of, stand_in

    document = Document.open(path)
    if holds_dependencies(document):
        graph = read_dependencies(document, all_supported=True)
        return graph, stand_in(graph)
    network = read_network(path)
    if not network.substrate.switches:
        raise InputError(f"{path}: has no switches, so there is nothing to harden")
    with showing_progress():
        sites = place_controllers(network, time_limit=time_limit, seed=seed)
    print_warnings(f"the placement of controllers falls short: {each}" for each in sites.unmet)
    return dependencies_of(network.substrate, sites), network


def _failed_switches(path: Path, network: Network) -> list[str]:
    from ryu_psr.files import load_damage

    damage = load_damage(path, network)
    if damage.links or damage.datacenters:
        print_warnings([f"{path}: only switches start a cascade, not links or datacenters"])
    return [network.substrate.switches[number].name for number in damage.switches]


def _find(names: list[str], graph: Dependencies) -> list[int]:
    from ryu_psr.files.document import Document
    from ryu_psr.files.tree import tidy

    document = Document({})
    found = [(document.top / "--fail").find("node", tidy(name), graph.index) for name in names]
    document.finish()
    return [node for node in found if node is not None]


def _print_hardening(result: Hardening) -> None:
    graph, both = result.before.graph, (result.before, result.after)
    if steps := [(str(n), *graph.names(each)) for n, each in enumerate(result.relocations, 1)]:
        print_table(("Step", "Supporter", "From", "To"), steps, numeric={"Step"})
        print_line("")
    rows: list[list[str | list[str]]] = [
        ["Survivability", *(_between(each.survivability) for each in both)],
        ["Fatal together", *(listed(graph.names(each.survivability.fatal), 4) for each in both)],
        ["Most lost to one failure", *(str(each.worst_cascade) for each in both)],
        ["Mean lost to one failure", *(f"{each.mean_cascade:.2f}" for each in both)],
    ]
    if result.before.cascade:
        rows.append(["Cascade", *map(_waves, both)])
    print_table(("", "Before", "After"), rows)
    print_line("")
    proof = "proven optimal" if result.optimal else f"at best {result.bound}"
    print_line(
        f"{counted(len(steps), 'relocation')}. Survivability {_between(both[1].survivability)} "
        f"({result.method}, {proof}, {result.seconds:.3f} s)."
    )


def _between(bounds: Survivability) -> str:
    return str(bounds.at_least) if bounds.proven else f"{bounds.at_least} to {bounds.at_most}"


def _waves(assessment: Assessment) -> list[str]:
    graph, waves = assessment.graph, assessment.cascade
    lines = ["then " * bool(n) + listed(graph.names(wave), 4) for n, wave in enumerate(waves)]
    return [*lines, f"{sum(map(len, waves))} of {len(graph.nodes)} down"]
