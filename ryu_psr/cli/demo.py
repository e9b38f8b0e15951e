"""`ryu-psr demo`."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from ryu_psr.cli.lab import (
    Controllers,
    DashboardPort,
    Datapath,
    DatapathOption,
    open_prompt,
    running_lab,
)
from ryu_psr.cli.options import Json
from ryu_psr.cli.output import print_json, print_line, print_slices
from ryu_psr.model.words import parts


def demo(
    datapath: DatapathOption = Datapath.USER,
    controllers: Controllers = 1,
    stay: Annotated[
        bool, typer.Option("--stay", help="Serve the dashboard, and end at the Mininet prompt.")
    ] = False,
    dashboard_port: DashboardPort = 0,
    as_json: Json = False,
) -> None:
    """Break a 24-switch network under real traffic, and watch it heal.

    Needs Mininet and Open vSwitch. Exits with 1 if traffic does not come back as promised.
    """
    from ryu_psr.lab.demo import DISASTER, NETWORK, busiest_link, measure

    if stay and as_json:
        raise typer.BadParameter("--stay opens a prompt, so it cannot go with --json")
    if dashboard_port and not stay:
        raise typer.BadParameter("--dashboard-port needs --stay")
    say: Callable[[str], None] = (lambda _: None) if as_json else print_line
    failures: list[dict[str, Any]] = []

    def fail(failure: str, why: str, action: Callable[[], None]) -> None:
        say(f"{failure.capitalize()}, {why}.")
        failures.append({"failure": failure} | measure(lab, action))
        for line in _report(failures[-1]):
            say(line)

    with running_lab(NETWORK, datapath, say, controllers, dashboard_port if stay else None) as lab:
        slices = lab.slices()
        if not as_json:
            print_slices(slices)
        say("Each slice now carries a numbered UDP probe every millisecond.")
        say("")
        a, b = busiest_link(slices)
        fail(f"cut the link from {a} to {b}", "which is the busiest", lambda: lab.cut(a, b))
        home = lab.slices()["video"]["nodes"]["cache"]
        fail(f"kill switch {home}", "which holds the video cache", lambda: lab.kill(home))
        if controllers > 1:
            fail(
                "kill the controller that plans", "so that another takes over", lab.kill_controller
            )
        slices = lab.slices()
        if not as_json:
            print_slices(slices)
        say("Mend both. Then a storm takes a whole region, and the controller plans the repairs.")
        lab.mend(a, b)
        lab.revive(home)
        stages = []
        for stage in lab.disaster(DISASTER):
            stages.append(stage)
            for line in _stage_report(stage):
                say(line)

        kept = all(stage["carrying"] == stage["promised"] for stage in stages)
        healed = all(stream["flowing"] for failure in failures for stream in failure["streams"])
        say("")
        say("Every stage went as planned." if kept else "A stage did not go as planned.")
        say("All traffic came back." if healed else "Some traffic did not come back.")
        if stay:
            say("")
            say("The network and its dashboard stay up until you leave this prompt.")
            open_prompt(lab)

    if as_json:
        print_json({"healed": healed, "failures": failures, "slices": slices, "stages": stages})
    raise typer.Exit(0 if healed and kept else 1)


def _stage_report(stage: Mapping[str, Any]) -> list[str]:
    failed, carrying = stage["failed"], ", ".join(stage["carrying"]) or "no slice"
    work = f"repair {', '.join(parts(stage['repaired']))}"
    if not stage["stage"]:
        work = f"{len(failed['switches'])} switches and {len(failed['links'])} links are down"
    verdict = "as planned"
    if stage["carrying"] != stage["promised"]:
        verdict = f"BUT THE PLAN SAID {', '.join(stage['promised']) or 'none'}"
    return [f"  Stage {stage['stage']}: {work}", f"    packets pass in {carrying}, {verdict}"]


def _report(failure: Mapping[str, Any]) -> list[str]:
    lines = [f"  controller: {line}" for line in failure["log"]]
    for stream in failure["streams"]:
        if not stream["flowing"]:
            outcome = "DID NOT COME BACK"
        elif stream["lost"]:
            outcome = f"back after {stream['outage_ms']:.0f} ms"
        else:
            outcome = "no outage"
        lost = f"{stream['lost']} of {stream['sent']} probes lost"
        lines.append(
            f"  {stream['slice']:<11} {' > '.join(stream['between']):<22} {outcome:<18} {lost}"
        )
    return [*lines, ""]
