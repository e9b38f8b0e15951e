"""The dependency file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ryu_psr.files.document import VERSION, Document, Place, Source
from ryu_psr.files.schema import ClusterEntry, DependencyFile, MemberEntry
from ryu_psr.files.shape import validate
from ryu_psr.files.values import shown
from ryu_psr.model.dependencies import Dependencies, Layer, Member, Support
from ryu_psr.model.result import plain

# A function is software: it comes back with its host, and the host is what counts.
_USUAL_AMOUNT = {Layer.FUNCTIONS: 0, Layer.INFRASTRUCTURE: 1}


def load_dependencies(source: Source) -> Dependencies:
    """Read two layers from a YAML or JSON file, or from a mapping of the same shape.

    Raises InputError with every problem found.

    >>> load_dependencies({
    ...     "version": 1,
    ...     "functions": {"c1": {"supported_by": ["s1"]}},
    ...     "infrastructure": {"s1": {"supported_by": ["c1"]}, "s2": {"supported_by": ["c1"]}},
    ... })
    <Dependencies: 3 nodes, 3 supports>
    """
    return read_dependencies(Document.open(source))


def holds_dependencies(document: Document) -> bool:
    """Whether `document` is meant as a dependency file, and not as a network file."""
    return "substrate" not in document.root and any(layer in document.root for layer in Layer)


def read_dependencies(document: Document, *, all_supported: bool = False) -> Dependencies:
    """With `all_supported`, a node without a supporter is an error."""
    file, top = validate(document, DependencyFile), document.top
    clusters = _Clusters(file.clusters, top / "clusters")
    nodes: list[Member] = []
    written: list[tuple[list[str], Place]] = []
    for layer in Layer:
        entries: Mapping[str, MemberEntry] = getattr(file, layer)
        if not entries:
            (top / layer.value).error("missing; each of the two layers needs a node")
        for name, entry in entries.items():
            place = top / layer.value / name
            if layer == Layer.INFRASTRUCTURE and name in file.functions:
                place.error("a function has this name too")
                continue
            if all_supported and not entry.supported_by:
                (place / "supported_by").error("missing; a node without a supporter never works")
            nodes.append(_member(name, layer, entry, clusters, place))
            written.append((entry.supported_by, place / "supported_by"))
    # Where a layer could not be read, a name that is not found may be one of its nodes.
    known = _Nodes(nodes, complete=bool(file.functions and file.infrastructure))
    supports = [s for node, each in enumerate(written) for s in known.supports(node, *each)]
    for supporter, node in supports:
        giver, taker = nodes[supporter], nodes[node]
        if not giver.allows(taker) and taker.cluster in clusters.known:
            written[node][1].error(
                f"{shown(giver.name)} may not support the cluster {shown(taker.cluster)}"
            )
    links = tuple(known.links(file.links, top / "links"))
    document.finish()
    return Dependencies(tuple(nodes), tuple(supports), links)


def dependency_file(graph: Dependencies) -> dict[str, Any]:
    """`graph` as the file writes it."""
    file: dict[str, Any] = {"version": VERSION}
    named = {name for node in graph.nodes for name in (node.cluster, *(node.may_support or ()))}
    if clusters := sorted(named - {""}):
        file["clusters"] = {name: {} for name in clusters}
    for node, supporters in zip(graph.nodes, graph.supporters, strict=True):
        entry: dict[str, Any] = {"supported_by": graph.names(supporters)}
        if node.cluster:
            entry["cluster"] = node.cluster
        if node.may_support is not None:
            entry["may_support"] = sorted(node.may_support)
        for key in "utility", "effort":
            if (amount := getattr(node, key)) != _USUAL_AMOUNT[node.layer]:
                entry[key] = plain(amount)
        file.setdefault(node.layer.value, {})[node.name] = entry
    return file | ({"links": [graph.names(ends) for ends in graph.links]} if graph.links else {})


class _Clusters:
    def __init__(self, entries: Mapping[str, ClusterEntry], place: Place) -> None:
        self.known = {name: number for number, name in enumerate(entries)}
        self._readable = not place.broken
        self.may_support = {
            name: self.listed(entry.may_support, place / name / "may_support")
            for name, entry in entries.items()
        }

    def check(self, name: str, place: Place) -> None:
        if self._readable:
            place.find("cluster", name, self.known)

    def listed(self, names: Sequence[str] | None, place: Place) -> frozenset[str] | None:
        """None stands for every cluster. So does a list with a mistake, or more would follow."""
        for index, name in enumerate(names or ()):
            self.check(name, place.item(index))
        return None if names is None or not self.known.keys() >= set(names) else frozenset(names)


def _member(name: str, layer: Layer, entry: MemberEntry, known: _Clusters, place: Place) -> Member:
    if entry.cluster is not None:
        known.check(entry.cluster, place / "cluster")
    elif known.known:
        (place / "cluster").error("missing; where there are clusters, every node is in one")
    cluster, usual = entry.cluster or "", _USUAL_AMOUNT[layer]
    may_support = known.may_support.get(cluster)
    if entry.may_support is not None or (place / "may_support").broken:
        may_support = known.listed(entry.may_support, place / "may_support")
    if may_support is not None and not known.known:
        (place / "may_support").error("has no use without clusters")
    utility, effort = (usual if each is None else each for each in (entry.utility, entry.effort))
    return Member(name, layer, cluster, may_support, utility, effort)


class _Nodes:
    def __init__(self, nodes: Sequence[Member], *, complete: bool) -> None:
        self._nodes, self._complete = nodes, complete
        self._index = {node.name: number for number, node in enumerate(nodes)}

    def _find(self, name: str, place: Place) -> int | None:
        return place.find("node", name, self._index) if self._complete else self._index.get(name)

    def supports(self, node: int, names: Sequence[str], place: Place) -> Iterator[Support]:
        seen = set()
        for index, name in enumerate(names):
            if (supporter := self._find(name, here := place.item(index))) is None:
                continue
            if self._nodes[supporter].layer == self._nodes[node].layer:
                here.error(f"{shown(name)} is in the same layer; support comes from the other")
            elif supporter in seen:
                here.error(f"{shown(name)} is listed twice")
            else:
                seen.add(supporter)
                yield supporter, node

    def links(self, pairs: Sequence[tuple[str, str]], place: Place) -> Iterator[tuple[int, int]]:
        for index, pair in enumerate(pairs):
            a, b = (self._find(name, place / index) for name in pair)
            if a is None or b is None:
                continue
            if self._nodes[a].layer != self._nodes[b].layer:
                (place / index).error("joins the two layers; write that as supported_by")
            yield a, b
