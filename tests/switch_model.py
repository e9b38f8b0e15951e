"""An OpenFlow 1.3 switch that runs our rules, and is strict where real ones differ."""

from typing import NamedTuple

from ryu_psr.forwarding.rules import IN_PORT, Flow, Group, Meter

BROADCAST = 0xFFFFFFFFFFFF
IPV4 = 0x0800


class Frame(NamedTuple):
    dst: int
    src: int
    eth_type: int = IPV4
    payload: bytes = b""
    tags: tuple = ()  # (vid, pcp), outermost first
    meters: tuple = ()  # those that it has passed

    @classmethod
    def parse(cls, data):
        fields = (int.from_bytes(part) for part in (data[:6], data[6:12], data[12:14]))
        return cls(*fields, data[14:])

    def __bytes__(self):
        tags = b"".join(b"\x81\x00" + (pcp << 13 | vid).to_bytes(2) for vid, pcp in self.tags)
        header = self.dst.to_bytes(6) + self.src.to_bytes(6) + tags + self.eth_type.to_bytes(2)
        return header + self.payload


class SwitchModel:
    def __init__(self):
        self.rules = {}
        self.refuses = lambda rule: False
        self.live = lambda port: True

    def install(self, batch):
        """Apply a batch, and return the rules that it refused."""
        refused = []
        for rule in batch.remove:
            self.rules.pop(rule.slot, None)
        for rule in sorted([*batch.add, *batch.modify], key=_depth):
            if not isinstance(rule, Flow):
                assert (rule.slot in self.rules) == (rule in batch.modify), f"add or modify: {rule}"
            if self.refuses(rule) or not self.rules.keys() >= _names(rule):
                refused.append(rule)
            else:
                self.rules[rule.slot] = rule
        for rule in self.rules.values():
            assert self.rules.keys() >= _names(rule), f"a delete would take {rule} with it"
        return refused

    def receive(self, in_port, frame):
        """Every (port, frame) that comes out."""
        out, table, metadata = [], 0, 0
        while table is not None and (flow := self._lookup(table, in_port, metadata, frame)):
            if flow.meter is not None:
                frame = frame._replace(meters=(*frame.meters, self.rules["meter", flow.meter]))
            frame = self._apply(flow.actions, in_port, frame, out)
            metadata = metadata if flow.metadata is None else flow.metadata
            assert flow.goto is None or flow.goto > table
            table = flow.goto
        return out

    def count(self, kind=(Flow, Group, Meter)):
        return sum(isinstance(rule, kind) for rule in self.rules.values())

    def _lookup(self, table, in_port, metadata, frame):
        vid, pcp = frame.tags[0] if frame.tags else (0, None)
        vid = -1 if frame.tags and not vid else vid  # a priority tag is still a tag
        seen = in_port, vid, pcp, metadata, frame.eth_type, frame.src
        flows = [
            rule
            for rule in self.rules.values()
            if isinstance(rule, Flow)
            and rule.match.table == table
            and all(want in (None, have) for want, have in zip(rule.match[2:8], seen, strict=True))
            and rule.match.eth_dst in (None, frame.dst & rule.match.eth_dst_mask)
        ]
        flows.sort(key=lambda flow: -flow.match.priority)
        tie = len(flows) > 1 and flows[0].match.priority == flows[1].match.priority
        assert not tie, f"a switch may pick either of {flows[:2]}"
        return flows[0] if flows else None

    def _apply(self, actions, in_port, frame, out):
        for kind, value in actions:
            if kind == "output" and value != in_port:
                out.append((in_port if value == IN_PORT else value, frame))
            elif kind == "group":
                _, buckets, watch = self.rules["group", value]
                if watch:
                    buckets = [
                        b for b, port in zip(buckets, watch, strict=True) if self.live(port)
                    ][:1]
                for bucket in buckets:
                    assert len({action.kind for action in bucket}) == len(bucket), "an action set"
                    self._apply(bucket, in_port, frame, out)
            elif kind != "output":
                frame = frame._replace(tags=_retag(frame.tags, kind, value))
        return frame


def _retag(tags, kind, value):
    if kind == "push_vlan":
        assert not tags, "two tags do not fit"
        return ((0, 0),)
    (vid, pcp), *inner = tags
    top = {"pop_vlan": [], "vlan_vid": [(value, pcp)], "vlan_pcp": [(vid, value)]}[kind]
    return (*top, *inner)


def _depth(rule):
    return isinstance(rule, Flow), bool(_names(rule))


def _names(rule):
    """The groups and meters that a rule needs."""
    if isinstance(rule, Meter):
        return set()
    if isinstance(rule, Group):
        return {action for bucket in rule.buckets for action in bucket if action.kind == "group"}
    names = {("group", value) for kind, value in rule.actions if kind == "group"}
    return names if rule.meter is None else names | {("meter", rule.meter)}
