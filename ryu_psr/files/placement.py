"""The `controller.placement` section."""

from collections.abc import Sequence

from ryu_psr.files.document import Place
from ryu_psr.files.names import Names
from ryu_psr.files.schema import PlacementEntry
from ryu_psr.model.settings import PlacementSettings


def build_placement(entry: PlacementEntry, names: Names, place: Place) -> PlacementSettings:
    given = entry.given()
    if entry.sites is not None:
        given["sites"] = _switches(entry.sites, names, place / "sites")
    if entry.clusters is not None:
        if not entry.clusters:
            (place / "clusters").error("is empty; list some clusters, or leave the key out")
        given["clusters"] = tuple(
            _switches(cluster or (), names, place / "clusters" / number)
            for number, cluster in enumerate(entry.clusters)
        )
    wishes = PlacementSettings(**given)
    if not (place / "sites").broken:
        for key, cause in wishes.conflicts():
            (place / key).error(cause)
    return wishes


def _switches(listed: Sequence[str], names: Names, place: Place) -> tuple[str, ...]:
    if not listed:
        place.error("is empty; expected one or more switches")
    for index, name in enumerate(listed):
        names.switch(name, place.item(index))
    return tuple(dict.fromkeys(listed))
