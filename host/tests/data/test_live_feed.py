"""Real captures, sent by tcpreplay over multicast, leave the server as their replay leaves the market.

They are sent inside a network namespace of the test's own, which has one cable and no route out.
The captures hold no definitions and no limits, so the test makes those up, in such a way that the real
quotes begin and end many locks.
"""

import csv
import random
import statistics
import struct
import subprocess
from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal
from xml.etree import ElementTree

import pytest
import sbe
from live import eventually, serving
from test_wire import encode

HERE = "192.0.2.1"
NETWORK = (
    "ip link add near type veth peer name far && ip link set near up && ip link set far up && "
    f'ip address add {HERE}/24 dev near && [ -z "$(ip route show default)" ] && exec "$@"'
)
HEADERS = 14 + 20 + 8


def read_frames(capture, folder):
    """Each frame, with its header in a classic pcap file."""
    subprocess.run(["tcprewrite", "-i", capture, "-o", folder / "plain.pcap"], check=True)
    data = (folder / "plain.pcap").read_bytes()
    frames, at = [], 24
    while at < len(data):
        end = at + 16 + struct.unpack_from("<I", data, at + 8)[0]
        frames.append(data[at:end])
        at = end
    return data[:24], frames


def packet(frame):
    return frame[16 + HEADERS :][: int.from_bytes(frame[16 + 38 : 16 + 40], "big") - 8]


def number(frame):
    return struct.unpack_from("<I", packet(frame))[0]


def messages(schema, frames):
    for rest in (packet(frame)[12:] for frame in {number(frame): frame for frame in frames}.values()):
        while rest:
            size = struct.unpack_from("<H", rest)[0]
            if struct.unpack_from("<H", rest, 4)[0] in (30, 32):
                yield schema.decode(rest[2:size]).value
            rest = rest[size:]


