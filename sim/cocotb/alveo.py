"""The Alveo's whole top level. cocotbext-pcie finds and loads it, while cocotbext-eth is on both lanes."""

import cable
import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, Timer
from cocotbext.axi import AxiLiteBus, AxiLiteMaster
from cocotbext.eth import XgmiiFrame, XgmiiSink, XgmiiSource
from cocotbext.pcie.core import Device, MemoryEndpoint, RootComplex

# The design counts clocks, so any period serves. One picosecond is 200 parts in a million of this one.
PERIOD = 5000
IDLES = 0x0707070707070707
SESSION_ACCOUNT, HAS_ACCOUNTS, STORE_TERMS, STORE_ALLOWANCE, STORE_PRICES = 0x150, 0x160, 0x170, 0x174, 0x178
STAGE, RULINGS_PAGE = 0x1E0, 0x400


def staged(*words):
    return [(STAGE + 4 * place, word) for place, word in enumerate(words)]


# The session's account may buy, with a limit on size, value and distance, and on all four counters.
ACCOUNT = [
    *staged(10**6, 0, 1000, 0, 100 | 100 << 16, 100 | 0b1101_1001 << 16, 0, 1 | 1 << 8),
    (STORE_TERMS, 0),
    *staged(1000 | 1 << 24, 0),
    *((STORE_ALLOWANCE, kind << 16) for kind in range(4)),
    *staged(200, 0, 201, 0, 3),
    (STORE_PRICES, 0),
    (SESSION_ACCOUNT, 1),
    (HAS_ACCOUNTS, 1),
]


class Lane:
    def __init__(self, pcs, number, period):
        pins = ("rx_mii_d", "rx_mii_c", "rx_clk_out", "tx_mii_d", "tx_mii_c", "tx_mii_clk")
        self.pins = [getattr(pcs, f"{pin}_{number}") for pin in pins]
        self.pins[0].value, self.pins[1].value = IDLES, 0xFF
        Clock(self.pins[2], period, "ps", period_high=PERIOD // 2).start()
        Clock(self.pins[5], PERIOD, "ps").start()

    def plug_in(self):
        self.source, self.sink = XgmiiSource(*self.pins[:3]), XgmiiSink(*self.pins[3:])

    def send(self, payloads):
        for payload in payloads:
            self.source.send_nowait(XgmiiFrame.from_payload(payload))

    async def receive(self, count):
        frames = [await self.sink.recv() for _ in range(count)]
        assert all(frame.check_fcs() for frame in frames)
        return [bytes(frame.get_payload()) for frame in frames]


async def enumerated(bridge):
    """BAR 0 of an endpoint that stands in for the XDMA bridge, and so drives its AXI4-Lite master."""
    bus = AxiLiteMaster(AxiLiteBus.from_prefix(bridge, "m_axil"), bridge.axi_aclk)

    async def read(offset, length):
        return (await bus.read(offset, length)).data

    root, endpoint = RootComplex(), MemoryEndpoint()
    endpoint.vendor_id, endpoint.device_id = 0x10EE, 0x9034
    endpoint.add_mem_region(4096, read, bus.write)
    root.make_port().connect(Device(endpoint))
    # It warns of each empty slot that it tries.
    root.log.setLevel("ERROR")
    await root.enumerate()
    found = root.find_device(endpoint.pcie_id)
    await found.enable_device()
    return found.bar_window[0]


async def clocks(near, far, payload):
    """From the frame's start on one lane to its start on the other."""
    sent = []
    near.source.send_nowait(XgmiiFrame.from_payload(payload, tx_complete=sent.append))
    got = await far.sink.recv()
    await near.source.wait()
    # The source notes the edge that drives a column, and the sink the edge after its own is driven.
    return (got.sim_time_start - sent[0].sim_time_start) / PERIOD - 1


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def the_card_is_loaded_over_pcie_while_orders_cross_its_lanes(dut):
    dut.pcie_perst_n.value = 0
    firm = Lane(dut.lanes.pcs, 0, PERIOD - 1)
    await Timer(1700, "ps")
    exchange = Lane(dut.lanes.pcs, 1, PERIOD + 1)
    Clock(dut.bridge.axi_aclk, 4, "ns").start()
    bar = await enumerated(dut.bridge)
    dut.pcie_perst_n.value = 1
    await Timer(100, "ns")
    assert await bar.read_dword(cable.WIRE_ID) == 0x4C475702
    while not await bar.read_dword(cable.STATUS) & 1:
        await Timer(10, "us")
    firm.plug_in()
    exchange.plug_in()
    for offset, value in cable.SETTINGS + ACCOUNT:
        await bar.write_dword(offset, value)
    await bar.read_dword(cable.STATUS)

    others = [cable.datagram(length) for length in (1514, *range(60, 69), *[60] * 20)]
    firm.send(cable.SEGMENTS + others)
    exchange.send(others)
    cable.check_session(await exchange.receive(len(cable.SEGMENTS)))
    assert await exchange.receive(len(others)) == others and await firm.receive(len(others)) == others
    assert await bar.read_dword(cable.TALLIES + 4) == 2
    # Each is a verdict, and how much of the position's allowance has been taken.
    rulings = [divmod(await bar.read_dword(RULINGS_PAGE + 32 * place + 4), 1 << 24) for place in range(3)]
    assert rulings == [(7, 1), (4, 1), (3, 1)]

    # The upper limit rises from 200 to 300 in the middle of a run of orders at 250.
    firm.send(cable.segment(384 + 128 * index, cable.order(250)) for index in range(24))
    for offset, value in cable.limits(100, 300):
        await bar.write_dword(offset, value)
    passed = [cable.checked_payload(frame) == cable.order(250) for frame in await exchange.receive(24)]
    assert passed == sorted(passed) and len(set(passed)) == 2

    orders = [
        cable.segment(3456 + 128 * index, cable.order(price)) for index, price in enumerate((99, 150) * 4)
    ]
    to_exchange = [await clocks(firm, exchange, order) for order in orders]
    to_firm = [await clocks(exchange, firm, others[1]) for _ in orders]
    print(f"clocks, XGMII to XGMII: an order {max(to_exchange):.1f}, a frame to the firm {max(to_firm):.1f}")
    assert max(to_exchange) <= 32

    # With PCIe's link down, no order passes, and other traffic still does.
    dut.pcie_perst_n.value = 0
    await ClockCycles(dut.clock, 20)
    firm.send([cable.segment(4480, cable.order(150)), others[1]])
    assert await exchange.receive(1) == [others[1]]
