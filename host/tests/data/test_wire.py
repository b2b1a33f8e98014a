"""The hardware's and the host's decoders beside the `sbe` package, which reads CME's own schemas."""

import json
import os
import re
import struct
import subprocess
from decimal import Decimal

import pytest
import sbe
from conftest import ROOT

NULL = 2**63 - 1
STATES = {"TradingHalt": "halted", "ReadyToTrade": "open", "PreOpen": "preopen", "Close": "closed"}


@pytest.fixture
def schemas(shared):
    def parse(name):
        with (shared / f"data/cme/{name}.xml").open() as file:
            return sbe.Schema.parse(file)

    return parse("ilink3-schema-v5"), parse("mdp3-schema-v9")


def price(field):
    return None if field["mantissa"] in (None, NULL) else f"{Decimal(field['mantissa']).scaleb(-9):f}"


def payload(capture):
    """Of the one Ethernet frame in a capture."""
    ip = capture.read_bytes()[24 + 16 + 14 :]
    transport = ip[4 * (ip[0] & 15) : int.from_bytes(ip[2:4], "big")]
    return transport[8:] if ip[9] == 17 else transport[4 * (transport[12] >> 4) :]


def blank(fields):
    def value(kind):
        if isinstance(kind, sbe.Composite):
            return {part.name: value(part) for part in kind.types}
        if isinstance(kind, sbe.Enum):
            return kind.valid_values[0].name
        if isinstance(kind, sbe.Set):
            return []
        return "x" if getattr(kind, "primitiveType", kind) == sbe.PrimitiveType.CHAR else 1

    return {field.name: [] if isinstance(field, sbe.Group) else value(field.type) for field in fields}


def encode(schema, template, entries=(), **values):
    message = schema.messages[template]
    groups = [field for field in message.fields if isinstance(field, sbe.Group)]
    filled = {group.name: [blank(group.fields) | entry for entry in entries] for group in groups[:1]}
    return schema.encode(message, blank(message.fields) | filled | values)


def book_event(entry):
    side, action = {"Bid": "buy", "Offer": "sell"}.get(entry["MDEntryType"]), entry["MDUpdateAction"]
    if side is None or entry["MDPriceLevel"] != 1:
        return None
    worse = (action == "Delete") * (1 if side == "sell" else -1)
    return {"best": {"side": side, "price": price({"mantissa": entry["MDEntryPx"]["mantissa"] + worse})}}


def packet_events(schema, packet):
    rest, events = packet[12:], []
    while rest:
        size, _, template = struct.unpack_from("<3H", rest)
        value = schema.decode(rest[2:size]).value if template in (30, 46, 48, 50) else {}
        rest = rest[size:]
        if template == 30:
            events.append([value["SecurityID"], {"status": STATES[value["SecurityTradingStatus"]]}])
        for entry in value.get("NoMDEntries", ()):
            if template == 46:
                event = book_event(entry)
            elif template == 48:
                event = {"trade": {"price": price(entry["MDEntryPx"]), "qty": entry["MDEntrySize"]}}
            else:
                event = {
                    "band": {"low": price(entry["LowLimitPrice"]), "high": price(entry["HighLimitPrice"])}
                }
            events += [[entry["SecurityID"], event]] if event else []
    return events


def frame_events(schema, frame):
    message = schema.decode(frame[4:])
    value, template = message.value, message.header["templateId"]
    if template in (514, 515):
        order = {"side": value["Side"].lower(), "price": price(value["Price"]), "qty": value["OrderQty"]}
        return [[value["SecurityID"], {"order": order}]]
    if template in (516, 528, 529):
        return [[value["SecurityID"] if template == 516 else None, "cancel"]]
    return [[None, {"refused": "unsupported"}]] if template in (517, 544) else []