class Market:
    """What the outside codec finds: the best prices of each side in turn, and the status of each group."""

    def __init__(self, schema, frames):
        self.bests, self.statuses = defaultdict(lambda: {"Bid": [], "Offer": []}), {}
        for message in messages(schema, frames):
            if "SecurityGroup" in message and message["SecurityTradingStatus"] != "NoChange":
                self.statuses[message["SecurityGroup"]] = message["SecurityTradingStatus"]
            for entry in message.get("NoMDEntries", ()):
                if entry["MDPriceLevel"] == 1 and entry["MDEntryType"] in ("Bid", "Offer"):
                    worse = (entry["MDUpdateAction"] == "Delete") * (
                        1 if entry["MDEntryType"] == "Offer" else -1
                    )
                    self.bests[entry["SecurityID"]][entry["MDEntryType"]].append(
                        100 * entry["MDEntryPx"]["mantissa"] + worse
                    )
        groups = sorted(self.statuses) or ["XX"]
        self.groups = {id: groups[id % len(groups)] for id in self.bests}

    def secdef(self):
        lines = (f"35=d|55=S{id}|48={id}|1151={group}|167=FUT|9787=1|\n" for id, group in self.groups.items())
        return "".join(lines).replace("|", "\x01")

    def bands(self):
        """The lower limit is the middle one of the best offers."""
        lows = {id: statistics.median_low(sides["Offer"] or [0]) // 100 for id, sides in self.bests.items()}
        return [
            {"event": "band", "symbol": f"S{id}", "low": f"{Decimal(low).scaleb(-7):f}", "high": "9000000000"}
            for id, low in lows.items()
        ]

    def snapshots(self, schema, last_packet):
        bands = {band["symbol"]: band for band in self.bands()}
        for id, sides in self.bests.items():
            entries = [
                {"MDEntryType": side, "MDPriceLevel": 1, "MDEntryPx": {"mantissa": prices[-1]}}
                for side, prices in sides.items()
                if prices
            ]
            limits = {
                f"{side.title()}LimitPrice": {"mantissa": int(Decimal(bands[f"S{id}"][side]).scaleb(9))}
                for side in ("low", "high")
            }
            status = self.statuses.get(self.groups[id], "ReadyToTrade")
            root = {"LastMsgSeqNumProcessed": last_packet, "TotNumReports": len(self.bests), "SecurityID": id}
            message = encode(schema, 52, entries, **root, **limits, MDSecurityTradingStatus=status)
            yield struct.pack("<IQH", 1, 0, len(message) + 2) + message


def datagram(address, port, payload):
    group = bytes(map(int, address.split(".")))
    ip = struct.pack(">HHIBBH4s4s", 0x4500, 28 + len(payload), 0, 1, 17, 0, bytes([192, 0, 2, 2]), group)
    total = sum(struct.unpack(">10H", ip))
    ip = ip[:10] + struct.pack(">H", 0xFFFF - total % 0xFFFF) + ip[12:]
    ethernet = b"\x01\x00\x5e" + bytes([group[1] & 127]) + group[2:] + b"\x02\0\0\0\0\x01\x08\0"
    frame = ethernet + ip + struct.pack(">4H", 1, port, 8 + len(payload), 0) + payload
    return struct.pack("<4I", 0, 0, len(frame), len(frame)) + frame


def restamped(frame, second):
    """A capture is sent faster than it was made, and the server reads no packet far from its clock."""
    sent = struct.pack("<Q", second * 10**9 + number(frame) % 10**9)
    return frame[: 16 + 40] + b"\0\0" + packet(frame)[:4] + sent + frame[16 + HEADERS + 12 :]


def with_loss(frames, loss):
    """The last packet always arrives, since nothing else would show that it was lost."""
    rng, last = random.Random(5), max(map(number, frames))
    if loss == "independent":
        return [frame for frame in frames if number(frame) == last or rng.random() >= 0.05]
    # Each feed loses 5%, but never the other's packet. Copies are put side by side, so that a pause of
    # the sender cannot make one late.
    feeds = sorted({frame[16 + 30 : 16 + 34] for frame in frames})
    loser = defaultdict(lambda: rng.choice([*feeds, *[None] * 18]))
    return [frame for frame in sorted(frames, key=number) if loser[number(frame)] != frame[16 + 30 : 16 + 34]]


def changes(timeline):
    rows = defaultdict(list)
    for row in csv.DictReader(timeline.splitlines()):
        rows[row["symbol"]].append((row["state"], row["lock"], row["low"], row["high"]))
    return rows


@pytest.mark.parametrize("loss", [None, "disjoint", "independent"])
@pytest.mark.parametrize(("version", "channel"), [(6, 340), (8, 320)])
def test_a_capture_sent_over_multicast_gives_the_state_of_its_replay(
    shared, run, tmp_path, version, channel, loss
):
    capture, config = (
        shared / f"data/cme/mdp3-v{version}-channel{channel}.pcapng",
        shared / "data/cme/config-2023.xml",
    )
    old, new = (
        sbe.Schema.parse((shared / f"data/cme/mdp3-schema-v{one}.xml").open()) for one in (version, 9)
    )
    header, frames = read_frames(capture, tmp_path)
    market, last = Market(old, frames), max(map(number, frames))
    second = struct.unpack_from("<I", frames[0])[0] - 1
    start, frames = (
        datetime.fromtimestamp(second, UTC).isoformat(),
        [restamped(one, second) for one in frames],
    )
    (tmp_path / "secdef.dat").write_text(market.secdef())
    with (tmp_path / "bands.csv").open("w") as file:
        writer = csv.DictWriter(file, ["time", "event", "symbol", "low", "high"])
        writer.writeheader()
        writer.writerows(band | {"time": start} for band in market.bands())
    options = ("--rules", "exchange", "--instruments", tmp_path / "secdef.dat", "--channels", config)
    replayed = changes(run("replay", tmp_path / "bands.csv", capture, *options, "--timeline", "-").stdout)
    assert sum(map(len, replayed.values())) > 3 * len(replayed) > 100

    live = ("--start", start, "--feed", str(channel), "--interface", HERE, "--timeline", "live.csv")
    with serving(tmp_path, *options, *live, under=("unshare", "-rn", "sh", "-c", NETWORK, "sh")) as server:

        def send(frames):
            (tmp_path / "sent.pcap").write_bytes(header + b"".join(frames))
            inside = ["nsenter", "-t", str(server.process.pid), "-U", "-n", "--preserve-credentials"]
            subprocess.run(
                [*inside, "tcpreplay", "-q", "-i", "far", "--pps", "4000", tmp_path / "sent.pcap"], check=True
            )

        def feed():
            return server.ask(query="status")["feeds"][0]

        for band in market.bands():
            server.ask(**band)
        send(with_loss(frames, loss) if loss else frames)
        eventually("the last packet is read", lambda: feed()["next_packet"] == last + 1)
        assert (feed()["losses"] > 0, feed()["health"]) == (loss == "independent", "recovering")
        if loss != "independent":
            assert changes((tmp_path / "live.csv").read_text()) == replayed

        snapshot = ElementTree.parse(config).find(f".//connection[@id='{channel}SA']")
        send(
            datagram(snapshot.findtext("ip"), int(snapshot.findtext("port")), one)
            for one in market.snapshots(new, last)
        )
        eventually("the snapshots end the gap", lambda: feed()["health"] == "whole")
        products = server.ask(query="status")["products"]
        found = {one["symbol"]: (one["state"], one["lock"], one["low"], one["high"]) for one in products}
        assert found == {symbol: rows[-1] for symbol, rows in replayed.items()}
