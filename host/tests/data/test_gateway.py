"""A whole session through the gateway, between a firm and an exchange that both use the `sbe` package
with CME's own schemas. No field's offset appears here."""

import hashlib
import hmac
import socket
import struct

import pytest
import sbe
from live import serving
from test_wire import NULL, encode

UUID = 1_744_034_400_000_000
UNDER = "limitgate below_limit: ESM5 at 4649.75 is under its lower limit of 4650"


def wire(points):
    return {"mantissa": NULL if points is None else int(points * 100) * 10**9}


class End:
    def __init__(self, schema, connection):
        connection.settimeout(60)
        self.schema, self.connection, self.file = schema, connection, connection.makefile("rb")

    def send(self, template, entries=(), **values):
        # Negotiate, its response and Establish end with credentials, of which there are none.
        message = encode(self.schema, template, entries, **values) + b"\0\0" * (template in (500, 501, 503))
        frame = struct.pack("<HH", len(message) + 4, 0xCAFE) + message
        self.connection.sendall(frame)
        return frame

    def frame(self):
        header = self.file.read(4)
        length, marker = struct.unpack("<HH", header)
        assert marker == 0xCAFE
        return header + self.file.read(length - 4)

    def expect(self, template, **values):
        message = self.schema.decode(self.frame()[4:])
        assert message.header["templateId"] == template, message
        assert message.header["blockLength"] == self.schema.messages[template].blockLength
        assert {key: message.value[key] for key in values} == values
        return message.value


def connect(schema, server, listener):
    host, port = server.logged("gateway")[0]["listen"].split(":")
    return End(schema, socket.create_connection((host, int(port)))), End(schema, listener.accept()[0])


def establish(firm, exchange, firms_next, exchanges_next):
    """The signature covers the firm's next number, so the exchange must get these very bytes."""
    signature = hmac.new(b"a key of the test's own", str(firms_next).encode(), hashlib.sha256).hexdigest()[
        :32
    ]
    sent = firm.send(
        503,
        HMACSignature=signature,
        UUID=UUID,
        Session="ABC",
        Firm="007",
        NextSeqNo=firms_next,
        KeepAliveInterval=60000,
    )
    assert exchange.frame() == sent
    exchange.send(
        504,
        UUID=UUID,
        NextSeqNo=exchanges_next,
        KeepAliveInterval=60000,
        PreviousUUID=0,
        FaultToleranceIndicator="Primary",
    )
    return firm.expect(504, UUID=UUID)["NextSeqNo"]


