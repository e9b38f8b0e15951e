"""Scalars mean what was written, whatever YAML would make of them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ryu_psr.files import values
from ryu_psr.files.tree import Bare


def switches(entries):
    return f"version: 1\nsubstrate:\n  switches: {{{entries}}}\n"


@pytest.mark.parametrize("name", ["no", "on", "010", "1e3", "1.10", "null", "2024-01-01", "0x1f"])
def test_a_switch_keeps_its_name(load, name):
    network = load(switches(f"{name}: {{}}, b: {{}}") + f"  links: [{{between: [{name}, b]}}]")
    assert network.substrate.links[0].name == f"{name}--b"


@pytest.mark.parametrize(
    ("written", "dpid"),
    [
        ("010", 10),
        ("0x10", 16),
        ("0000000000000010", 16),
        ("10:00:00:00:00:00:00:59", 0x1000000000000059),
        ("1234567890123456", 1234567890123456),
        ('"1234567890123456"', 0x1234567890123456),
        ("00000000000001e3", 0x1E3),
        ("18446744073709551615", 2**64 - 1),
    ],
)
def test_dpid_forms(load, written, dpid):
    assert load(switches(f"a: {{dpid: {written}}}")).substrate.switches[0].dpid == dpid


@given(st.integers(0, 2**64 - 1))
def test_every_dpid_survives_every_form(dpid):
    forms = [dpid, Bare(dpid), Bare(hex(dpid)), f"{dpid:016X}", dpid.to_bytes(8).hex(":")]
    assert {values.dpid(form) for form in forms} == {dpid}


def test_a_missing_dpid_is_the_number_in_the_name_if_free_and_else_a_stable_hash(load):
    def dpids(entries):
        return {switch.name: switch.dpid for switch in load(switches(entries)).substrate.switches}

    found = dpids("s7: {}, s2: {}, core: {dpid: 2}, s0: {}, edge: {}")
    assert (found["s7"], found["core"]) == (7, 2)
    assert len(set(found.values()) - {0}) == 5
    assert found["edge"] == dpids("edge: {}")["edge"] == 0x0BA575736391


@pytest.mark.parametrize(
    ("written", "mbit"),
    [("010", 10), ("1e3", 1000), ("100m", 100), ("10Gbps", 1e4), ("1 Tb/s", 1e6), ("500bps", 5e-4)],
)
def test_bandwidth_units(written, mbit):
    assert values.bandwidth(written) == mbit


@pytest.mark.parametrize(
    ("read", "bad"),
    [
        (values.number, ["-1", ".nan", math.nan, math.inf, "1e999", 10**400, "1,5", True, [1]]),
        (values.bandwidth, ["-1G", "100MB", "1GB/s", "fast", "G", "1e12T"]),
        (values.capacity, [math.nan, "-.inf"]),
        (values.count, ["1.5"]),
        (values.flag, ["maybe", 2]),
        (values.dpid, [-1, 2**64, "0x" + "f" * 17, "1a", "1.0", "00:" * 8 + "zz", True]),
        (values.name, ["", " ", "a\x1b[2J", "a\nb", "\ud800", "x" * 256, False, 1.5]),
        (values.address, ["8080", "host", "::1:80", "[nope]:80", "h:65536", "300.0.0.1:80", 80]),
        (values.pair, [["a"], ["a", "a"], ["a", "b", "c"], "ab"]),
    ],
)
def test_bad_values_are_refused(read, bad):
    for value in bad:
        with pytest.raises(ValueError, match=r"\w+ \w+"):
            read(value)