def test_captures_and_encoded_messages_decode_alike_in_all_three(shared, schemas, tmp_path):
    ilink, mdp = schemas
    frames, packets = (
        [payload(file) for file in (shared / "data/cme").glob(f"{name}*.pcap")] for name in ("ilink", "mdp")
    )
    assert (len(frames), len(packets)) == (2, 5)
    orders = [
        encode(ilink, template, Price={"mantissa": nanos}, SecurityID=42_140_878, Side=side, OrderQty=37)
        for template in (514, 515)
        for side in ("Buy", "Sell")
        for nanos in (5_110_250_000_000, -37_630_000_001, NULL)
    ]
    others = [
        encode(ilink, 516, SecurityID=77),
        *(encode(ilink, template) for template in (506, 517, 529, 533, 544)),
    ]
    frames += [struct.pack("<2H", 4 + len(message), 0xCAFE) + message for message in orders + others]
    band = {
        "SecurityID": 9,
        "LowLimitPrice": {"mantissa": 4_755_250_000_000},
        "HighLimitPrice": {"mantissa": 5 << 40},
    }
    notices = [encode(mdp, 50, [band, band | {"SecurityID": 10}])]
    notices += [encode(mdp, 30, SecurityID=9, SecurityTradingStatus=status) for status in STATES]
    packets.append(
        struct.pack("<IQ", 5, 0) + b"".join(struct.pack("<H", 2 + len(one)) + one for one in notices)
    )

    vectors = [{"is_packet": False, "bytes": list(one), "events": frame_events(ilink, one)} for one in frames]
    vectors += [{"is_packet": True, "bytes": list(one), "events": packet_events(mdp, one)} for one in packets]
    assert sum(len(vector["events"]) for vector in vectors) > 45
    (tmp_path / "vectors.json").write_text(json.dumps(vectors))
    command = "cargo test --locked --workspace --all-features --lib -- --ignored the_outside_decoder_agrees"
    env = os.environ | {"LIMITGATE_VECTORS": str(tmp_path / "vectors.json")}
    done = subprocess.run(command.split(), cwd=ROOT, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "the_outside_decoder_agrees ... ok" in done.stdout, done.stdout


def test_every_number_in_the_abi_is_the_schemas(schemas):
    ilink, mdp = schemas
    sources = [(ROOT / f"hdl/abi/src/{name}.rs").read_text() for name in ("ilink", "mdp")]
    orders, quotes = (
        {name: int(value, 0) for name, value in re.findall(r"(\w+) = (\w+);", text)} for text in sources
    )
    templates = re.findall(r"(?:passes\(|id: )(\d+), (?:block: )?(\d+)", sources[0])
    assert len(templates) == 16
    assert all(ilink.messages[int(template)].blockLength == int(block) for template, block in templates)
    assert (int(ilink.id), int(mdp.id)) == (orders["SCHEMA"], quotes["SCHEMA"])
    assert all(
        encode(ilink, one, ClOrdID="marked")[8 + orders["ORDER_ID"] :][:6] == b"marked"
        for one in (514, 515, 516)
    )

    for name, title in {
        "RESET": "ChannelReset",
        "STATUS": "SecurityStatus",
        "BOOK": "RefreshBook",
        "LIMITS": "Limits",
    }.items():
        assert title in mdp.messages[quotes[name]].name
    blocks = [mdp.messages[quotes[name]].blockLength for name in ("BOOK", "LIMITS", "STATUS")]
    assert blocks == [quotes["ROOT_BLOCK"], quotes["ROOT_BLOCK"], quotes["STATUS_BLOCK"]]
    assert encode(mdp, 30, SecurityGroup="ES")[8 + quotes["STATUS_GROUP"] :][:3] == b"ES\0"
    for name in ("NEW", "CHANGE", "DELETE", "DELETE_THRU", "DELETE_FROM", "OVERLAY"):
        assert mdp.types["MDUpdateAction"].find_name_by_value(str(quotes[name])) == name.title().replace(
            "_", ""
        )
    for name in ("BID", "OFFER", "BOOK_RESET"):
        assert mdp.types["MDEntryTypeBook"].find_name_by_value(chr(quotes[name])) == name.title().replace(
            "_", ""
        )
