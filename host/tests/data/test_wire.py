"""The hardware's and the host's decoders beside the `sbe` package, which reads CME's own schemas."""

import csv
import json
import os
import re
import struct
import subprocess
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree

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
    frames = [payload(shared / f"data/cme/ilink3-{name}.pcap") for name in ("sequence", "quotecancel")]
    packets = [payload(file) for file in (shared / "data/cme").glob("mdp3-v9-*.pcap")]
    assert len(packets) == 5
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
    check_in_rust("the_outside_decoder_agrees", vectors, tmp_path)


def check_in_rust(test, vectors, folder):
    (folder / "vectors.json").write_text(json.dumps(vectors))
    command = f"cargo test --locked --workspace --all-features --test card -- --ignored {test}"
    env = os.environ | {"LIMITGATE_VECTORS": str(folder / "vectors.json")}
    done = subprocess.run(command.split(), cwd=ROOT, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and f"{test} ... ok" in done.stdout, done.stdout


def messages_of(schema):
    return [one for one in ElementTree.parse(schema).iter() if one.tag.endswith("}message")]


# What each message's name says that it is. The first that matches holds.
ILINK_SORTS = {
    "Ack$|Response|Reject|Report|NotApplied|^Retransmission": "Response",
    "^Sequence|^Terminate": "Session",
    "^NewOrderSingle|^OrderCancelReplaceRequest": "Order",
    "^OrderCancelRequest|^QuoteCancel|^OrderMassActionRequest": "Cancel",
    "^MassQuote|Cross": "Refused",
    "": "Harmless",
}
MDP_SORTS = {
    "^AdminHeartbeat": "Heartbeat",
    "^ChannelReset": "Reset",
    "^SecurityStatus$": "Status",
    "^MDIncrementalRefreshBook$": "Book({})",
    "^MDIncrementalRefreshTradeSummary$": "Trades({})",
    "^MDIncrementalRefreshLimitsBanding$": "Limits({})",
    "^MDIncrementalRefreshDailyStatistics$": "DailyStatistics({})",
    "^SnapshotFullRefresh$": "Snapshot({})",
    "^MDInstrumentDefinitionFuture$": "Future({})",
    "^MDInstrumentDefinitionOption$": "Option({})",
    "^MDInstrumentDefinitionSpread$": "Spread({})",
    "Snapshot": "OtherSnapshot",
    "^MDIncrementalRefresh|^QuoteRequest": "OtherChange",
    "": "Other|OtherChange",
}


def test_every_template_of_every_schema_is_sorted(shared, tmp_path):
    templates = []
    for schema in sorted((shared / "data/cme").glob("*-schema-*.xml")):
        for message in messages_of(schema):
            name = message.get("name").removesuffix(message.get("id"))
            sorts = ILINK_SORTS if schema.name.startswith("ilink") else MDP_SORTS
            sort = next(sort for pattern, sort in sorts.items() if re.search(pattern, name))
            # A firm sends this one, to complete a last-look trade.
            sort = "Refused" if name == "ExecutionAck" else sort
            is_nine = any(re.fullmatch("PRICE(NULL)?9", field.get("type", "")) for field in message.iter())
            templates.append(
                [schema.name, int(message.get("id")), sort.format("Nine" if is_nine else "Seven")]
            )
    assert len({schema for schema, *_ in templates}) >= 7 and len(templates) > 200
    check_in_rust("every_template_of_every_schema_is_sorted", templates, tmp_path)


def capture(path, payloads):
    """A pcap of raw IP, a packet a millisecond from 09:00 on 2025-04-07. Each is a port and its bytes."""
    out, sent = struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101), 0
    for number, (port, data) in enumerate(payloads):
        if port == 9000:
            protocol, header = 6, struct.pack(">HHIIBBHHH", 50000, port, sent, 1, 0x50, 0x10, 999, 0, 0)
            sent += len(data)
        else:
            protocol, header = 17, struct.pack(">4H", port, port, 8 + len(data), 0)
        length = 20 + len(header) + len(data)
        ip = struct.pack(">BBHIBBH8B", 0x45, 0, length, 0, 1, protocol, 0, 192, 0, 2, 1, 192, 0, 2, 2)
        out += struct.pack("<4I", 1_744_034_400, 1000 * number, length, length) + ip + header + data
    path.write_bytes(out)


