"""The ECP5 gate's top level at its pins: cocotbext-eth on both RGMII ports, and bits on the UART."""

import functools
import operator
import struct

import cable
import cocotb
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge, Timer
from cocotbext.eth import GmiiFrame, RgmiiSink, RgmiiSource

BIT_PICOSECONDS = 333_333


async def access(dut, operation, offset, value=0):
    request = struct.pack("<cHI", operation, offset, value)
    reply = cocotb.start_soon(read_reply(dut))
    for byte in [*request, functools.reduce(operator.xor, request, 0xA5)]:
        for bit in range(10):
            dut.uart_rx.value = (0x200 | byte << 1) >> bit & 1
            await Timer(BIT_PICOSECONDS, "ps")
    return await reply


async def read_reply(dut):
    reply = []
    for _ in range(5):
        await FallingEdge(dut.uart_tx)
        await Timer(BIT_PICOSECONDS // 2, "ps")
        reply.append(0)
        for bit in range(8):
            await Timer(BIT_PICOSECONDS, "ps")
            reply[-1] |= int(dut.uart_tx.value) << bit
    assert functools.reduce(operator.xor, reply) == 0xA5
    return int.from_bytes(reply[:4], "little")


class Port:
    def __init__(self, dut, name):
        pins = {pin: getattr(dut, f"{name}_{pin}") for pin in ("rxc", "rxd", "rx_ctl", "txd", "tx_ctl")}
        # Icarus first runs a block's logic when one of its inputs changes.
        getattr(dut, name).rx_octet.value = 1
        self.clock = pins["rxc"]
        self.source = RgmiiSource(pins["rxd"], pins["rx_ctl"], self.clock)
        self.sink = RgmiiSink(pins["txd"], pins["tx_ctl"], getattr(dut, name).clock_out.delayed)

    def send(self, payloads):
        for payload in payloads:
            self.source.send_nowait(GmiiFrame.from_payload(payload))

    async def receive(self, count):
        frames = [await self.sink.recv() for _ in range(count)]
        assert all(frame.check_fcs() and not frame.error for frame in frames)
        return [bytes(frame.get_payload()) for frame in frames]


async def delay(near, far, payload):
    """Nanoseconds from the frame's start on one port's pins to its start on the other's."""
    sent = []
    near.source.send_nowait(GmiiFrame.from_payload(payload, tx_complete=sent.append))
    got = await far.sink.recv()
    await near.source.wait()
    return (got.sim_time_start - sent[0].sim_time_start) // 1000


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def the_board_is_loaded_over_its_uart_and_gates_its_cable(dut):
    dut.rst_n.value = dut.uart_rx.value = 1
    await Timer(1, "us")
    firm, exchange = Port(dut, "firm"), Port(dut, "exchange")
    while not await access(dut, b"R", cable.STATUS) & 1:
        pass
    for offset, value in cable.SETTINGS:
        assert await access(dut, b"W", offset, value) == value

    # One PHY's clock is 250 parts in a million faster than the board's, and the other's that much slower.
    for periods in ((7998, 8002), (8002, 7998)):
        clocks = [
            Clock(port.clock, period, "ps") for port, period in zip((firm, exchange), periods, strict=True)
        ]
        for clock in clocks:
            clock.start()
        others = [cable.datagram(length) for length in (*range(60, 69), 1514, *[60] * 8)]
        firm.send(cable.SEGMENTS + others)
        exchange.send(others)
        cable.check_session(await exchange.receive(len(cable.SEGMENTS)))
        assert await exchange.receive(len(others)) == others
        assert await firm.receive(len(others)) == others

        for near, far in ((firm, exchange), (exchange, firm)):
            spoilt = GmiiFrame.from_payload(others[0])
            spoilt.data[30] ^= 1
            near.source.send_nowait(spoilt)
            got = await far.sink.recv()
            assert got.get_payload() == spoilt.get_payload() and not got.check_fcs()
        if periods[0] > periods[1]:
            delays = [
                await delay(firm, exchange, cable.segment(384, cable.order(99))),
                await delay(firm, exchange, others[9]),
                await delay(exchange, firm, others[9]),
            ]
            print(f"nanoseconds, pin to pin: an order, another frame, a frame to the firm: {delays}")
            assert max(delays) < 1500
        await Timer(1, "us")
        for clock in clocks:
            clock.stop()
    assert await access(dut, b"R", cable.RULINGS_NEWEST) == 4
