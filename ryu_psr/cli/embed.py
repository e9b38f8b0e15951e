"""`ryu-psr embed`."""

from ryu_psr.cli.options import Json, Method, NetworkFile, Seed, TimeLimit, read_network
from ryu_psr.cli.progress import showing_progress
from ryu_psr.cli.result import finish


def embed(
    network_file: NetworkFile,
    method: Method = "fast",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Place the slices of a network on its switches and links.

    Exits with 1 if a slice is rejected.
    """
    from ryu_psr import planning

    network = read_network(network_file)
    with showing_progress():
        result = planning.embed(network, method=method, time_limit=time_limit, seed=seed)
    finish(result, as_json=as_json)