@pytest.mark.parametrize(
    ("version", "places", "templates"),
    [(9, 9, (54, 55, 56, 49, 50, 52)), (8, 7, (27, 41, 29, 33, 34, 38))],
)
def test_messages_from_the_outside_encoder_give_the_verdicts(
    shared, schemas, run, tmp_path, version, places, templates
):
    with (shared / f"data/cme/mdp3-schema-v{version}.xml").open() as file:
        mdp = sbe.Schema.parse(file)
    future, option, spread, statistics, limits, snapshot = templates
    no_price = {"mantissa": NULL}

    def wire(price, places=places):
        return {"mantissa": int(Decimal(price).scaleb(places))}

    def packet(number, message, port=14310):
        return port, struct.pack("<IQH", number, number, 2 + len(message)) + message

    def sell(security, price):
        message = encode(schemas[0], 514, Price=wire(price, 9), SecurityID=security, Side="Sell")
        return 9000, struct.pack("<2H", 4 + len(message), 0xCAFE) + message

    def define(template, security, symbol, group=None, entries=()):
        fields = {field.name: field for field in mdp.messages[template].fields}
        values = {
            "Symbol": symbol,
            "SecurityID": security,
            "DisplayFactor": wire("0.01"),
            "MinPriceIncrement": wire("25"),
        }
        values |= {"LowLimitPrice": no_price, "HighLimitPrice": no_price, "TotNumReports": 2**32 - 1}
        values |= {group: [blank(fields[group].fields) | entry for entry in entries]} if group else {}
        return encode(mdp, template, **values)

    friday = (date(2025, 4, 4) - date(1970, 1, 1)).days
    fixing = {
        "MDEntryPx": wire("511025"),
        "SecurityID": 1,
        "TradingReferenceDate": friday,
        "MDUpdateAction": "New",
        "MDEntryType": "FixingPrice",
    }
    band = {"LowLimitPrice": wire("480000"), "HighLimitPrice": no_price}
    offer = {"MDEntryPx": wire("490000"), "MDPriceLevel": 1, "MDEntryType": "Offer"}
    locked = encode(
        mdp,
        snapshot,
        [offer],
        SecurityID=1,
        LastMsgSeqNumProcessed=7,
        MDSecurityTradingStatus="ReadyToTrade",
        **band | {"LowLimitPrice": wire("490000")},
    )
    # The option's and the spread's symbols say nothing, so their definitions alone tie them to ESM5.
    steps = [
        packet(1, define(future, 1, "ESM5")),
        packet(2, define(future, 2, "ESU5")),
        packet(
            3,
            define(
                option, 3, "PUT", "NoUnderlyings", [{"UnderlyingSecurityID": 1, "UnderlyingSymbol": "ESM5"}]
            ),
        ),
        packet(4, define(spread, 4, "PAIR", "NoLegs", [{"LegSecurityID": 1}, {"LegSecurityID": 2}])),
        sell(1, "475525"),
        packet(5, encode(mdp, statistics, [fixing, fixing | {"SecurityID": 2}])),
        *(sell(*order) for order in ((1, "475525"), (1, "475500"), (3, "500"), (4, "-2500"))),
        packet(6, encode(mdp, limits, [band | {"SecurityID": 1}])),
        sell(1, "479975"),
        packet(1, locked, port=22310),
        sell(1, "489975"),
        sell(3, "500"),
    ]
    capture(tmp_path / "day.pcap", steps)
    (tmp_path / "day.csv").write_text("time,event,symbol,price\n2025-04-07 08:59,settle,SPX,5074.08\n")
    done = run("replay", tmp_path / "day.csv", tmp_path / "day.pcap", "--verdicts", "-")
    found = [
        f"{row['reason'] or row['verdict']} {row['low']}".strip()
        for row in csv.DictReader(done.stdout.splitlines())
    ]
    assert found == [
        "no_limits",
        "accept 4755.25",
        "below_limit 4755.25",
        "accept",
        "accept",
        "below_limit 4800",
        "below_limit 4900",
        "halted",
    ]


def test_every_code_in_the_abi_is_the_schemas(schemas):
    """`tools/schema_tables.py --check` covers the offsets."""
    ilink, mdp = schemas
    sources = [(ROOT / f"hdl/abi/src/{name}.rs").read_text() for name in ("ilink", "mdp")]
    orders, quotes = (
        {name: int(value, 0) for name, value in re.findall(r"(\w+) = (\d\w*);", text)} for text in sources
    )
    assert (int(ilink.id), int(mdp.id)) == (orders["SCHEMA"], quotes["SCHEMA"])
    assert ilink.types["TimeInForce"].find_name_by_value(str(orders["GOOD_TILL_DATE"])) == "GoodTillDate"

    for name in ("NEW", "CHANGE", "DELETE", "DELETE_THRU", "DELETE_FROM", "OVERLAY"):
        assert mdp.types["MDUpdateAction"].find_name_by_value(str(quotes[name])) == name.title().replace(
            "_", ""
        )
    for name in ("BID", "OFFER", "BOOK_RESET"):
        assert mdp.types["MDEntryTypeBook"].find_name_by_value(chr(quotes[name])) == name.title().replace(
            "_", ""
        )