@pytest.mark.parametrize("version", [5, 9])
def test_an_outside_codec_completes_a_session_with_refusals_a_crash_and_a_retransmission(
    shared, tmp_path, version
):
    with (shared / f"data/cme/ilink3-schema-v{version}.xml").open() as file:
        schema = sbe.Schema.parse(file)
    listener = socket.create_server(("127.0.0.1", 0))
    route = f"127.0.0.1:0=127.0.0.1:{listener.getsockname()[1]}"
    options = ("--start", "2025-04-07 09:00", "--journal", "journal", "--gateway", route)
    echoed = {
        "SenderID": "desk",
        "PartyDetailsListReqID": 77,
        "Location": "US,IL",
        "ManualOrderIndicator": "Manual",
    }
    order = echoed | {
        "SecurityID": 4916,
        "Side": "Sell",
        "OrderQty": 37,
        "OrdType": "Limit",
        "OrderRequestID": 88,
    }
    order |= {
        "StopPx": wire(None),
        "TimeInForce": "GoodTillDate",
        "ExpireDate": 20200,
        "MinQty": 3,
        "DisplayQty": 4,
    }

    with serving(tmp_path, *options) as server:
        server.ask(event="settle", symbol="SPX", price=5000)
        server.ask(event="fixing", symbol="ESM5", price=5000)
        server.ask(event="watch", symbol="ESM5", id=4916)
        firm, exchange = connect(schema, server, listener)
        assert firm.send(500, UUID=UUID, Session="ABC", Firm="007") == exchange.frame()
        assert (
            exchange.send(501, UUID=UUID, PreviousUUID=0, FaultToleranceIndicator="Primary") == firm.frame()
        )
        assert establish(firm, exchange, 1, 1) == 1

        firm.send(514, **order, SeqNum=1, ClOrdID="low", Price=wire(4649.75))
        reject = firm.expect(
            523, SeqNum=1, UUID=UUID, ClOrdID="low", Text=UNDER, OrdRejReason=2137, PossRetransFlag="False"
        )
        assert {key: reject[key] for key in order if key != "StopPx"} == {
            key: order[key] for key in order if key != "StopPx"
        }
        assert (reject["Price"]["mantissa"], reject["StopPx"]["mantissa"], reject["CrossID"]) == (
            464975 * 10**9,
            None,
            None,
        )
        firm.send(514, **order, SeqNum=2, ClOrdID="good", Price=wire(4650))
        exchange.expect(514, SeqNum=1, ClOrdID="good", OrderQty=37)
        exchange.send(522, SeqNum=1, UUID=UUID, ClOrdID="good", OrderID=555)
        firm.expect(522, SeqNum=2, ClOrdID="good", OrderID=555)

        stop = order | {"OrdType": "StopLimit", "StopPx": wire(4649.75)}
        firm.send(515, **stop, SeqNum=3, ClOrdID="stop", OrderID=555, Price=wire(4700))
        firm.expect(
            536,
            **echoed,
            SeqNum=3,
            ClOrdID="stop",
            OrderID=555,
            OrderRequestID=88,
            CxlRejReason=2137,
            Text=UNDER,
        )
        firm.send(514, **stop, SeqNum=4, ClOrdID="stop", Price=wire(4700))
        firm.expect(523, SeqNum=4, Text=UNDER)

        quote = {"SecurityID": 4916, "QuoteSetID": 9, "OfferPx": wire(4800), "BidSize": 5, "OfferSize": 6}
        entries = [
            quote | {"QuoteEntryID": id, "BidPx": wire(bid)} for id, bid in ((41, 4649.75), (42, 4650))
        ]
        firm.send(517, entries, **echoed, SeqNum=5, QuoteID=12, QuoteReqID=13, TotNoQuoteEntries=2)
        ack = firm.expect(
            545, **echoed, SeqNum=5, QuoteID=12, QuoteReqID=13, QuoteStatus="Accepted", NoProcessedEntries=0
        )
        assert ack["NoQuoteEntries"] == [
            {"QuoteEntryID": 41, "SecurityID": 4916, "QuoteSetID": 9, "QuoteEntryRejectReason": 8}
        ]
        kept = exchange.expect(517, SeqNum=2, TotNoQuoteEntries=1)["NoQuoteEntries"]
        assert [(entry["QuoteEntryID"], entry["BidSize"], entry["OfferSize"]) for entry in kept] == [
            (42, 5, 6)
        ]

        firm.send(544, SeqNum=6)
        firm.expect(521, SeqNum=6, RefSeqNum=6, RefMsgType="s", BusinessRejectReason=0)
        firm.send(537, SeqNum=7)
        exchange.expect(537, SeqNum=3)
        exchange.send(521, SeqNum=2, UUID=UUID, RefSeqNum=3)
        firm.expect(521, SeqNum=7, RefSeqNum=7)
        firm.send(506, UUID=UUID, NextSeqNo=8)
        exchange.expect(506, NextSeqNo=4)
        exchange.send(506, UUID=UUID, NextSeqNo=3)
        firm.expect(506, NextSeqNo=8)

    with serving(tmp_path, *options) as server:
        firm, exchange = connect(schema, server, listener)
        assert establish(firm, exchange, 8, 3) == 8
        exchange.send(513, UUID=UUID, FromSeqNo=4, MsgCount=4)
        exchange.expect(
            506,
            UUID=UUID,
            NextSeqNo=8,
            FaultToleranceIndicator="Primary",
            KeepAliveIntervalLapsed="NotLapsed",
        )
        firm.send(508, UUID=UUID, LastUUID=None, RequestTimestamp=99, FromSeqNo=1, MsgCount=6)
        exchange.expect(508, FromSeqNo=1, MsgCount=1)
        exchange.send(509, UUID=UUID, LastUUID=None, RequestTimestamp=99, FromSeqNo=1, MsgCount=1)
        exchange.send(522, SeqNum=1, UUID=UUID, PossRetransFlag="True")
        firm.expect(509, RequestTimestamp=99, FromSeqNo=1, MsgCount=6)
        for number, template in enumerate((523, 522, 536, 523, 545, 521), 1):
            firm.expect(template, SeqNum=number, PossRetransFlag="True")

        if version == 9:
            side = {"SecurityID": 4916, "QuoteSetID": 9, "Side": "Sell", "OrderQty": 5}
            entries = [
                side | {"QuoteEntryID": id, "Price": wire(price)} for id, price in ((51, 4650), (52, 4649.75))
            ]
            firm.send(567, entries, **echoed, SeqNum=8, QuoteID=14, TotNoQuoteEntries=2)
            [refused] = firm.expect(571, **echoed, SeqNum=8, QuoteID=14, Text=UNDER, TotNoQuoteEntries=1)[
                "NoQuoteEntries"
            ]
            assert refused == {
                "OrderID": None,
                "QuoteEntryID": 52,
                "QuoteSetID": 9,
                "SecurityID": 4916,
                "Side": "Sell",
                "QuoteEntryRejectReason": 8,
            }
            assert [entry["QuoteEntryID"] for entry in exchange.expect(567, SeqNum=8)["NoQuoteEntries"]] == [
                51
            ]
        server.ask(event="kill")
        assert firm.send(516, SeqNum=8 + (version == 9), OrderID=555, SecurityID=4916) == exchange.frame()
        assert firm.send(507, UUID=UUID) == exchange.frame()
        assert exchange.send(507, UUID=UUID) == firm.frame()
