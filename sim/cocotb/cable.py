"""What the benches of the two boards share: the card's settings, and frames that Scapy builds and checks."""

import struct

from scapy.layers.inet import IP, TCP, UDP
from scapy.layers.l2 import Dot1Q, Ether

ID, STATUS, LEASE, COMMIT, STORE, BIND, DATA0 = 0, 0x1C, 0x28, 0x2C, 0x30, 0x38, 0x40
WIRE_ID, SESSION, REWRITES, TALLIES = 0x100, 0x140, 0x154, 0x180
RULINGS_NEWEST = 0x1D4
FIRM, EXCHANGE = "192.0.2.10", "198.51.100.1"
LINK = {"src": "02:00:00:00:00:01", "dst": "02:00:00:00:00:02"}


def limits(low, high):
    """The writes that open slot 1."""
    words = [low, 0, high, 0, 0b111]
    return [*((DATA0 + 4 * place, word) for place, word in enumerate(words)), (STORE, 1), (COMMIT, 0)]


# Security id 0, whose bucket is 0 whatever the hash, gets slot 1, with limits of 100 and 200.
SETTINGS = [
    *limits(100, 200),
    (DATA0, 0),
    (DATA0 + 4, 1),
    (DATA0 + 8, 0),
    (BIND, 0),
    (LEASE, 100_000),
    (SESSION, 0xC000020A),
    (SESSION + 4, 0xC6336401),
    (SESSION + 8, 9000),
    (REWRITES, 100),
]


def order(price):
    """A buy with no stop price."""
    return struct.pack("<6HqIIB", 128, 0xCAFE, 116, 514, 8, 9, price, 1, 0, 1).ljust(128, b"\0")


def segment(offset, payload, flags="A"):
    tcp = TCP(sport=40_000, dport=9000, seq=1000 + offset, flags=flags)
    return bytes(Ether(**LINK) / Dot1Q(vlan=7) / IP(src=FIRM, dst=EXCHANGE) / tcp / payload).ljust(60, b"\0")


def datagram(length):
    payload = bytes((length + at) % 251 for at in range(length - 42))
    return bytes(Ether(**LINK) / IP(src=EXCHANGE, dst="233.252.0.1") / UDP(sport=5, dport=319) / payload)


def checked_payload(frame):
    packet = Ether(bytes(frame))
    stated = packet[TCP].chksum
    del packet[TCP].chksum
    assert Ether(bytes(packet))[TCP].chksum == stated
    return bytes(packet[TCP].payload)


# A SYN, an order that passes, one that is refused, and one that is refused and cut inside its changed bytes.
SEGMENTS = [
    segment(-1, b"", "S"),
    segment(0, order(200)),
    segment(128, order(201)),
    segment(256, order(99)[:119]),
    segment(375, order(99)[119:]),
]


def check_session(frames):
    """They are SEGMENTS, as the exchange gets them."""
    assert frames[:2] == SEGMENTS[:2]
    stream = b"".join(checked_payload(frame) for frame in frames[2:])
    whole, cut = bytearray(order(201)), bytearray(order(99))
    whole[114:122] = stream[114:116] + bytes([0xFF, 0x7F, 1, 0, 0, 6])
    cut[121] = 6
    assert stream == whole + cut
