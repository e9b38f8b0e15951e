"""How long a cluster of three takes to be in control again, on USnet.

python benchmarks/takeover.py [--trials 5]
"""

import argparse
import statistics
import time
from contextlib import suppress
from pathlib import Path

from ryu_psr import Lab
from ryu_psr.lab.cluster import Cluster
from ryu_psr.lab.system import LabError

NETWORK = Path(__file__).resolve().parents[1] / "configs/demo.yaml"
SITES = ["s6", "s13", "s21"]


def in_control(cluster: Cluster, sites: set[str]) -> bool:
    """Whether just these instances serve every switch, and the switches have confirmed all."""
    with suppress(LabError):
        instances = cluster.api.json("/api/v1/cluster")["instances"]
        if set(instances) == sites and all(each["switches"] for each in instances.values()):
            switches = cluster.api.json("/api/v1/topology")["switches"].values()
            return all(switch["connected"] for switch in switches) and cluster.api.ok("/readyz")
    return False


def trial(lab: Lab, cluster: Cluster, *, planner: bool, pause: bool) -> tuple[float, int]:
    """The seconds that a takeover took, and the probes that a slice lost over all of it."""
    lab.wait_until(lambda: in_control(cluster, set(SITES)))
    victim = next(site for site in SITES if (site == cluster.planner) == planner)
    with lab.stream("video", "studio", "viewers") as stream:
        start = time.monotonic()
        cluster.pause(victim) if pause else cluster.instances[victim].stop(kill=True)
        lab.wait_until(lambda: in_control(cluster, set(SITES) - {victim}))
        seconds = time.monotonic() - start
        cluster.pause(victim, paused=False) if pause else cluster.start()
        lab.wait_until(lambda: in_control(cluster, set(SITES)))
    return seconds, stream.lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5)
    trials = parser.parse_args().trials
    cluster = Cluster(NETWORK, SITES)
    with Lab(NETWORK, controller=cluster) as lab:
        print(f"{'Seconds to take over':<24}{'median':>8}{'most':>8}{'probes lost':>13}")
        for planner in False, True:
            for pause in False, True:
                runs = [trial(lab, cluster, planner=planner, pause=pause) for _ in range(trials)]
                seconds, lost = zip(*runs, strict=True)
                name = f"{'planner' if planner else 'master'} {'paused' if pause else 'killed'}"
                median, most = statistics.median(seconds), max(seconds)
                print(f"{name:<24}{median:>8.2f}{most:>8.2f}{sum(lost):>13}")


if __name__ == "__main__":
    main()
